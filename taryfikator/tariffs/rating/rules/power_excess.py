"""Charges for drawing more than the contracted power."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.numbers import round_whole, trimmed
from taryfikator.common.periods import WARSAW, Period, month_of
from taryfikator.tariffs.rating.lines import Item, cite
from taryfikator.tariffs.rating.profile import Profile
from taryfikator.tariffs.rating.rules.base import Codes, Rule
from taryfikator.tariffs.rating.rules.charges import in_units
from taryfikator.tariffs.rating.schema import Number, param
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.terms import Terms
from taryfikator.tariffs.rating.usage import Usage


class Peak(NamedTuple):
    """`hour` is numbered as in `Period.hours`, and `kw` is as metered."""

    hour: int
    kw: Fraction
    excess_kw: Fraction


def _when(peak: Peak) -> Message:
    moment = datetime.fromtimestamp(peak.hour * 3600, WARSAW)
    return join([moment.date(), f"{moment:%H:%M}", "–", trimmed(peak.kw, 3), "kW"])


class PowerExcess(Rule):
    """The largest hourly excesses of each month, or a multiple of the one that a register shows."""

    title = msg("Contracted power exceeded")
    serves_terms = ("power_control", "hourly_demand")
    rule: Literal["power_excess"]
    largest: Annotated[int, Field(ge=1, le=744)] = param("Largest excesses counted in a month", 10)
    rate_multiplier: Number = param("Multiplier of the fixed rate", Decimal(1))
    monitored_groups: Codes = param("Groups whose power must be monitored", ())
    any_profile: bool = param("Also in other groups, where a profile shows it", False)
    hourly_profile: bool = param("An hourly profile shows the excess", True)
    whole_kw: bool = param("Power is rounded to whole kW", False)
    register_once_a_month: bool = param("A register's excess is paid once in a calendar month", False)

    @property
    def groups_named(self) -> Codes:
        return super().groups_named + self.monitored_groups

    def is_shown_by(self, profile: Profile | None, terms: Terms) -> bool:
        return profile is not None and (self.hourly_profile or terms.hourly_demand or profile.minutes == 15)

    def looks_at_use(self, span: Span) -> bool:
        control = span.terms.power_control
        if span.group_code in self.monitored_groups or control:
            return True
        by_profile = self.any_profile and self.is_shown_by(span.usage.profile, span.terms)
        return control is None and (span.usage.max_kw is not None or by_profile)

    def items(self, span: Span) -> Iterator[Item]:
        if not self.looks_at_use(span):
            return
        if self.is_shown_by(span.usage.profile, span.terms):
            charged = [self._from_profile(span, piece) for piece in span.period.by_month()]
        elif span.usage.max_kw is not None:
            charged = [self._from_register(span, span.usage.max_kw)]
        else:
            raise Refusal(
                "incomplete_usage",
                msg(
                    "Power is monitored in group %(group)s, but no maximum demand (max_kw) is given.",
                    group=span.group_code,
                ),
                "missing_register",
                about="max_kw",
            )
        for kw, step in charged:
            if kw > 0:
                yield self._item(span, kw, step)

    def _item(self, span: Span, kw: Fraction, step: Message) -> Item:
        fixed = in_units(span.rate("network_fixed"), "kW-month", "MW-month")
        per_kw = fixed.price if fixed.unit == "kW-month" else fixed.price / 1000
        price = msg(
            "Priced at %(times)s × the fixed network rate %(rate)s.", times=self.rate_multiplier, rate=per_kw
        )
        return Item.at(
            span,
            fixed,
            kw,
            step,
            price,
            code="power_excess",
            unit="kW",
            rate=per_kw * self.rate_multiplier,
            clause=cite(self.clause, fixed.clause),
        )

    def _excess(
        self, span: Span, measured_kw: Fraction | Decimal, allowance: Fraction = Fraction(0)
    ) -> Fraction:
        drawn = Fraction(measured_kw) * span.energy.losses.power
        limit = Fraction(span.power_kw) + allowance
        return max((Fraction(round_whole(drawn)) if self.whole_kw else drawn) - limit, Fraction(0))

    def _largest(self, excesses: Iterable[Fraction]) -> list[Fraction]:
        return sorted(filter(None, excesses), reverse=True)[: self.largest]

    def _before_period(self, span: Span) -> list[Fraction]:
        """Excesses that an earlier period of the same month has paid for."""
        return self._largest(self._excess(span.siblings[0], kw) for kw in span.usage.earlier_peaks_kw)

    def _from_register(self, span: Span, max_kw: Decimal) -> tuple[Fraction, Message]:
        allowance = allowance_kw(span.usage, span.whole_period)
        excess = Fraction(0) if allowance is None else self._excess(span, max_kw, allowance)
        steps = [
            msg(
                "The register shows %(drawn)s kW against %(power)s kW; excess: %(times)s × %(excess)s kW.",
                drawn=max_kw,
                power=span.power_kw,
                times=self.largest,
                excess=trimmed(excess),
            ),
            *span.energy.losses.steps,
        ]
        # A register's excess belongs to the month of its reading, so a new month starts afresh.
        same_month = month_of(span.whole_period.start).holds(span.whole_period.end)
        if self.register_once_a_month and same_month and (paid := self._before_period(span)):
            excess -= paid[0]
            steps.append(msg("Already charged for this month: %(kw)s kW.", kw=trimmed(paid[0])))
        return self.largest * excess * span.share_of_days, join(steps)

    def _from_profile(self, span: Span, piece: Period) -> tuple[Fraction, Message]:
        month = month_of(piece.start)
        paid = self._before_period(span) if month.holds(span.whole_period.start) else []
        for earlier in span.earlier:
            if overlap := earlier.period.overlap(month):
                paid = self._largest(paid + [peak.excess_kw for peak in self._peaks(earlier, overlap)])
        own = self._peaks(span, piece)
        largest = self._largest(paid + [peak.excess_kw for peak in own])
        peaks = sorted(own[: self.largest], key=lambda peak: peak.hour)
        steps = [
            msg(
                "Largest excesses over %(power)s kW in %(month)s: %(excesses)s kW.",
                power=span.power_kw,
                month=f"{month.start:%m.%Y}",
                excesses=join((trimmed(kw, 3) for kw in largest), " + "),
            ),
            *([msg("Highest demands: %(peaks)s.", peaks=join(map(_when, peaks), "; "))] if peaks else []),
            *span.energy.losses.steps,
        ]
        if paid:
            steps.append(msg("Already charged for this month: %(kw)s kW.", kw=trimmed(sum(paid))))
        return sum(largest, Fraction(0)) - sum(paid), join(steps)

    def _peaks(self, span: Span, period: Period) -> list[Peak]:
        """Hours above the contracted power, the highest first."""
        profile = span.usage.profile
        assert profile is not None
        demands = profile.hourly if span.terms.hourly_demand else profile.hourly_peaks
        peaks = []
        for part in period.cut(exemption_edges(span.usage)):
            if (allowance := allowance_kw(span.usage, part)) is not None:
                watts = demands(part)
                for place in np.argsort(-watts, kind="stable")[: self.largest].tolist():
                    kw = Fraction(int(watts[place]), 1000)
                    if excess := self._excess(span, kw, allowance):
                        peaks.append(Peak(part.hours[place], kw, excess))
        return sorted(peaks, key=lambda peak: -peak.excess_kw)


def exemption_edges(usage: Usage) -> list[date]:
    return [day for one in usage.exemptions for day in (one.start, one.period.day_after)]


def allowance_kw(usage: Usage, period: Period) -> Fraction | None:
    """The power free of charge on top of the contract's. None if any excess is free."""
    allowances = [
        exemption.allowance_kw
        for exemption in usage.exemptions
        if exemption.charge == "power_excess" and exemption.period.overlap(period)
    ]
    return None if None in allowances else Fraction(max(filter(None, allowances), default=0))
