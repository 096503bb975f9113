from collections.abc import Iterator
from typing import Any

from django.contrib import admin, messages
from django.core.paginator import Paginator
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.common.acts.models import Act, ActPart
from taryfikator.common.acts.offering import MAY_UNDO
from taryfikator.common.acts.undoing import model_of, rows_with, undo_act
from taryfikator.common.admin.base import ReadOnlyAdmin, admin_url
from taryfikator.common.admin.columns import withdrawal_column
from taryfikator.common.admin.filters import presence_filter
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page
from taryfikator.common.translation import show_value

PARTS_ON_A_PAGE = 25


@admin.register(Act)
class ActAdmin(ReadOnlyAdmin):
    menu = (Section.CUSTOMERS, 90)
    list_display = ("what", "made_at", "made_by", withdrawal_column("undone_at", _("undone")))
    list_select_related = ("made_by",)
    ordering = ("-pk",)
    detail_template = "common/act.html"
    list_filter = (presence_filter("undone_at", _("state"), empty=_("in force"), filled=_("undone")),)
    date_filter = "made_at"
    empty_text = _("Imports and guided changes are listed here, so that they can be undone.")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Act]:
        return super().get_queryset(request).filter(Exists(ActPart.objects.filter(act=OuterRef("pk"))))

    @admin.display(description=_("what was done"))
    def what(self, act: Act) -> str:
        return str(act)

    def detail_context(self, request: HttpRequest, row: Act) -> dict[str, Any]:
        parts = Paginator(row.parts.order_by("undone", "pk"), PARTS_ON_A_PAGE).get_page(
            request.GET.get("page")
        )
        return {"parts": parts, "rows": [(part, list(_described(part))) for part in parts]}

    @page("<int:pk>/undo/", permission=MAY_UNDO, methods=["POST"])
    def undo(self, request: HttpRequest, pk: int) -> HttpResponse:
        act = undo_act(act=get_object_or_404(Act, pk=pk), user=request.user)
        if act.undone_at:
            messages.success(request, _("Undone. Any invoice that it affects is flagged within a minute."))
        elif not act.is_busy:
            messages.warning(request, _("What is marked below could not be undone."))
        return redirect(admin_url(act))


def _described(part: ActPart) -> Iterator[tuple[str, list[tuple[Any, str, str]]]]:
    """Each row's name, with its changed fields: none if it was added."""
    added = {key for key, values in part.changes if values is None}
    for key, values in part.changes:
        meta, row = model_of(key)._meta, rows_with(key).first()
        if (row or part.undone) and not (values and key in added):
            changed = [
                (
                    field.verbose_name,
                    *(show_value(one and field.to_python(one)) for one in values[field.attname]),
                )
                for field in meta.concrete_fields
                if field.attname in (values or ())
            ]
            yield f"{capfirst(meta.verbose_name)} {row or ''}", changed
