from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.utils import flatten_fieldsets, unquote
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db import models
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.common.admin.columns import money_column as money_column
from taryfikator.common.admin.deleting import consequences
from taryfikator.common.admin.exporting import export_list
from taryfikator.common.admin.filters import DateRange
from taryfikator.common.admin.forms import NumberField, show_when
from taryfikator.common.admin.links import admin_url as admin_url
from taryfikator.common.admin.links import link_to as link_to
from taryfikator.common.admin.lists import OfficeList, totals_of
from taryfikator.common.admin.menu import InMenu
from taryfikator.common.admin.pages import route
from taryfikator.common.admin.paging import LongListPaginator
from taryfikator.common.admin.records import Record
from taryfikator.common.admin.two_editors import edit_page
from taryfikator.common.history import history_of
from taryfikator.common.search import matching

DECIMAL_COMMAS: Any = {models.DecimalField: {"form_class": NumberField}}


def _offering(buttons: list[dict[str, Any]]) -> dict[str, Any]:
    return {"buttons": buttons, "has_primary": any(one.get("primary") for one in buttons)}


class PrivateHistory(admin.ModelAdmin):
    """Django looks for the row before it checks the permission, and so tells anyone which rows exist."""

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        if not self.has_view_or_change_permission(request):
            raise PermissionDenied
        return self.history_page(request, object_id)

    def history_page(self, request: HttpRequest, object_id: str) -> HttpResponse:
        return super().history_view(request, object_id)


