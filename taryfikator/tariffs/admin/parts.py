from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.common.admin.pages import page
from taryfikator.common.admin.two_editors import editing
from taryfikator.common.errors import Refusal
from taryfikator.common.text import fold
from taryfikator.common.translation import show
from taryfikator.tariffs.admin.access import CHANGE, FORM, POST, VersionPages
from taryfikator.tariffs.editing import parts
from taryfikator.tariffs.editing.clauses import ClausesForm, renumber
from taryfikator.tariffs.editing.conditions import sections
from taryfikator.tariffs.editing.listing import listing
from taryfikator.tariffs.editing.part_forms import ZoneNamesForm, form_for
from taryfikator.tariffs.models import Rule, TariffVersion
from taryfikator.tariffs.models.contents import rule_choices
from taryfikator.tariffs.rating.rules import RULES


class PartPages(VersionPages):
    """The pages on which a draft's contents are edited."""

    def to_contents(self, pk: int, section: str) -> HttpResponse:
        return redirect(f"{self.url('contents', pk)}#{'calendars' if section == 'hours' else section}")

    @page("<int:pk>/contents/", permission=CHANGE)
    def contents(self, request: HttpRequest, pk: int) -> HttpResponse:
        version = self.version(request, pk)
        if version.status != TariffVersion.Status.DRAFT:
            return redirect(self.url("change", pk))
        kinds = sorted(rule_choices(), key=lambda choice: fold(str(choice[1])))
        return self.render(
            request,
            "tariffs/contents.html",
            version.name,
            original=version,
            rule_kinds=kinds,
            **listing(version),
        )

    @page("<int:pk>/contents/<slug:kind>/<int:part_id>/", permission=CHANGE, methods=FORM)
    @editing(TariffVersion)
    def part(self, request: HttpRequest, pk: int, kind: str, part_id: int) -> HttpResponse:
        """Part 0 is a new one."""
        version = self.version(request, pk)
        row = self._row(request, version, kind, part_id)
        removable = row is not version and bool(part_id)
        if removable and "remove" in request.POST:
            parts.remove(version_id=pk, row=row)
            return self.to_contents(pk, kind)
        form = form_for(version, row, request.POST or None)
        if form.is_valid():
            try:
                parts.store(version_id=pk, row=row)
                return self.to_contents(pk, kind)
            except Refusal as refusal:
                form.add_error(None, show(refusal.message))
        title = show(RULES[row.rule].title) if isinstance(row, Rule) else capfirst(row._meta.verbose_name)
        return self.render(
            request,
            "tariffs/part.html",
            title,
            original=version,
            kind=kind,
            form=form,
            removable=removable,
            **sections(form),
        )

    def _row(self, request: HttpRequest, version: TariffVersion, kind: str, part_id: int) -> Any:
        if kind == "heading":
            return version
        if kind not in parts.PARTS:
            raise Http404
        model = parts.PARTS[kind]
        if part_id:
            return get_object_or_404(parts.rows_of(version, model), pk=part_id)
        row = model()
        row.version = version
        if kind == "hours":
            row.calendar = version.calendars.filter(code=request.GET.get("calendar", "")).first()
        if kind == "rules":
            row.rule = request.GET.get("rule", "")
            if row.rule not in RULES:
                raise Http404
        return row

    @page("<int:pk>/contents/rules/<int:rule_id>/move/", permission=CHANGE, methods=POST)
    def move_rule(self, request: HttpRequest, pk: int, rule_id: int) -> HttpResponse:
        parts.move_rule(version_id=self.version(request, pk).pk, rule_id=rule_id, up="up" in request.POST)
        return self.to_contents(pk, f"rule-{rule_id}")

    @page("<int:pk>/contents/zone-names/", permission=CHANGE, methods=FORM)
    @editing(TariffVersion)
    def zone_names(self, request: HttpRequest, pk: int) -> HttpResponse:
        version = self.version(request, pk)
        form = ZoneNamesForm(version, request.POST or None)
        if form.is_valid():
            parts.name_zones(version_id=pk, names=form.names)
            return self.to_contents(pk, "calendars")
        return self.render(
            request,
            "tariffs/part.html",
            _("Names of zones"),
            original=version,
            form=form,
            help_text=_("A zone with no name here keeps its usual one."),
            **sections(form),
        )

    @page("<int:pk>/points/", permission=CHANGE, methods=FORM)
    @editing(TariffVersion)
    def clauses(self, request: HttpRequest, pk: int) -> HttpResponse:
        version = self.version(request, pk)
        form = ClausesForm(version, request.POST or None)
        if form.is_valid():
            renumber(version_id=pk, numbers=form.numbers)
            return redirect(self.url("change", pk))
        title = _("Numbers of the tariff's points")
        return self.render(request, "tariffs/clauses.html", title, original=version, form=form)
