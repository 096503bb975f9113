"""Rules that take part of the energy out of some charges."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Literal

import numpy as np

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.numbers import round_whole
from taryfikator.tariffs.rating.lines import Item
from taryfikator.tariffs.rating.quality import hours_in_zones, quality_clock
from taryfikator.tariffs.rating.rules.base import Codes, Rule
from taryfikator.tariffs.rating.schema import param
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.vocabulary import KWH_IN, QUALITY


class EndUse(Rule):
    """A generator or distributor owes some charges on what it and its customers use up, not on what it takes."""

    title = msg("An energy company's end use")
    rule: Literal["end_use"]
    charges: Codes = param("Charges", ("quality", "renewables", "cogeneration", "capacity"))

    def adjusts(self, span: Span) -> bool:
        return span.usage.end_use_kwh is not None

    def adjust(self, item: Item) -> Iterator[Item]:
        if item.code in self.charges and item.unit in KWH_IN:
            declared = item.span.usage.end_use_kwh or Decimal(0)
            if taken := sum(span.energy.total for span in item.span.siblings):
                kwh = item.quantity * Fraction(declared) / taken
            elif item.code == "capacity":
                kwh = Fraction(0)
            else:
                own_zones = hours_in_zones([item.span]) if item.code == QUALITY else {}
                zones = len(own_zones or item.span.energy.kwh) if item.zone else 1
                kwh = Fraction(declared) * item.span.share_of_days / zones
            step = msg("Charged on the declared end use of %(kwh)s kWh.", kwh=declared)
            item = item.changed(self.clause, step, quantity=kwh)
        yield item


class IndustrialRelief(Rule):
    title = msg("Relief for industrial customers")
    serves_terms = ("industrial_intensity_percent",)
    rule: Literal["industrial_relief"]
    charges: Codes = param("Charges", ("renewables", "cogeneration"))

    def adjusts(self, span: Span) -> bool:
        return span.terms.industrial_intensity_percent is not None

    def adjust(self, item: Item) -> Iterator[Item]:
        if item.code in self.charges and (share := item.span.find_rate("industrial_share")):
            step = msg(
                "At an energy intensity of %(intensity)s%%, %(share)s%% of the energy is charged.",
                intensity=item.span.terms.industrial_intensity_percent,
                share=share.price,
            )
            item = item.changed(self.clause, step, quantity=item.quantity * Fraction(share.price) / 100)
        yield item


class EnergyCluster(Rule):
    """Off until the statutory figure `cluster_relief` gives it a start date."""

    title = msg("Energy cluster")
    serves_terms = ("cluster_member",)
    rule: Literal["energy_cluster"]
    exempt_charges: Codes = param(
        "Charges not due on the cluster's own energy", ("renewables", "cogeneration")
    )
    reduced_charges: Codes = param("Charges reduced on it", ("network_variable", "quality"))

    def adjusts(self, span: Span) -> bool:
        switch = (
            span.figures.find("cluster_relief", span.period.start, {}) if span.terms.cluster_member else None
        )
        return bool(switch and switch.value)

    def adjust(self, item: Item) -> Iterator[Item]:
        if item.code in self.exempt_charges + self.reduced_charges:
            kwh = min(round_whole(self._relieved_kwh(item)), item.quantity)
            step = msg("The cluster's own generation takes off %(kwh)s kWh.", kwh=Decimal(round_whole(kwh)))
            item = item.changed(self.clause, step, quantity=item.quantity - kwh)
        yield item

    def _relieved_kwh(self, item: Item) -> Fraction:
        span, profile, taken = item.span, item.span.usage.profile, item.span.energy.hourly
        if profile is None or taken is None:
            raise Refusal(
                "incomplete_usage", msg("A cluster's member is settled hour by hour, which needs a profile.")
            )
        generated = profile.hourly(span.period, "cluster_generation_kwh")
        used = profile.hourly(span.period, "cluster_use_kwh")
        counted = (taken > 0) & (generated > 0) & (used > 0)
        if item.zone:
            clock = (quality_clock(span) if item.code == QUALITY else None) or span.zone_clock
            counted &= clock.zone_of_each_hour(span.period) == clock.calendar.zones.index(item.zone)
        relieved = Decimal(0)
        for hour in np.flatnonzero(counted):
            coverage = min(Decimal(int(generated[hour])) / int(used[hour]), Decimal(1))
            charged = Decimal(0)
            if item.code in self.reduced_charges:
                share = span.find_rate("cluster_share", cluster_coverage_percent=coverage * 100)
                charged = share.price if share else Decimal(100)
            relieved += int(taken[hour]) * coverage * (100 - charged) / 100
        return Fraction(relieved) / 1000 * span.energy.losses.energy
