"""The capacity fee (opłata mocowa)."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Literal, get_args

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg, verbatim
from taryfikator.common.periods import first_hour, is_working_day
from taryfikator.tariffs.rating.calendars import Hours, hours_in
from taryfikator.tariffs.rating.lines import Item, cite
from taryfikator.tariffs.rating.rules.base import Rule
from taryfikator.tariffs.rating.rules.charges import MonthCount, count_months, in_units, monthly_item
from taryfikator.tariffs.rating.schema import Number, param
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.vocabulary import KWH_IN, CapacityClass

CLASSES: tuple[str, ...] = get_args(CapacityClass)


class CapacityFee(Rule):
    title = msg("Capacity fee")
    rule: Literal["capacity_fee"]
    count: MonthCount = param("Months are counted", "days")
    lump_sum_up_to_kw: Number = param("Lump sum on low voltage up to, kW", Decimal(16))
    peak_hours: Hours = param("Peak hours of working days", "7-22")
    k1_below_percent: Number = param("K1: difference below, per cent", Decimal(5))
    k2_below_percent: Number = param("K2: difference below, per cent", Decimal(10))
    k3_below_percent: Number = param("K3: difference below, per cent", Decimal(15))

    def is_lump_sum(self, span: Span) -> bool:
        return span.is_small(self.lump_sum_up_to_kw)

    def looks_at_use(self, span: Span) -> bool:
        return not self.is_lump_sum(span)

    def items(self, span: Span) -> Iterator[Item]:
        if self.is_lump_sum(span):
            for part, months, step in count_months(span, self.count):
                yield monthly_item(part, part.rate("capacity", basis="monthly"), months, step, self.clause)
            return
        rate = in_units(span.rate("capacity", basis="energy"), *KWH_IN)
        by_span = {one: self._kwh_by_class(one) for one in (*span.earlier, span)}
        for name in sorted(by_span[span]):
            coefficient = span.rate("capacity_coefficient", capacity_class=name)
            step = msg(
                "Energy in hours %(hours)s of working days in class %(name)s, at %(rate)s × %(coefficient)s.",
                hours=self.peak_hours,
                name=name,
                rate=rate.price,
                coefficient=coefficient.price,
            )
            kwh = span.whole_part(lambda one, name=name: by_span[one].get(name, 0))  # type: ignore[misc]
            yield Item.at(
                span,
                rate,
                kwh,
                step,
                rate=rate.price * coefficient.price,
                clause=cite(self.clause, rate.clause),
                detail=verbatim(name),
            )

    def _kwh_by_class(self, span: Span) -> dict[str, Fraction]:
        usage, hourly, with_losses = span.usage, span.energy.hourly, span.energy.losses.energy
        if hourly is None:
            if usage.capacity_kwh is None:
                raise Refusal(
                    "incomplete_usage",
                    msg("The capacity fee needs a profile, or the energy used in peak hours (capacity_kwh)."),
                    "missing_register",
                    about="capacity_kwh",
                )
            if usage.kwh and usage.capacity_kwh > sum(usage.kwh.values()):
                raise Refusal(
                    "invalid_input", msg("The energy in peak hours is more than all the energy used.")
                )
            return {usage.capacity_class: Fraction(usage.capacity_kwh) * span.share_of_days * with_losses}
        peak_hours, by_class = hours_in(self.peak_hours), dict[str, Fraction]()
        # Clocks change on Sundays, so a working day has 24 hours.
        for day in filter(is_working_day, span.period.each_day()):
            offset = first_hour(day) - span.period.hours.start
            hours = hourly[offset : offset + 24]
            peak = int(hours[peak_hours].sum())
            name = self._class_of(peak, int(hours.sum()) - peak, len(peak_hours))
            by_class[name] = by_class.get(name, 0) + Fraction(peak, 1000) * with_losses
        return by_class

    def _class_of(self, peak_wh: int, other_wh: int, peak_hours: int) -> str:
        if other_wh:
            percent = (Fraction(peak_wh * (24 - peak_hours), other_wh * peak_hours) - 1) * 100
            limits = (self.k1_below_percent, self.k2_below_percent, self.k3_below_percent)
            for name, limit in zip(CLASSES, limits, strict=False):
                if percent < limit:
                    return name
        return CLASSES[-1]
