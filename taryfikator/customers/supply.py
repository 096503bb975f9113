"""A stored contract as rating takes it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from operator import attrgetter
from typing import Any

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import Period
from taryfikator.customers.models import Contract, ContractTerms
from taryfikator.customers.models.prices import agreed_on, agreed_prices_of
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.definitions import values_of
from taryfikator.tariffs.rating.bill import Supply, check_terms
from taryfikator.tariffs.rating.rates import RateTable
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.terms import Terms
from taryfikator.tariffs.rating.usage import Usage

USUAL_TERMS = dict(Terms())
MOST_TERMS_REMEMBERED = 2000
_parsed_terms: dict[str, Terms] = {}
_of_the_contract, _of_the_terms = (
    attrgetter(*(one.name for one in model._meta.concrete_fields if one.name in USUAL_TERMS))
    for model in (Contract, ContractTerms)
)


def terms_on(contract: Contract, day: date) -> ContractTerms:
    for row in reversed(contract.all_terms):
        if row.valid_from <= day:
            return row
    raise Refusal("invalid_input", msg("The contract has no terms for %(day)s.", day=day))


def rating_terms(row: ContractTerms) -> Terms:
    """Many contracts have the same. As text, the key tells 12 kW from 12.0."""
    key = repr((_of_the_contract(row.contract), _of_the_terms(row)))
    if (terms := _parsed_terms.get(key)) is None:
        if len(_parsed_terms) >= MOST_TERMS_REMEMBERED:
            _parsed_terms.clear()
        terms = _parsed_terms[key] = _parse_terms(row)
    return terms


def _parse_terms(row: ContractTerms) -> Terms:
    values = values_of(row.contract, Terms) | values_of(row, Terms)
    return parse(
        Terms, {name: value for name, value in values.items() if value != USUAL_TERMS[name] and value != []}
    )


def supply_of(contract: Contract, period: Period, catalogue: StoredCatalogue) -> Supply:
    first = terms_on(contract, period.start)
    supply = _supply(
        contract,
        [
            row
            for row in contract.all_terms
            if row.valid_from == first.valid_from or period.start < row.valid_from <= period.end
        ],
        period.end,
        catalogue,
    )
    # Prices agreed for a sale mean nothing once the customer buys elsewhere.
    if not (agreed := agreed_prices_of(contract) if supply.sales else ()):
        return supply
    changes = [*(day for day, _terms in supply.terms), *(day for row in agreed for day in row.change_days())]
    dated: list[tuple[date, Terms]] = []
    for part in period.cut(changes):
        terms = with_agreed(supply.terms_on(part.start), agreed_on(agreed, part.start))
        if not dated or dated[-1][1] != terms:
            dated.append((part.start, terms))
    return replace(supply, terms=dated)


def with_agreed(terms: Terms, agreed: Mapping[str, Any]) -> Terms:
    own = {name: getattr(terms, name) for name in terms.model_fields_set}
    return parse(Terms, {**own, **agreed}) if agreed else terms


def breaks_in(contract: Contract, days: Period) -> list[date]:
    """The days after the first on which the group or the tariffs change. No billing period spans one."""
    found = [new.valid_from for old, new in pairwise(contract.all_terms) if old.group != new.group]
    found += (one.valid_from for one in contract.all_tariff_changes)
    return sorted({day for day in found if days.start < day <= days.end})


def _supply(
    contract: Contract, rows: Sequence[ContractTerms], day: date, catalogue: StoredCatalogue
) -> Supply:
    followed = contract.tariffs_on(day)
    sales, distribution = (
        catalogue.followed(tariff) if tariff else None
        for tariff in (followed.sales_tariff, followed.distribution_tariff)
    )
    return Supply(
        sales,
        distribution,
        catalogue.figures,
        rows[0].group,
        [(row.valid_from, rating_terms(row)) for row in rows],
    )


def spans_for(row: ContractTerms, catalogue: StoredCatalogue) -> list[Span]:
    """The terms under each tariff's version for their first day, or else its nearest one."""
    day = max(row.valid_from, row.contract.first_billed_day)
    supply = _supply(row.contract, [row], day, catalogue)
    spans = []
    for tariff in supply.tariffs:
        later = [version for version in tariff.versions if (version.valid_from or day) > day]
        version = tariff.find(day) or (later[0] if later else tariff.versions[-1])
        on = day if tariff.find(day) else version.valid_from or day
        spans.append(supply.span(tariff, Period(on, on), Usage()))
    return spans


def zones_of(row: ContractTerms, catalogue: StoredCatalogue) -> tuple[str, ...]:
    return spans_for(row, catalogue)[0].zone_clock.calendar.zones


def check_against_tariffs(row: ContractTerms, catalogue: StoredCatalogue) -> None:
    most = row.contract.point.connection_power_kw if row.contract.point_id else None
    if most is not None and row.power_kw is not None and row.power_kw > most:
        text = msg(
            "The contracted power of %(power)s kW is above the connection's %(most)s kW.",
            power=row.power_kw,
            most=most,
        )
        raise Refusal("not_eligible", text)
    check_terms(spans_for(row, catalogue))


def check_all_terms(contract: Contract, rows: Sequence[ContractTerms]) -> None:
    if not any(row.valid_from <= contract.first_billed_day for row in rows):
        raise Refusal("invalid_input", msg("The contract needs terms from its first day."))
    catalogue = StoredCatalogue()
    for row in rows:
        row.contract = contract
        check_against_tariffs(row, catalogue)


def permitted_outages(contract: Contract, span: Span) -> dict[str, str | None]:
    """Hours by `<limit>_<outage>`: the contract's, or else the statutory ones of the connection group."""
    day, figures = span.period.end, span.figures
    terms, limits = terms_on(contract, day), {}
    # Without a stated group, low voltage is IV or V, which have the same limits.
    group = contract.point.connection_group or ("V" if span.voltage == "low" else "III")
    for name, statutory in _statutory_outages(figures, day, group).items():
        own = getattr(terms, f"outage_{name}")
        hours = statutory if own is None else own
        limits[name] = None if hours is None else f"{hours:f}"
    return limits


@lru_cache(maxsize=256)
def _statutory_outages(figures: RateTable, day: date, group: str) -> dict[str, Decimal | None]:
    found = {
        f"{limit}_{outage}": figures.find(
            "permitted_outage", day, {"connection_group": group, "outage": outage, "limit": limit}
        )
        for limit in ("single", "yearly")
        for outage in ("planned", "unplanned")
    }
    return {name: figure.value if figure else None for name, figure in found.items()}
