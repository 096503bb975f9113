"""Energy stores, which pay on what they lose and not on what they take."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Literal

import numpy as np

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.numbers import round_to, round_whole, trimmed
from taryfikator.tariffs.rating.lines import Item
from taryfikator.tariffs.rating.rules.base import Codes, Rule
from taryfikator.tariffs.rating.schema import param
from taryfikator.tariffs.rating.spans import Span


class Storage(Rule):
    title = msg("Energy store")
    serves_terms = ("storage", "storage_with_generation")
    rule: Literal["storage"]
    net_charges: Codes = param("Charges on energy taken less energy fed back", ("network_variable",))
    exempt_charges: Codes = param("Charges that storing does not pay", ())

    def adjusts(self, span: Span) -> bool:
        return span.terms.storage or span.terms.storage_with_generation

    def adjust(self, item: Item) -> Iterator[Item]:
        total = sum(span.energy.total for span in item.span.siblings)
        taken, fed = _taken_and_fed(item.span, total)
        flows = {"taken": trimmed(taken, 3), "fed": trimmed(fed, 3)}
        if item.code == "network_fixed":
            factor = round_to(1 - min(fed / taken, Fraction(1)), 2) if taken else Decimal(0)
            step = msg("Energy store: K = 1 − %(fed)s / %(taken)s = %(factor)s.", factor=factor, **flows)
            yield item.changed(self.clause, step, quantity=item.quantity * Fraction(factor))
        elif item.code in self.net_charges and item.unit != "month":
            share = (total - min(fed, taken)) / total if total else 0
            step = msg(
                "The store took %(taken)s kWh and fed back %(fed)s kWh, which is not charged.", **flows
            )
            yield item.changed(self.clause, step, quantity=round_whole(item.quantity * share))
        elif item.code not in self.exempt_charges or (taken < total and item.unit == "month"):
            yield item
        elif taken < total:
            step = msg("Only energy for other purposes than storing is charged.")
            yield item.changed(
                self.clause, step, quantity=round_whole(item.quantity * (total - taken) / total)
            )


def _taken_and_fed(span: Span, total_kwh: int) -> tuple[Fraction, Fraction]:
    """What the store took from the network and fed into it, over the whole period."""
    usage, period = span.usage, span.whole_period
    if span.terms.storage_with_generation:
        taken, fed = _beside_generation(span)
        return min(taken, Fraction(total_kwh)), fed
    if usage.export_kwh is not None:
        fed = Fraction(usage.export_kwh)
    elif usage.profile is not None:
        fed = Fraction(round_whole(Fraction(int(usage.profile.intervals(period, "export_kwh").sum()), 1000)))
    else:
        raise Refusal(
            "incomplete_usage", msg("An energy store needs the energy that it fed back (export_kwh).")
        )
    if usage.pumped_m3 is not None or usage.turbine_m3 is not None:
        if usage.pumped_m3 is None or not usage.turbine_m3:
            raise Refusal(
                "incomplete_usage", msg("A pumped store needs both volumes of water: pumped and total.")
            )
        fed *= Fraction(usage.pumped_m3) / Fraction(usage.turbine_m3)
    if (usage.other_use_kwh or 0) > total_kwh:
        raise Refusal("invalid_input", msg("The energy for other purposes is more than all the energy used."))
    return total_kwh - Fraction(usage.other_use_kwh or 0), fed


def _beside_generation(span: Span) -> tuple[Fraction, Fraction]:
    profile, period = span.usage.profile, span.whole_period
    if profile is None:
        raise Refusal("incomplete_usage", msg("A store beside a generator is settled from a profile."))
    taken = np.minimum(profile.intervals(period), profile.intervals(period, "storage_in_kwh")).sum()
    channels = ("export_kwh", "storage_out_kwh", "generation_kwh")
    fed_wh = sum(
        Decimal(exported) * released / (released + generated)
        for exported, released, generated in zip(
            *(profile.intervals(period, channel).tolist() for channel in channels), strict=True
        )
        if released
    )
    return Fraction(round_whole(Fraction(int(taken), 1000))), Fraction(round_whole(Fraction(fed_wh) / 1000))
