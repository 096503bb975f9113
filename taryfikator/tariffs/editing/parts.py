"""Adding, changing and removing one part of a draft. A change that would break the draft is refused."""

from itertools import pairwise
from typing import Any

from django.db import transaction

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.tariffs import models
from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.editing.workflow import locked

DRAFT = models.TariffVersion.Status.DRAFT
PARTS: dict[str, Any] = {
    "seasons": models.Season,
    "price-sets": models.PriceSet,
    "calendars": models.ZoneCalendar,
    "hours": models.ZoneWindow,
    "groups": models.Group,
    "rules": models.Rule,
    "rates": models.Rate,
}


def rows_of(version: models.TariffVersion, model: Any) -> Any:
    return model.objects.filter(**{"calendar__version" if model is models.ZoneWindow else "version": version})


def check_whole(version_id: int) -> None:
    definition_of(models.TariffVersion.objects.get(pk=version_id))


@transaction.atomic
def store(*, version_id: int, row: Any) -> None:
    version = locked(version_id, DRAFT)
    others = rows_of(version, type(row)) if hasattr(row, "code") else None
    if others is not None:
        if others.filter(code=row.code).exclude(pk=row.pk):
            raise Refusal("invalid_input", msg("%(value)s is listed twice", value=row.code))
        if (before := others.filter(pk=row.pk).first()) and before.code != row.code:
            _follow(version, before, row.code)
    if isinstance(row, models.Rule) and not row.pk:
        row.position = 10 + max(version.rules.values_list("position", flat=True), default=0)
    row.save()
    check_whole(version_id)


@transaction.atomic
def remove(*, version_id: int, row: Any) -> None:
    """A group takes its rates with it, and any rule that was for it alone. A charge takes its empty rates."""
    version = locked(version_id, DRAFT)
    if isinstance(row, models.Group):
        version.rates.filter(group=row.code).delete()
        _follow(version, row, "")
    row.delete()
    if isinstance(row, models.Rule) and (charge := row.parameters.get("charge")):
        is_still_charged = version.rules.filter(parameters__charge=charge).exists()
        if not is_still_charged:
            version.rates.filter(charge=charge, value=None).delete()
    check_whole(version_id)


def _follow(version: models.TariffVersion, part: Any, code: str) -> None:
    """Points whatever names a group or calendar at its new code, or at nothing."""

    def repoint(rows: Any, field: str) -> None:
        for row in rows.filter(**{field: part.code}):
            setattr(row, field, code)
            row.save()

    if isinstance(part, models.ZoneCalendar):
        repoint(version.groups, "calendar")
        for rule in version.rules.filter(parameters__calendar=part.code):
            rule.parameters["calendar"] = code
            rule.save()
    if not isinstance(part, models.Group):
        return
    repoint(version.rates, "group")
    repoint(version.groups, "single_zone_group")
    for rule in version.rules.all():
        changed = {
            name: [code if one == part.code else one for one in codes if code or one != part.code]
            for name, codes in rule.parameters.items()
            if name.endswith("groups") and part.code in codes
        }
        if changed.get("groups") == []:
            rule.delete()
        elif changed:
            rule.parameters |= changed
            rule.save()


@transaction.atomic
def move_rule(*, version_id: int, rule_id: int, up: bool) -> None:
    rules = list(locked(version_id, DRAFT).rules.all())
    for upper, lower in pairwise(rules):
        if (lower if up else upper).pk == rule_id:
            upper.position, lower.position = lower.position, upper.position
            upper.save()
            lower.save()


@transaction.atomic
def name_zones(*, version_id: int, names: dict[str, str]) -> None:
    version = locked(version_id, DRAFT)
    version.zone_names = names
    version.save()
    check_whole(version_id)
