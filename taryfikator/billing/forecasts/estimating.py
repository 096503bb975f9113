"""The use that an instalment is based on (Stoen 2.3.3 and 2.3.4)."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.numbers import apportion, round_whole
from taryfikator.common.periods import DAY, Period, year_ending
from taryfikator.customers.usage.history import History
from taryfikator.customers.usage.meter_data import MeterData
from taryfikator.customers.usage.registers import stretches
from taryfikator.tariffs.rating.quality import spread_by_hours
from taryfikator.tariffs.rating.rules.special_rates import BaselineRate
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.usage import Usage

DAYS_IN_A_YEAR = 365
FROM_DECLARED_USE = msg("A forecast from the declared use of %(kwh)s kWh a year.")
FROM_EARLIER_USE = msg("A forecast from the earlier use of %(kwh)s kWh a year.")


def forecast_usage(data: MeterData, history: History, span: Span) -> tuple[Usage, list[Message]]:
    period = span.whole_period
    if period.end > (data.contract.forecasts_until or period.end):
        text = msg("The contract has no forecasts after %(day)s.", day=data.contract.forecasts_until)
        raise Refusal("invalid_input", text)
    a_year_ago = period.a_year_earlier
    total, note = _expected_kwh(history, period, a_year_ago)
    values = {
        "kwh": apportion(total, _zone_weights(data, span, a_year_ago)),
        "quality_kwh": spread_by_hours(span.siblings, total),
        "annual_kwh": _annual_kwh(data, history, period),
        "baseline_kwh": history.baseline_kwh(period) if span.rule(BaselineRate) else None,
    }
    return Usage.model_validate(values), [note]


def _expected_kwh(history: History, period: Period, a_year_ago: Period) -> tuple[int, Message]:
    contract: Any = history.contract
    declared = [one for one in contract.loaded_expected_uses if one.valid_from <= period.end]
    measured = history.kwh(a_year_ago) if a_year_ago.start >= contract.start else None
    if declared and (measured is None or declared[-1].valid_from > a_year_ago.start):
        yearly = declared[-1].annual_kwh
        note = FROM_DECLARED_USE._replace(values={"kwh": yearly})
    elif measured is not None:
        return int(measured), msg(
            "A forecast from the use between %(start)s and %(end)s.",
            start=a_year_ago.start,
            end=a_year_ago.end,
        )
    elif contract.previous_annual_kwh is not None:
        yearly = contract.previous_annual_kwh
        note = FROM_EARLIER_USE._replace(values={"kwh": yearly})
    else:
        raise Refusal(
            "missing_forecast",
            msg("There are no readings from a year ago to base a forecast on. Enter the expected use."),
        )
    return round_whole(Fraction(yearly) * period.days / DAYS_IN_A_YEAR), note


def _annual_kwh(data: MeterData, history: History, period: Period) -> Decimal | None:
    """Bands follow the year that ends with the last reading (Stoen 3.1.8)."""
    read_on = [day for register in data.registers for day in register.states if day <= period.end]
    return history.annual_kwh(max(read_on, default=period.start - DAY))


def _zone_weights(data: MeterData, span: Span, a_year_ago: Period) -> dict[str, Fraction]:
    """As the registers counted then, or else at any time, or else by the zones' hours."""
    zones = span.zone_clock.calendar.zones
    for days in (a_year_ago, Period(data.contract.start, span.period.end)):
        weights = dict.fromkeys(zones, Fraction(0))
        for register in data.registers:
            for stretch, kwh in stretches(register) if register.code in zones else ():
                if kwh and (part := stretch.overlap(days)):
                    weights[register.code] += Fraction(kwh) * part.days / stretch.days
        if any(weights.values()):
            return weights
    hours = span.zone_clock.hours_by_zone(year_ending(span.period.end))
    return {zone: Fraction(count) for zone, count in hours.items()}
