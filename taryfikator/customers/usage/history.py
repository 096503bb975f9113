"""Energy day by day, and the figures from the past on which rates depend."""

from bisect import bisect_right
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taryfikator.common.numbers import round_to
from taryfikator.common.periods import DAY, Period, add_months, first_hour, month_of, year_ending
from taryfikator.customers.models import Contract
from taryfikator.customers.models.faults import MeterFault
from taryfikator.customers.profiles import to_hourly, unpack
from taryfikator.customers.registers import OTHER_REGISTERS
from taryfikator.customers.supply import terms_on
from taryfikator.customers.usage.faults import comparable_period
from taryfikator.customers.usage.meter_data import MeterData, RegisterData
from taryfikator.customers.usage.registers import stretches


class Steps(NamedTuple):
    """Stretches between readings, by their days' numbers. `sums` has the kWh and the known days before each edge."""

    starts: list[int]
    stretches: list[tuple[int, float]]
    sums: dict[int, tuple[float, int]]

    @classmethod
    def of(cls, by_stretch: dict[Period, float], origin: int) -> "Steps | None":
        """None if two overlap."""
        steps, total, known, reached = cls([], [], {}), 0.0, 0, -origin
        for (start, end), kwh in sorted(by_stretch.items()):
            first, stop = start.toordinal() - origin, end.toordinal() - origin + 1
            if first < reached:
                return None
            steps.starts.append(first)
            steps.stretches.append((stop - first, kwh))
            steps.sums[first] = total, known
            total, known, reached = total + kwh, known + stop - first, stop
            steps.sums[stop] = total, known
        return steps

    def until(self, day: int) -> tuple[float, int]:
        if found := self.sums.get(day):
            return found
        if (place := bisect_right(self.starts, day) - 1) < 0:
            return 0, 0
        first, (length, kwh) = self.starts[place], self.stretches[place]
        (total, known), days = self.sums[first], min(day - first, length)
        return total + kwh * days / length, known + days


