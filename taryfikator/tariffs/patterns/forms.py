"""The one form that starts a tariff: what it covers, its groups with their hours, and the numbers of its points."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.translation import choices, show
from taryfikator.tariffs.editing.clauses import clause_field, subjects_of_clauses
from taryfikator.tariffs.models import Company, Tariff
from taryfikator.tariffs.patterns.building import Choice, usual_calendar, version_from
from taryfikator.tariffs.patterns.library import library
from taryfikator.tariffs.presenting.forms import DayField
from taryfikator.tariffs.presenting.words import group_text, times_text
from taryfikator.tariffs.rating.calendars import Calendar, Window, hours_in
from taryfikator.tariffs.rating.rates import Rate, RateTable
from taryfikator.tariffs.rating.schema import Invalid, parse
from taryfikator.tariffs.rating.tariff import Version
from taryfikator.tariffs.rating.vocabulary import CLOCKS, SCOPES, Scope

EXCISE = {
    "": msg("as the law has it on the first day"),
    "added": msg("prices leave it out, and the invoice adds it"),
    "included": msg("prices include it"),
}


class GroupRow(NamedTuple):
    tick: forms.BoundField
    for_whom: str
    zones: str
    hours: list[forms.BoundField]
    otherwise: str


@cache
def _whole_pattern(scope: Scope) -> Version:
    """With every group, and every charge that some law lets a tariff of this scope have."""
    law = Rate(charge="subscription_by_days", value=1, unit="factor", clause="-")
    groups = {group.code: usual_calendar(group.code) for group in library().groups}
    return version_from(Choice(scope, "", date(2026, 1, 1), groups), RateTable([law]), "pattern")


class PatternForm(forms.Form):
    scope = forms.ChoiceField(
        label=_("What the tariff covers"),
        choices=choices({code: SCOPES[code] for code in ("distribution", "sale", "both")}),
        widget=forms.RadioSelect,
        initial="distribution",
    )
    company = forms.ModelChoiceField(Company.objects.all(), label=_("company"), empty_label=None)
    tariff = forms.ModelChoiceField(
        Tariff.objects.filter(versions__isnull=False).distinct(),
        label=_("Next version of"),
        required=False,
        empty_label=_("none: this is a new tariff"),
        help_text=_("Contracts follow their tariff from one version to the next."),
    )
    name = forms.CharField(
        label=_("name"),
        max_length=250,
        required=False,
        help_text=_("If left empty, it is named by its first day."),
    )
    valid_from = DayField(
        label=_("valid from"), help_text=_("The tariff gets the charges that the law has on this day.")
    )
    valid_to = DayField(label=_("valid to"), required=False)
    excise = forms.ChoiceField(label=_("Excise"), choices=choices(EXCISE), required=False)
    clock = forms.ChoiceField(label=_("zone clocks keep"), choices=choices(CLOCKS))
    publish_alone = forms.BooleanField(label=_("Let one person submit and publish tariffs"), required=False)

    def __init__(self, data: Any = None, *, may_change_company: bool = False) -> None:
        super().__init__(data, label_suffix="")
        tariffs: Any = self.fields["tariff"]
        if not tariffs.queryset.exists():
            del self.fields["tariff"]
        if not may_change_company:
            del self.fields["publish_alone"]
        for group in library().groups:
            self.fields[f"group_{group.code}"] = forms.BooleanField(label=group.code, required=False)
            for name, window in self._windows(group.code):
                label = f"{capfirst(show(library().zone_name(window.zone)))}: {times_text(window)}"
                self.fields[name] = forms.CharField(
                    label=label,
                    initial=window.hours,
                    max_length=100,
                    required=False,
                    widget=forms.TextInput({"aria-label": f"{group.code}, {label}"}),
                )
        self.scopes_of: dict[str, list[str]] = {}
        for scope in ("sale", "distribution"):
            for clause, subject in subjects_of_clauses(_whole_pattern(scope)).items():
                self.fields[f"clause_{clause}"] = clause_field(clause, subject)
                self.scopes_of.setdefault(clause, []).append(scope)

    @staticmethod
    def _windows(code: str) -> Iterator[tuple[str, Window]]:
        for place, window in enumerate(library().calendar_of(code).windows):
            yield f"hours_{code}_{place}", window

    def group_rows(self) -> Iterator[GroupRow]:
        for group in library().groups:
            calendar = library().calendar_of(group.code)
            names = [show(library().zone_name(zone)) for zone in calendar.zones]
            yield GroupRow(
                self[f"group_{group.code}"],
                group_text(group),
                ", ".join(names),
                [self[name] for name, _window in self._windows(group.code)],
                show(library().zone_name(calendar.otherwise or "")),
            )

    def clause_rows(self) -> list[tuple[forms.BoundField, str]]:
        """Each with the one scope that has it, if only one does."""
        in_order = sorted(self.scopes_of, key=lambda clause: [int(part) for part in clause.split(".")])
        return [
            (self[f"clause_{clause}"], "" if len(self.scopes_of[clause]) > 1 else self.scopes_of[clause][0])
            for clause in in_order
        ]

    def clean(self) -> None:
        given = self.cleaned_data
        ticked = [group.code for group in library().groups if given.get(f"group_{group.code}")]
        if not ticked:
            self.add_error(None, _("Tick at least one group."))
        if given.get("valid_from") and given.get("valid_to") and given["valid_to"] < given["valid_from"]:
            self.add_error("valid_to", _("The end is before the start."))
        self.groups = {code: self._calendar(code) for code in ticked}

    def _calendar(self, code: str) -> Calendar | None:
        if (usual := usual_calendar(code)) is None:
            return None
        windows, names = [], []
        for name, window in self._windows(code):
            hours = self.cleaned_data.get(name, "").replace(";", ",").replace(" i ", ", ")
            try:
                hours_in(hours)
            except Invalid:
                self.add_error(name, _("Whole hours, such as 6-13, 15-22."))
                return None
            windows.append(window.model_dump() | {"hours": hours})
            names.append(name)
        try:
            return parse(Calendar, usual.model_dump() | {"windows": windows})
        except Refusal as refusal:
            self.add_error(names[0], capfirst(show(refusal.message)))
            return None

    @property
    def choice(self) -> Choice:
        given = self.cleaned_data
        return Choice(
            given["scope"],
            # A tariff's name is Polish.
            given["name"] or f"Taryfa od {given['valid_from']:%d.%m.%Y}",
            given["valid_from"],
            self.groups,
            given["valid_to"],
            given["clock"],
            given["excise"] == "added" if given["excise"] else None,
            {clause: given[f"clause_{clause}"] for clause in self.scopes_of},
        )
