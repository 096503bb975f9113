"""Giving a draft's parts the numbers of the points that the tariff prints, all in one form."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.db import transaction
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.common.translation import show
from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.editing.parts import check_whole
from taryfikator.tariffs.editing.workflow import locked
from taryfikator.tariffs.models import TariffVersion
from taryfikator.tariffs.rating.tariff import Version
from taryfikator.tariffs.rating.vocabulary import RATE_NAMES, name_of

MOST_SUBJECTS = 3


def subjects_of_clauses(version: Version) -> dict[str, str]:
    """What each point is about. A rate is named only if no rule shares its point."""
    named = [
        *((one.clause, _("tariff groups")) for one in version.groups),
        *((one.clause, _("Time zones")) for one in version.calendars),
        *((one.clause, _("seasons")) for one in version.seasons),
        *((one.clause, _("price sets")) for one in version.price_sets),
    ]
    for rule in version.rules:
        charge = getattr(rule, "charge", "")
        named.append((rule.clause, show(name_of(charge, RATE_NAMES) if charge else rule.title)))
    cited = {clause for clause, _subject in named}
    for rate in version.rates:
        if rate.clause not in cited:
            named.append((rate.clause, _("Table of rates") if rate.group else show(rate.name)))
    subjects: dict[str, dict[str, None]] = {}
    for clause, subject in named:
        subjects.setdefault(clause, {})[str(capfirst(subject))] = None
    return {clause: "; ".join(list(own)[:MOST_SUBJECTS]) for clause, own in subjects.items()}


def clause_field(clause: str, subject: str) -> forms.Field:
    return forms.CharField(label=subject, initial=clause, max_length=100, required=False)


class ClausesForm(forms.Form):
    def __init__(self, version: TariffVersion, data: Any = None) -> None:
        super().__init__(data, label_suffix="")
        self.clauses = {}
        for place, (clause, subject) in enumerate(subjects_of_clauses(definition_of(version)).items()):
            self.fields[f"clause_{place}"] = clause_field(clause, subject)
            self.clauses[f"clause_{place}"] = clause

    @property
    def numbers(self) -> dict[str, str]:
        return {clause: self.cleaned_data[name] or clause for name, clause in self.clauses.items()}


@transaction.atomic
def renumber(*, version_id: int, numbers: Mapping[str, str]) -> None:
    """`numbers` has the new number of each old one."""
    version = locked(version_id, TariffVersion.Status.DRAFT)
    for name in ("seasons", "price_sets", "calendars", "groups", "rules", "rates"):
        for row in getattr(version, name).all():
            if numbers.get(row.clause, row.clause) != row.clause:
                row.clause = numbers[row.clause]
                row.save()
    check_whole(version_id)
