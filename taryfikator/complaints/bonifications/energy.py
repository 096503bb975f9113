"""How much energy a customer took, or would have taken, in some hours (Stoen 3.5.2 and 3.5.4)."""

from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.numbers import trimmed
from taryfikator.common.periods import DAY, WARSAW, Period, add_months
from taryfikator.customers.models import Contract
from taryfikator.customers.profiles import assemble
from taryfikator.customers.usage.history import History
from taryfikator.customers.usage.meter_data import MeterData, load_meter_data

WEEK = timedelta(days=7)
SECOND = timedelta(seconds=1)
RECENT_DAYS = 30
DAYS_IN_A_YEAR = 365


def undelivered_energy(contract: Contract, start: datetime, end: datetime) -> tuple[Decimal, Message]:
    data = load_meter_data([contract], add_months(start.date(), -25))[contract.pk]
    # A week earlier by the clock on the wall, which is what habits follow.
    earlier = (start.astimezone(WARSAW) - WEEK).astimezone(UTC)
    length = end.astimezone(UTC) - start.astimezone(UTC)
    if (kwh := _from_profile(data, earlier, earlier + length)) is not None:
        return trimmed(kwh, 3), msg(
            "The energy is that of the same hours a week before, from the load profile."
        )
    daily, source = _daily_average(data, earlier.astimezone(WARSAW).date())
    return trimmed(daily * Fraction(length // SECOND, DAY // SECOND), 3), source


def energy_of_day(contract: Contract, day: date) -> tuple[Decimal, Message]:
    data = load_meter_data([contract], add_months(day, -25))[contract.pk]
    start, end = (datetime.combine(one, time(), WARSAW) for one in (day, day + DAY))
    if (kwh := _from_profile(data, start, end)) is not None:
        return trimmed(kwh, 3), msg("The energy is that day's, from the load profile.")
    return undelivered_energy(contract, start, end)


def _from_profile(data: MeterData, start: datetime, end: datetime) -> Fraction | None:
    days = Period(start.astimezone(WARSAW).date(), (end - SECOND).astimezone(WARSAW).date())
    profile = assemble(data.profile_months, days)
    if profile is None or days.start < data.contract.start:
        return None
    seconds, origin = profile.minutes * 60, int(profile.start.timestamp())
    first, last = int(start.timestamp()) - origin, int(end.timestamp()) - origin
    total = Fraction(0)
    for place in range(first // seconds, -(-last // seconds)):
        if profile.kwh[place] < 0:
            return None
        inside = min(last, (place + 1) * seconds) - max(first, place * seconds)
        total += Fraction(int(profile.kwh[place]) * inside, seconds * 1000)
    return total


def _daily_average(data: MeterData, day: date) -> tuple[Fraction, Message]:
    """Of the readings around that day, or else of the last 30 days that have any."""
    contract, history = data.contract, History(data, day)
    last = day
    while last >= max(contract.start, add_months(day, -13)):
        kwh, unknown = history.measured(Period(last, last))
        if not unknown and last == day:
            text = msg(
                "There is no load profile, so the energy is the hourly average of the readings around %(day)s.",
                day=day,
            )
            return Fraction(f"{kwh:.6f}"), text
        if not unknown:
            days = Period(max(contract.start, last - (RECENT_DAYS - 1) * DAY), last)
            kwh, unknown = history.measured(days)
            text = msg(
                "The week before was not measured, so the energy is the hourly average of %(start)s – %(end)s.",
                start=days.start,
                end=days.end,
            )
            return Fraction(f"{kwh:.6f}") / (days.days - unknown), text
        last -= DAY
    if contract.previous_annual_kwh is None:
        raise Refusal(
            "missing_history", msg("There are no readings to size the energy from. Enter it yourself.")
        )
    text = msg("There are no readings, so the energy is the hourly average of the earlier yearly use.")
    return Fraction(contract.previous_annual_kwh) / DAYS_IN_A_YEAR, text
