"""Putting confirmed rates into a draft, in the place of those that they stand for."""

from collections.abc import Sequence

from django.db import transaction

from taryfikator.tariffs import models
from taryfikator.tariffs.definitions import definition_of, row_of
from taryfikator.tariffs.editing import parts
from taryfikator.tariffs.editing.workflow import locked
from taryfikator.tariffs.pasting.meanings import SELLERS_FEES, Meaning
from taryfikator.tariffs.rating.rates import Rate
from taryfikator.tariffs.rating.rules.charges import PerMonth
from taryfikator.tariffs.rating.tariff import Version

USUAL_SEASONS = {"summer": [4, 5, 6, 7, 8, 9], "winter": [10, 11, 12, 1, 2, 3]}


def same_rate(old: Rate, new: Rate) -> bool:
    return (Meaning.of_rate(old), old.group, old.valid_from, old.valid_to) == (
        Meaning.of_rate(new),
        new.group,
        None,
        None,
    )


def gives_way(old: Rate, new: Rate) -> bool:
    """Left beside the new rate, it could be chosen instead. One for another value of the same condition cannot."""
    if old.charge != new.charge or new.group not in ("", old.group):
        return False
    if old.zone and new.zone and old.zone != new.zone:
        return False
    return all(old.when[fact] == new.when[fact] for fact in old.when.keys() & new.when.keys())


@transaction.atomic
def store_pasted(*, version_id: int, rates: Sequence[Rate]) -> None:
    version = locked(version_id, models.TariffVersion.Status.DRAFT)
    definition = definition_of(version)
    stored = list(zip(version.rates.all(), definition.rates, strict=True))
    rates = [_narrowed(rate, rates) for rate in rates]
    kept = set()
    for rate in rates:
        row = next((row for row, old in stored if same_rate(old, rate)), None)
        if row is None:
            row = row_of(models.Rate, rate, version=version, clause=_clause(definition, rate))
        if not row.pk or (str(row.value), row.unit) != (str(rate.value), rate.unit) or row.unconfirmed:
            row.value, row.unit, row.unconfirmed = rate.value, rate.unit, False
            row.save()
        kept.add(row.pk)
    for row, old in stored:
        if row.pk not in kept and any(gives_way(old, rate) for rate in rates):
            row.delete()
    _add_what_they_need(version, definition, rates)
    parts.check_whole(version_id)


def _narrowed(rate: Rate, others: Sequence[Rate]) -> Rate:
    """Beside a rate for indirect metering, those by phases are for direct metering alone."""
    siblings = (one for one in others if (one.charge, one.group) == (rate.charge, rate.group))
    if set(rate.when) == {"phases"} and any(set(one.when) == {"metering"} for one in siblings):
        return rate.model_copy(update={"when": {"metering": ("direct",), **rate.when}})
    return rate


def _clause(version: Version, rate: Rate) -> str:
    """That of the table in which it is printed."""
    alike = sorted(
        version.rates,
        key=lambda old: (old.group != rate.group, not old.group, old.charge != rate.charge),
    )
    return next((part.clause for part in (*alike, *version.rules)), rate.clause)


def _add_what_they_need(version: models.TariffVersion, definition: Version, rates: Sequence[Rate]) -> None:
    if not definition.seasons and (seasonal := [rate for rate in rates if "season" in rate.when]):
        for code, months in USUAL_SEASONS.items():
            version.seasons.create(code=code, months=months, clause=_clause(definition, seasonal[0]))
    charged = {rule.charge for rule in definition.rules if isinstance(rule, PerMonth)}
    for charge in SELLERS_FEES:
        if charge not in charged and (own := [rate for rate in rates if rate.charge == charge]):
            priced = {rate.group for rate in own}
            others = [] if "" in priced else [one.code for one in definition.groups if one.code not in priced]
            parameters = {"charge": charge, "except_groups": others}
            clause = _clause(definition, own[0])
            rule = models.Rule(version=version, rule="per_month", clause=clause, parameters=parameters)
            parts.store(version_id=version.pk, row=rule)