class TwoEditors(admin.ModelAdmin):
    """A row's form tells the second of two editors what the first changed."""

    def changeform_view(
        self, request: HttpRequest, object_id: str | None = None, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        show = super().changeform_view
        if not (object_id and object_id.isdecimal()):
            return show(request, object_id, *args, **kwargs)
        row = self.model._default_manager.filter(pk=object_id)
        return edit_page(request, lambda asked: show(asked, object_id, *args, **kwargs), row)


class BaseAdmin(InMenu, TwoEditors, PrivateHistory):
    formfield_overrides = DECIMAL_COMMAS
    list_per_page = 50
    paginator = LongListPaginator
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    # Labels by the name of a `page` method, for buttons above the list and on a row's page.
    list_buttons: dict[str, Any] = {}
    row_buttons: dict[str, Any] = {}
    # The names of those that stand out. Adding and editing do, where none of these is offered.
    primary_buttons: tuple[str, ...] = ()
    # The path of the date by which the list's range filters.
    date_filter = ""
    # Money fields to sum, or pairs of a label and an aggregate.
    list_totals: tuple[str | tuple[Any, models.Aggregate], ...] = ()
    # What an empty list says about where its rows come from.
    empty_text: Any = ""
    # Fields or columns shown large on a row's page. With none, the list's money columns are.
    figures: tuple[Any, ...] = ()
    # A field of the form, with the field and the values of it to which it applies. A ticked box is "on".
    shown_when: dict[str, tuple[str, list[str]]] = {}
    detail_template = ""
    row_route = "read"

    def get_urls(self) -> list[URLPattern]:
        shared: list[tuple[str, Callable[..., HttpResponse], str]] = [
            ("export-list/", self.export_list, "export_list")
        ]
        if self.row_route == "read":
            shared.append(("<int:pk>/", self.row_view, "read"))
        return [
            *self.own_urls(),
            *(
                path(where, self.admin_site.admin_view(view), name=self.route_name(name))
                for where, view, name in shared
            ),
            *super().get_urls(),
        ]

    def own_urls(self) -> list[URLPattern]:
        names = [
            name for name in dir(type(self)) if hasattr(getattr(type(self), name, None), "declared_page")
        ]
        return [route(self.admin_site, getattr(self, name), self.route_name(name)) for name in names]

    def route_name(self, name: str) -> str:
        return f"{self.opts.app_label}_{self.opts.model_name}_{name}"

    def url(self, name: str, *arguments: Any) -> str:
        return reverse(f"admin:{self.route_name(name)}", args=arguments)

    def render(self, request: HttpRequest, template: str, title: object, **context: Any) -> TemplateResponse:
        shared = self.admin_site.each_context(request) | {"opts": self.opts, "title": title}
        return TemplateResponse(request, template, shared | context)

    def render_form(self, request: HttpRequest, form: Any, title: object, **context: Any) -> TemplateResponse:
        """A page with one form. `submit` labels its button, and `help_text` goes above it."""
        return self.render(
            request, "common/form.html", title, form=form, media=self.media + form.media, **context
        )

    def buttons(self, request: HttpRequest, labels: dict[str, Any], *arguments: Any) -> list[dict[str, Any]]:
        return [
            {
                "label": label,
                "url": self.url(name, *arguments),
                "posts": "GET" not in declared.methods,
                "confirm": declared.confirm,
                "primary": name in self.primary_buttons,
            }
            for name, label in labels.items()
            if request.user.has_perm((declared := getattr(self, name).declared_page).permission)
        ]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        context = _offering(self.buttons(request, self.list_buttons))
        context["title"] = capfirst(self.opts.verbose_name_plural)
        return super().changelist_view(request, context | (extra_context or {}))

    def get_paginator(self, *args: Any, **kwargs: Any) -> Any:
        paginator: Any = super().get_paginator(*args, **kwargs)
        # A row's history is paged through here too.
        if paginator.object_list.model is self.model:
            paginator.to_sum = {name: total for name, (_label, total) in totals_of(self).items()}
        return paginator

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[OfficeList]:
        return OfficeList

    def get_list_filter(self, request: HttpRequest) -> Any:
        return [*super().get_list_filter(request), *([DateRange] if self.date_filter else [])]

    def export_list(self, request: HttpRequest) -> HttpResponse:
        return export_list(self, request)

    def detail_context(self, request: HttpRequest, row: Any) -> dict[str, Any]:
        return {}

    def filled_form(self, request: HttpRequest, row: models.Model) -> forms.BaseForm | None:
        """A row's page takes from it the names of codes, and the values that only the form works out."""
        shown = flatten_fieldsets(self.get_fieldsets(request, row))
        columns = {name for name in shown if callable(getattr(self, str(name), name))}
        fields = [name for name in shown if name not in columns or hasattr(self.model, str(name))]
        return self.get_form(request, row, fields=fields)(instance=row)

    def row_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        """A form may be posted to `admin_url(row)`, as it could when that was the form's address."""
        return self.change_view(request, str(pk)) if request.method == "POST" else self.read_view(request, pk)

    def read_view(self, request: HttpRequest, pk: int | str) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        row = self.get_object(request, unquote(str(pk)))
        if row is None:
            raise Http404
        context = _offering(self.buttons(request, self.row_buttons, row.pk)) | {
            "original": row,
            "record": Record(self, request, row),
            "keeps_history": not isinstance(self, ReadOnlyAdmin),
            "may_edit": self.has_change_permission(request, row),
            "may_delete": self.has_delete_permission(request, row),
        }
        template = self.detail_template or "common/record.html"
        return self.render(request, template, row, **context | self.detail_context(request, row))

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        """Whoever may not edit is shown the row's page, not a form with nothing to fill in."""
        if request.method != "POST" and not self.has_change_permission(request):
            return self.read_view(request, object_id)
        return super().change_view(request, object_id, *args, **kwargs)

    def response_post_save_add(self, request: HttpRequest, obj: Any) -> Any:
        return self.response_post_save_change(request, obj)

    def response_post_save_change(self, request: HttpRequest, obj: Any) -> Any:
        if not self.has_view_permission(request, obj):
            return super().response_post_save_change(request, obj)
        return redirect(self.url(self.row_route, obj.pk))

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> Any:
        # Django's own titles do not decline in Polish.
        name = capfirst(self.opts.verbose_name)
        context |= {"title": _("%(name)s: a new one") % {"name": name}, "subtitle": None}
        if row := context.get("original"):
            context["title"] = f"{name}: {row}"
            context["buttons"] = self.buttons(request, self.row_buttons, row.pk)
            context |= {"cancel_url": self.url(self.row_route, row.pk), "keeps_history": True}
        return super().render_change_form(request, context, *args, **kwargs)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        _rows, counts, lacking, _protected = super().get_deleted_objects(objs, request)
        going, protected = consequences(objs)
        return going, counts, lacking, protected

    def render_delete_form(self, request: HttpRequest, context: dict[str, Any]) -> Any:
        cancel_url = self.url(self.row_route, context["object"].pk)
        return super().render_delete_form(request, context | {"cancel_url": cancel_url})

    def get_action_choices(self, request: HttpRequest, default_choices: Any = None) -> Any:
        return super().get_action_choices(request, [("", _("Choose what to do with the ticked rows"))])

    def get_formsets_with_inlines(self, request: HttpRequest, obj: Any = None) -> Any:
        """Rows that are only to look at are on a row's page, and not in its form."""
        pairs = super().get_formsets_with_inlines(request, obj)
        return (pair for pair in pairs if not isinstance(pair[1], LinkedRows))

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field: Any = super().formfield_for_dbfield(db_field, request, **kwargs)
        if field and hasattr(field.widget, "can_delete_related"):
            field.widget.can_delete_related = field.widget.can_change_related = False
        if field and db_field.name in self.shown_when:
            show_when(field, *self.shown_when[db_field.name])
        if isinstance(field, forms.DecimalField):
            field.widget.attrs.setdefault("inputmode", "decimal")
        return field

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> Any:
        return matching(queryset, list(self.get_search_fields(request)), search_term), False


class HistoryAdmin(BaseAdmin):
    """For models that keep who changed what. A row's history includes the rows that its form edits in place."""

    def history_page(self, request: HttpRequest, object_id: str) -> HttpResponse:
        row = self.get_object(request, unquote(object_id))
        if row is None:
            raise Http404
        owned: dict[Any, dict[str, Any]] = {self.model: {"id": row.pk}}
        for inline in self.get_inline_instances(request, row):
            if hasattr(inline.model, "history") and not isinstance(inline, LinkedRows):
                formset: Any = inline.get_formset(request, row)
                owned[inline.model] = {formset.fk.attname: row.pk}
        events = Paginator(history_of(owned), 100).get_page(request.GET.get("page"))
        title = f"{row}: {_('history')}"
        return self.render(
            request, "common/history.html", title, page=events, shows_names=True, back=admin_url(row)
        )


class ReadOnlyAdmin(BaseAdmin):
    """Rows that change only through the domain's functions. They have no form, so its route is their page."""

    row_route = "change"

    def filled_form(self, request: HttpRequest, row: models.Model) -> None:
        return None

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.detail_template:
            return self.read_view(request, object_id)
        return super().change_view(request, object_id, *args, **kwargs)


class LinkedRows(admin.TabularInline):
    """Related rows to look at and follow, not to edit in place."""

    extra = 0
    show_change_link = True
    can_delete = False

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
