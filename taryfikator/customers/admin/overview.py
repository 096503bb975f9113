"""What a contract's page shows of its terms, prices and meters."""

from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils.text import capfirst

from taryfikator.common.admin.values import as_text
from taryfikator.common.periods import DAY
from taryfikator.customers.amending.agreed_prices import summary_of
from taryfikator.customers.metering.rounds import in_walking_order
from taryfikator.customers.models import AgreedPrices, Contract, ContractTerms, Register
from taryfikator.tariffs.models import Tariff

IN_THEIR_OWN_COLUMNS = ("id", "contract", "valid_from", "group", "cycle", "power_kw")
FACTS = (
    *("signed_on", "start", "end", "successor_takes_over", "billing_start", "previous_annual_kwh"),
    *("reading_day", "payment_days", "shares_invoice", "forecasts", "forecasts_until"),
)


class Stage(NamedTuple):
    """Days on which the tariffs and the terms stay the same."""

    start: date
    end: date | None
    terms: ContractTerms
    distribution_tariff: Tariff | None
    sales_tariff: Tariff | None
    # The other terms that are not the usual ones.
    others: list[str]
    is_present: bool


def stages_of(contract: Contract, today: date) -> list[Stage]:
    """The latest first. The present one is today's, or else the nearest."""
    rows, last_day = contract.all_terms, contract.end or date.max
    changes = {max(row.valid_from, contract.start) for row in (*rows, *contract.all_tariff_changes)}
    starts = sorted(day for day in changes if rows and rows[0].valid_from <= day <= last_day)
    present = max((day for day in starts if day <= today), default=min(starts, default=None))
    stages = []
    for start, following in zip(starts, [*starts[1:], None], strict=False):
        terms, tariffs = [row for row in rows if row.valid_from <= start][-1], contract.tariffs_on(start)
        end = following - DAY if following else contract.end
        sold_under = tariffs.sales_tariff
        stages.append(
            Stage(
                start, end, terms, tariffs.distribution_tariff, sold_under, _unusual(terms), start == present
            )
        )
    return stages[::-1]


def _unusual(terms: ContractTerms) -> list[str]:
    told = []
    for field in ContractTerms._meta.concrete_fields:
        value = field.value_from_object(terms)
        if field.name not in IN_THEIR_OWN_COLUMNS and value != field.get_default():
            label = capfirst(str(field.verbose_name))
            told.append(label if value is True else f"{label}: {as_text(field, value)}")
    return told


def facts_of(contract: Contract) -> list[tuple[object, str]]:
    """Its dates and its terms of invoicing, where they are set."""
    fields = (field for field in Contract._meta.concrete_fields if field.name in FACTS)
    values = ((field, field.value_from_object(contract)) for field in fields)
    return [
        (field.verbose_name, as_text(field, value)) for field, value in values if value != field.get_default()
    ]


def prices_of(contract: Contract) -> list[tuple[AgreedPrices, str]]:
    rows = contract.agreed_prices.select_related("offer", "series").order_by("-valid_from")
    return [(row, summary_of(row.own_terms())) for row in rows]


def registers_of(contract: Contract, today: date) -> QuerySet[Register]:
    """Of the meters that it has today, or had on its last day, each with its last reading."""
    day = min(max(today, contract.start), contract.end or date.max - DAY)
    registers = Register.objects.filter(meter__point=contract.point_id)
    there = registers.exclude(meter__removed_on__lt=day).exclude(meter__installed_on__gt=day)
    return in_walking_order(there, day + DAY)
