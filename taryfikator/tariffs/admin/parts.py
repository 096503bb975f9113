from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.common.admin.base import ReadOnlyAdmin
from taryfikator.common.admin.pages import page
from taryfikator.common.errors import Refusal
from taryfikator.common.translation import show
from taryfikator.tariffs.editing import parts
from taryfikator.tariffs.models import Rule, TariffVersion
from taryfikator.tariffs.models.contents import rule_choices
from taryfikator.tariffs.rating.rules import RULES

CHANGE = "tariffs.change_tariffversion"


class PartPages(ReadOnlyAdmin):
    """The pages on which a draft's contents are edited."""

    @page("<int:pk>/contents/", permission=CHANGE)
    def contents(self, request: HttpRequest, pk: int) -> HttpResponse:
        version = get_object_or_404(TariffVersion, pk=pk)
        sections = [
            (kind, model._meta.verbose_name_plural, parts.rows_of(version, model))
            for kind, model in parts.PARTS.items()
        ]
        return self.render(
            request,
            "tariffs/contents.html",
            version,
            original=version,
            sections=sections,
            rules=rule_choices(),
        )

    @page("<int:pk>/contents/<slug:kind>/<int:part_id>/", permission=CHANGE, methods=("GET", "POST"))
    def part(self, request: HttpRequest, pk: int, kind: str, part_id: int) -> HttpResponse:
        """Part 0 is a new one."""
        version = get_object_or_404(TariffVersion, pk=pk)
        row: Any = version
        if model := parts.PARTS.get(kind):
            row = get_object_or_404(parts.rows_of(version, model), pk=part_id) if part_id else model()
            row.version = version
        elif kind != "heading":
            raise Http404
        if isinstance(row, Rule) and not part_id:
            row.rule = request.GET.get("rule", "")
            if row.rule not in RULES:
                raise Http404
        title = show(RULES[row.rule].title) if isinstance(row, Rule) else capfirst(row._meta.verbose_name)
        removable = bool(model and part_id)
        remove = removable and "remove" in request.POST
        form = parts.form_for(version, row, request.POST or None)
        if remove or form.is_valid():
            try:
                parts.store(version_id=pk, row=row, remove=remove)
                return redirect(self.url("contents", pk))
            except Refusal as refusal:
                if remove:
                    raise
                form.add_error(None, show(refusal.message))
        return self.render(
            request, "tariffs/part.html", title, form=form, submit=_("Save the change"), removable=removable
        )
