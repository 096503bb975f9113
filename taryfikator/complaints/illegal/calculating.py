"""From an inspection's findings to the lines of its charge."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.numbers import round_whole
from taryfikator.common.periods import DAY, Period, add_months, days_in_month
from taryfikator.complaints.illegal.models import Inspection
from taryfikator.customers.registers import MAX_DEMAND, OTHER_REGISTERS
from taryfikator.customers.supply import terms_on
from taryfikator.customers.usage.history import History
from taryfikator.customers.usage.meter_data import MeterData, load_meter_data
from taryfikator.customers.usage.registers import stretches
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.rating.events.illegal import Illegal
from taryfikator.tariffs.rating.events.services import Visit
from taryfikator.tariffs.rating.lines import Line
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.tariff import Tariff

# Civil Code, art. 118: a business's claim lapses after three years, at the end of that calendar year.
LIMITATION_YEARS = 3
FROM_THE_CONTRACT = ("group", "voltage", "power_kw", "metering", "cycle", "night_hours")


def lines_for(case: Inspection, given: Mapping[str, Any], today: date) -> list[Line]:
    """`given` has fields of rating's `Illegal` and `Visit`, and `proven_from`, `proven_to` and `monthly_kwh`."""
    catalogue = StoredCatalogue()
    tariff, values = (
        catalogue.followed(case.tariff),
        {"date": case.opened_on, "offence": case.offence} | dict(given),
    )
    values["taxed"] = case.issuer.illegal_consumption_taxed
    contract = case.contract
    data = load_meter_data([contract], contract.start - DAY)[contract.pk] if contract else None
    if data:
        terms = terms_on(data.contract, min(case.opened_on, data.contract.end or date.max))
        values |= {name: value for name in FROM_THE_CONTRACT if (value := getattr(terms, name))}
        values |= {
            "installation_phases": terms.phases,
            "history_kwh": _use_by_zone(data, tariff, case.opened_on, terms.group),
        }
    sources: dict[date, Message] = {}
    if given.get("proven_from"):
        months = list(_proven_months(case, given, data, today))
        values["proven"] = [{"start": part.start, "end": part.end, "kwh": kwh} for part, kwh, _ in months]
        sources = {part.start.replace(day=1): source for part, _, source in months}
    charges = parse(Illegal, _only(Illegal, values)).price(tariff, catalogue.figures).lines
    lines = [
        line._replace(explanation=join([source, line.explanation]))
        if (source := sources.get(line.start.replace(day=1))) and line.unit in ("kWh", "MWh")
        else line
        for line in charges
    ]
    if values.get("services"):
        values |= {"phases": values.get("installation_phases") or (1 if values.get("phases") == 1 else 3)}
        codes = {register.code for register in data.registers} if data else set()
        values |= {
            "power_indicator": MAX_DEMAND in codes,
            "meter_zones": len(codes - set(OTHER_REGISTERS)) or 1,
        }
        visit = parse(Visit, _only(Visit, values | {"illegal_consumption": True}))
        fees = visit.price(tariff, catalogue.figures).lines
        lines += fees if values["taxed"] else [line._replace(vat_rate=None) for line in fees]
    return lines


def _only(model: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: value
        for name, value in values.items()
        if name in model.model_fields and value not in (None, "")
    }


def _use_by_zone(data: MeterData, tariff: Tariff, day: date, group: str) -> dict[str, Decimal] | None:
    used = dict.fromkeys(tariff.on(day).calendar_of(group).zones, Decimal(0))
    for register in data.registers:
        if register.code in used:
            used[register.code] += sum(kwh or 0 for _, kwh in stretches(register))
    return used if any(used.values()) else None


def _proven_months(
    case: Inspection, given: Mapping[str, Any], data: MeterData | None, today: date
) -> Iterator[tuple[Period, int, Message]]:
    proven = Period(given["proven_from"], given.get("proven_to") or case.opened_on)
    if proven.days < 1 or proven.end > case.opened_on:
        raise Refusal(
            "invalid_input", msg("The proven period must end after it begins, and not after the inspection.")
        )
    unbarred = proven.overlap(Period(date(today.year - LIMITATION_YEARS, 1, 1), proven.end))
    if unbarred is None:
        raise Refusal("invalid_input", msg("The whole proven period is time-barred."))
    history = History(data, today) if data else None
    for part in unbarred.by_month():
        if (monthly := given.get("monthly_kwh")) is not None:
            kwh = round_whole(Fraction(monthly) * part.days / days_in_month(part.start))
            yield part, kwh, msg("The like period's use was %(kwh)s kWh a month.", kwh=monthly)
        else:
            yield part, *_like_period(part, proven, history)


def _like_period(part: Period, proven: Period, history: History | None) -> tuple[int, Message]:
    """The same days of the nearest year before the offence began, or else after it ended."""
    years = range(1, proven.days // 365 + 3)
    for shift in (*(-12 * count for count in years), *(12 * count for count in years)):
        like = Period(add_months(part.start, shift), add_months(part.day_after, shift) - DAY)
        is_known = history and like.overlap(history.known) == like and not like.overlap(proven)
        if history and is_known and (kwh := history.kwh(like)) is not None:
            return int(kwh), msg(
                "From %(start)s to %(end)s the use was %(kwh)s kWh.", start=like.start, end=like.end, kwh=kwh
            )
    raise Refusal(
        "missing_history",
        msg(
            "No readings cover a like period for %(month)s. Enter the monthly use.",
            month=f"{part.start:%m.%Y}",
        ),
    )
