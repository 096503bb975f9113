from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.contrib.admin.utils import unquote
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db import models
from django.http import Http404, HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import URLPattern, reverse
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.common.admin.menu import InMenu
from taryfikator.common.admin.pages import route
from taryfikator.common.admin.paging import LongListPaginator
from taryfikator.common.admin.two_editors import edit_page
from taryfikator.common.history import history_of
from taryfikator.common.search import matching
from taryfikator.common.translation import show_money

DECIMAL_COMMAS: Any = {models.DecimalField: {"localize": True}}


def admin_url(row: models.Model) -> str:
    """A row of a subclass has the page of its first ancestor."""
    meta = [type(row), *row._meta.get_parent_list()][-1]._meta
    return reverse(f"admin:{meta.app_label}_{meta.model_name}_change", args=[row.pk])


def link_to(row: models.Model, text: object = None) -> str:
    return format_html('<a href="{}">{}</a>', admin_url(row), row if text is None else text)


def money_column(field: str, label: Any) -> Callable[[Any], str]:
    @admin.display(description=label, ordering=field)
    def column(row: Any) -> str:
        return format_html('<span class="amount">{}</span>', show_money(getattr(row, field)))

    return column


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
    # Labels by the name of a `page` method, for buttons above the list and above a row's form.
    list_buttons: dict[str, Any] = {}
    row_buttons: dict[str, Any] = {}

    def get_urls(self) -> list[URLPattern]:
        return self.own_urls() + super().get_urls()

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
            }
            for name, label in labels.items()
            if request.user.has_perm((declared := getattr(self, name).declared_page).permission)
        ]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        context = {
            "buttons": self.buttons(request, self.list_buttons),
            "title": capfirst(self.opts.verbose_name_plural),
        }
        return super().changelist_view(request, context | (extra_context or {}))

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> Any:
        # Django's own titles do not decline in Polish.
        name = capfirst(self.opts.verbose_name)
        context |= {"title": _("%(name)s: a new one") % {"name": name}, "subtitle": None}
        if row := context.get("original"):
            context["title"] = f"{name}: {row}"
            context["buttons"] = self.buttons(request, self.row_buttons, row.pk)
        return super().render_change_form(request, context, *args, **kwargs)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field: Any = super().formfield_for_dbfield(db_field, request, **kwargs)
        if field and hasattr(field.widget, "can_delete_related"):
            field.widget.can_delete_related = field.widget.can_change_related = False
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
    """Rows that change only through the domain's functions. With a `detail_template`, a row has its own page."""

    detail_template = ""

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def detail_context(self, request: HttpRequest, row: Any) -> dict[str, Any]:
        return {}

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        if not self.detail_template:
            return super().change_view(request, object_id, *args, **kwargs)
        if not self.has_view_permission(request):
            raise PermissionDenied
        row = self.get_object(request, unquote(object_id))
        if row is None:
            raise Http404
        return self.render(
            request, self.detail_template, row, original=row, **self.detail_context(request, row)
        )


class LinkedRows(admin.TabularInline):
    """Related rows to look at and follow, not to edit in place."""

    extra = 0
    show_change_link = True
    can_delete = False

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
