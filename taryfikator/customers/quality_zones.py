"""The energy in the quality rate's zones, for a point that has no profile to show it."""

from collections.abc import Callable, Mapping
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.periods import Period
from taryfikator.common.tables.model_rows import update_row
from taryfikator.customers.amending.dated_terms import locked
from taryfikator.customers.models import Contract, Declaration
from taryfikator.customers.supply import supply_of
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.rating.bill import LONGEST_PERIOD_DAYS
from taryfikator.tariffs.rating.quality import hours_in_zones
from taryfikator.tariffs.rating.usage import Usage

# Billing knows the use, and adds what refuses a division that does not agree with it.
QUALITY_CHECKS: list[Callable[[Contract, Period], None]] = []


def quality_zones_of(
    contract: Contract, days: Period, catalogue: StoredCatalogue | None = None
) -> dict[str, Message]:
    """With their names. Refuses days on which the contract has none."""
    if not 0 < days.days <= LONGEST_PERIOD_DAYS:
        raise Refusal("invalid_input", msg("Give the first and the last day of one billing period."))
    spans = supply_of(contract, days, catalogue or StoredCatalogue()).spans(days, Usage())[0]
    if not (zones := hours_in_zones(spans)):
        raise Refusal(
            "invalid_input", msg("On these days this contract pays one quality rate, with no zones.")
        )
    return {zone: spans[-1].version.zone_name(zone) for zone in zones}


def declared_quality(contract: Contract, days: Period) -> QuerySet[Declaration]:
    return contract.declarations.filter(kind=Declaration.Kind.QUALITY, start=days.start, end=days.end)


@transaction.atomic
def declare_quality(*, contract: Contract, days: Period, kwh: Mapping[str, Decimal]) -> None:
    """It replaces what was given for the same days."""
    contract = locked(contract)
    stored = {row.zone: row for row in declared_quality(contract, days)}
    for zone, value in kwh.items():
        new = Declaration(contract=contract, kind=Declaration.Kind.QUALITY, zone=zone, **days._asdict())
        update_row(stored.pop(zone, new), {"value": value})
    for row in stored.values():
        row.delete()
