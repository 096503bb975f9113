"""A span is a stretch of a period in which the version, terms, season, rates and VAT all stay the same."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.numbers import Exact, round_whole
from taryfikator.common.periods import Period
from taryfikator.tariffs.rating.calendars import ZoneClock
from taryfikator.tariffs.rating.law import printed_levy_serves
from taryfikator.tariffs.rating.profile import WattHours
from taryfikator.tariffs.rating.rates import Rate, RateTable, missing_figure
from taryfikator.tariffs.rating.terms import Terms
from taryfikator.tariffs.rating.usage import Usage
from taryfikator.tariffs.rating.vocabulary import ALL_DAY, QUALITY, RATE_NAMES, Voltage, name_of

if TYPE_CHECKING:
    from taryfikator.tariffs.rating.rules.base import Rule
    from taryfikator.tariffs.rating.tariff import Version

SomeRule = TypeVar("SomeRule", bound="Rule")


class LossShares(NamedTuple):
    """What measured energy and power are multiplied by, and the kvarh to add for the whole period.

    `idle_kwh` are losses measured in a period with no metered energy, of which they could be a share.
    """

    energy: Fraction = Fraction(1)
    power: Fraction = Fraction(1)
    kvarh: Fraction = Fraction(0)
    steps: tuple[Message, ...] = ()
    idle_kwh: Fraction = Fraction(0)


NO_LOSSES = LossShares()


class Energy(NamedTuple):
    """`metered` and `hourly` are before losses; `kwh` is what is billed."""

    metered: Mapping[str, Fraction]
    source: Message
    hourly: WattHours | None = None
    losses: LossShares = NO_LOSSES
    kwh: Mapping[str, int] = {}

    @property
    def total(self) -> int:
        return sum(self.kwh.values())


NO_ENERGY = Energy({}, join([]))


@dataclass(eq=False)
class Span:
    period: Period
    version: "Version"
    figures: RateTable
    group_code: str = ""
    terms: Terms = field(default_factory=Terms)
    usage: Usage = field(default_factory=Usage)
    sells_energy: bool = False
    distributes: bool = False
    # All the spans of this tariff in the bill, and those that finish its last month.
    siblings: list["Span"] = field(default_factory=list, repr=False)
    rest_of_month: list["Span"] = field(default_factory=list, repr=False)
    energy: Energy = field(default=NO_ENERGY, repr=False)

    @property
    def whole_period(self) -> Period:
        return Period(self.siblings[0].period.start, self.siblings[-1].period.end)

    @property
    def share_of_days(self) -> Fraction:
        return Fraction(self.period.days, self.whole_period.days)

    @property
    def earlier(self) -> list["Span"]:
        return [span for span in self.siblings if span.period.end < self.period.start]

    def whole_part(self, exact: Callable[["Span"], Exact]) -> int:
        """This span's part in whole units, such that the parts add up to the rounded sum."""
        before = sum(Fraction(exact(span)) for span in self.earlier)
        return round_whole(before + Fraction(exact(self))) - round_whole(before)

    @cached_property
    def rules(self) -> tuple["Rule", ...]:
        return self.version.rules_of(self.group_code) if self.group_code else self.version.rules

    def rule(self, kind: type[SomeRule]) -> SomeRule | None:
        return self.version.first_rules(self.group_code).get(kind)  # type: ignore[return-value]

    def rules_with(self, hook: str) -> tuple["Rule", ...]:
        return self.version.rules_with(self.group_code, hook)

    def with_usage(self, usage: Usage) -> "Span":
        """A copy that keeps what was worked out from the tariff and the terms."""
        copy = object.__new__(Span)
        copy.__dict__.update(self.__dict__, usage=usage, energy=NO_ENERGY, rest_of_month=[])
        copy.__dict__.pop("facts", None)
        return copy

    def rules_of_kind(self, kind: type[SomeRule]) -> list[SomeRule]:
        return [rule for rule in self.rules if isinstance(rule, kind)]

    @property
    def voltage(self) -> Voltage:
        return self.terms.voltage or self.version.group(self.group_code).voltage or "low"

    @property
    def power_kw(self) -> Decimal:
        if self.terms.power_kw is None:
            raise Refusal(
                "invalid_input",
                msg("Group %(group)s needs the contracted power (power_kw).", group=self.group_code),
                "power_kw",
            )
        return self.terms.power_kw

    def is_small(self, up_to_kw: Decimal | int) -> bool:
        """A household, a point with no meter, or another on low voltage with no more power than that."""
        if self.facts["household"] or self.version.group(self.group_code).unmetered:
            return True
        return self.voltage == "low" and self.power_kw <= up_to_kw

    @cached_property
    def zone_of_each_hour(self) -> NDArray[np.intp]:
        return self.zone_clock.zone_of_each_hour(self.period).astype(np.intp)

    @cached_property
    def zone_clock(self) -> ZoneClock:
        terms = self.terms
        calendar = self.version.calendar_of(self.group_code)
        return ZoneClock(calendar, terms.clock or self.version.clock, terms.days_off, terms.night_hours)

    @cached_property
    def facts(self) -> dict[str, Any]:
        facts: dict[str, Any] = {"season": self.version.season_on(self.period.start)}
        if not self.group_code:
            return facts
        terms, price_sets = self.terms, self.version.price_sets
        facts.update(
            voltage=self.voltage,
            phases=terms.phases,
            metering=terms.metering,
            cycle=terms.cycle,
            power_kw=terms.power_kw,
            price_set=terms.price_set or (price_sets[0].code if price_sets else None),
            household=self.version.group(self.group_code).purpose == "household",
            energy_intensive=terms.energy_intensive,
            industrial_intensity_percent=terms.industrial_intensity_percent,
            annual_kwh=self.usage.annual_kwh,
            utilisation=self.usage.utilisation,
        )
        for rule in self.rules_with("settle_facts"):
            rule.settle_facts(self, facts)
        return facts

    @cached_property
    def vat(self) -> Rate:
        return self.figure("vat", supply="electricity" if self.sells_energy else "other")

    def figure(self, code: str, **facts: Any) -> Rate:
        return self.figures.figure(code, self.period.start, **facts)

    def figure_at_approval(self, code: str) -> Rate:
        """The figure that the tariff prints, or else the one in force when it was approved."""
        printed = self.version.table.find(code, self.period.start, {})
        if printed and printed.value is not None:
            return printed
        approval = self.version.approval
        if approval is None or approval.decided_on is None:
            raise Refusal(
                "missing_rate",
                msg(
                    "Tariff %(tariff)s has no date of approval, on which “%(name)s” depends.",
                    tariff=self.version.slug,
                    name=name_of(code, RATE_NAMES),
                ),
            )
        return self.figures.figure(code, approval.decided_on)

    def find_rate(self, charge: str, *, zone: str = "", group: str = "", **facts: Any) -> Rate | None:
        """`zone` is the group's. Of the quality rate, this gives the one for the whole day."""
        if charge == QUALITY:
            return self._find(charge, ALL_DAY, zone or ALL_DAY, group, facts)
        return self._find(charge, zone, zone, group, facts)

    def _find(
        self, charge: str, statutory_zone: str, zone: str, group: str, facts: Mapping[str, Any]
    ) -> Rate | None:
        day, known, version = self.period.start, {**self.facts, **facts}, self.version
        is_statutory = charge in version.statutory_charges
        if is_statutory and (figure := self.figures.find(charge, day, known, zone=statutory_zone)):
            return figure
        printed = version.table.find(charge, day, known, group=group or self.group_code, zone=zone)
        if printed and is_statutory and not printed_levy_serves(version, printed, self.figures, day):
            return None
        return printed

    def rate(self, charge: str, *, zone: str = "", group: str = "", **facts: Any) -> Rate:
        return self._present(self.find_rate(charge, zone=zone, group=group, **facts), charge, zone, group)

    def quality_rate(self, zone: str) -> Rate:
        """In one of the quality rate's own zones."""
        return self._present(self._find(QUALITY, zone, zone, "", {}), QUALITY, zone, "")

    def _present(self, rate: Rate | None, charge: str, zone: str, group: str) -> Rate:
        if rate is None and charge in self.version.statutory_charges:
            raise missing_figure(name_of(charge, RATE_NAMES), self.period.start)
        if rate is None or rate.value is None:
            what: list[Message | str] = [name_of(charge, RATE_NAMES)]
            if group or self.group_code:
                what.append(group or self.group_code)
            if zone:
                what.append(self.version.zone_name(zone))
            raise Refusal(
                "missing_rate",
                msg(
                    "Tariff %(tariff)s has no rate for %(what)s on %(day)s.",
                    tariff=self.version.slug,
                    what=join(what, ", "),
                    day=self.period.start,
                ),
            )
        return rate


def total_kwh(spans: Sequence[Span]) -> tuple[tuple[str, int], ...]:
    """By zone."""
    totals: dict[str, int] = {}
    for span in spans:
        for zone, kwh in span.energy.kwh.items():
            totals[zone] = totals.get(zone, 0) + kwh
    return tuple(totals.items())