class History:
    """Between two readings, use is spread evenly. A day that has a whole profile takes the profile's."""

    def __init__(self, data: MeterData, until: date) -> None:
        self.data, self.contract = data, data.contract
        # A fault may be compared with days after it.
        last = max([until, self.contract.start, *(one.comparable_end or until for one in data.faults)])
        self.known = Period(self.contract.start, last)
        self._origin, self._length = self.known.start.toordinal(), self.known.days

    @cached_property
    def _daily(self) -> NDArray[np.float64]:
        """kWh, NaN where unknown. Floats will do: only whole kWh leave this class."""
        daily = self._from_registers(self.data.registers)
        for row in self.data.profile_months:
            month = month_of(row.month)
            if row.channel == "kwh" and (part := month.overlap(self.known)):
                hourly = to_hourly(unpack(row), row.minutes)
                starts = [first_hour(day) - month.hours.start for day in month.each_day()]
                sums = np.where(
                    np.minimum.reduceat(hourly, starts) < 0, np.nan, np.add.reduceat(hourly, starts) / 1000
                )
                sums, days = sums[part.start.day - 1 : part.end.day], self._days(part)
                daily[days] = np.where(np.isnan(sums), daily[days], sums)
        for fault in self.data.faults:
            if (
                fault.kind == MeterFault.Kind.ENERGY
                and not fault.meter.reserve
                and (days := self._days(fault.days))
            ):
                reserve = self._from_registers(self.data.reserve_registers)[days]
                usual = self._days(comparable_period(self.data, fault))
                daily[days] = np.where(np.isnan(reserve), daily[usual].mean() if usual else np.nan, reserve)
        for link, own in self.data.sub_meters:
            child = History(own, self.known.end)
            if (part := link.period.overlap(self.known)) and (days := self._days(part)):
                daily[days] -= child._daily[child._days(part)]
        return daily

    def _from_registers(self, registers: list[RegisterData]) -> NDArray[np.float64]:
        total = None
        for register in registers:
            if register.code not in OTHER_REGISTERS:
                own = np.full(self.known.days, np.nan)
                for stretch, kwh in stretches(register):
                    if kwh is not None and (days := self._days(stretch)):
                        own[days] = float(kwh) / stretch.days
                # Unknown only where all are.
                total = own if total is None else np.fmax(np.fmax(total, own), total + own)
        return np.full(self.known.days, np.nan) if total is None else total

    @cached_property
    def _running(self) -> tuple[list[float], list[int]]:
        """Before each day: the kWh so far, and the number of unknown days."""
        daily = np.concatenate(([0], self._daily))
        unknown = np.isnan(daily)
        daily[unknown] = 0
        return daily.cumsum().tolist(), unknown.cumsum().tolist()

    @cached_property
    def _steps(self) -> "Steps | None":
        """The same without a figure for each day, where there are only registers that were read together."""
        data, daily = self.data, dict[Period, float]()
        if data.profile_months or data.faults or data.sub_meters:
            return None
        for register in data.registers:
            for stretch, kwh in stretches(register) if register.code not in OTHER_REGISTERS else ():
                if kwh is not None:
                    daily[stretch] = daily.get(stretch, 0) + float(kwh)
        return Steps.of(daily, self._origin)

    def _days(self, period: Period) -> slice | None:
        first, stop = period.start.toordinal() - self._origin, period.end.toordinal() - self._origin + 1
        first, stop = first if first > 0 else 0, stop if stop < self._length else self._length
        return slice(first, stop) if first < stop else None

    def measured(self, period: Period) -> tuple[float, int]:
        """The kWh of the contract's days in the period, and how many of those days are unknown."""
        days = self._days(period)
        if days is None:
            return 0, 0
        if steps := self._steps:
            (before, known_before), (after, known) = steps.until(days.start), steps.until(days.stop)
            return max(after - before, 0), days.stop - days.start - known + known_before
        kwh, unknown = self._running
        # Misread sub-meters may take off more than there was.
        return max(kwh[days.stop] - kwh[days.start], 0), unknown[days.stop] - unknown[days.start]

    def whole_kwh(self, period: Period) -> int | None:
        total, unknown = self.measured(period)
        return None if unknown or not (total or self._days(period)) else _rounded(total)

    def kwh(self, period: Period) -> Decimal | None:
        return None if (whole := self.whole_kwh(period)) is None else Decimal(whole)

    def annual_kwh(self, last_day: date) -> Decimal | None:
        """The year to that day, or all the use so far under a younger contract."""
        year = year_ending(last_day)
        total, unknown = self.measured(year)
        if unknown and self.contract.previous_annual_kwh is None:
            return None
        return _whole(total + float(self.contract.previous_annual_kwh or 0) * unknown / year.days)

    def utilisation(self, last_day: date, annual_kwh: Decimal) -> Decimal | None:
        """S_m: the year's energy over what the contracted power would give. None in the first year."""
        year, rows = year_ending(last_day), self.contract.all_terms
        if year.start < self.contract.start:
            return None
        kw_days = sum(
            part.days * Fraction(terms_on(self.contract, max(part.start, rows[0].valid_from)).power_kw or 0)
            for part in year.cut(row.valid_from for row in rows)
        )
        return round_to(Fraction(annual_kwh) / (kw_days * 24), 9) if kw_days else None

    def baseline_kwh(self, period: Period) -> Decimal | None:
        """The like period of the year before the point joined its group; 0 if it had no such year."""
        joined = joined_group_on(self.contract, period.start)
        if add_months(joined, -12) < self.contract.start:
            return Decimal(0)
        anniversaries = [add_months(joined, 12 * years) for years in range(period.end.year - joined.year + 1)]
        total = 0.0
        for part in period.cut(anniversaries):
            back = -12 * sum(day <= part.start for day in anniversaries)
            kwh, unknown = self.measured(
                Period(add_months(part.start, back), add_months(part.day_after, back) - DAY)
            )
            if unknown:
                return None
            total += kwh
        return _whole(total)


def joined_group_on(contract: Contract, day: date) -> date:
    current = terms_on(contract, day)
    joined = current.valid_from
    for row in reversed([row for row in contract.all_terms if row.valid_from < current.valid_from]):
        if row.group != current.group:
            break
        joined = row.valid_from
    return max(joined, contract.start)


def _whole(kwh: float) -> Decimal:
    return Decimal(_rounded(kwh))


def _rounded(kwh: float) -> int:
    """Half up, with room for the floats' own error."""
    return int(kwh + 0.500005)
