"""A contract's losses, and the lump sum of a point with no meter, worked out as billing does."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.meter_files.csire import Values
from taryfikator.common.numbers import round_to
from taryfikator.common.periods import Period, month_of
from taryfikator.customers.models import Contract
from taryfikator.customers.registers import MAX_DEMAND, OTHER_REGISTERS
from taryfikator.customers.supply import breaks_in, supply_of
from taryfikator.customers.usage.gathering import gather_usage, history_needed_since
from taryfikator.customers.usage.history import History
from taryfikator.customers.usage.meter_data import MeterData, load_meter_data
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.rating.energy import measure
from taryfikator.tariffs.rating.rules.metering import Losses, UnmeteredUse
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.usage import Usage

LOSS_REGISTERS = ("transformer_loss_kwh", "transformer_loss_kvarh", "line_loss_kwh")


class Loss(NamedTuple):
    """What is added for each measured kWh or kW. It is negative where losses are taken off."""

    kwh: Fraction = Fraction(0)
    kw: Fraction = Fraction(0)
    kvarh: Fraction = Fraction(0)

    def on_register(self, code: str, volume: Decimal, kwh_taken: Decimal) -> Decimal:
        if code == "inductive_kvarh":
            return max(round_to(Fraction(kwh_taken) * self.kvarh, 4), -volume)
        share = self.kw if code == MAX_DEMAND else 0 if code in OTHER_REGISTERS else self.kwh
        return round_to(Fraction(volume) * share, 4)

    def on_profile(self, channels: dict[str, Values]) -> dict[str, Values]:
        if (taken := channels.get("kwh")) is None:
            return channels
        return channels | {
            name: _increased(channels[name], taken, share)
            for name, share in (("kwh", self.kwh), ("inductive_kvarh", self.kvarh))
            if name in channels and share
        }


def _increased(values: Values, taken: Values, share: Fraction) -> Values:
    """The running total is rounded, so that the day adds up. Gaps stay gaps."""
    ends = np.arange(1, len(values.watt_hours) + 1) * values.minutes
    running = np.cumsum(np.maximum(taken.watt_hours, 0))
    so_far = np.interp(ends, np.arange(len(running) + 1) * taken.minutes, np.append(0, running))
    added = np.diff(np.floor(so_far * share.numerator / share.denominator + 0.5), prepend=0).astype(np.int64)
    own = values.watt_hours
    return values._replace(watt_hours=np.where(own < 0, own, np.maximum(own + added, 0)))


class Unmeasured:
    def __init__(self, contracts: Iterable[Contract], since: date) -> None:
        self.since, self.catalogue = since, StoredCatalogue()
        self.contracts: dict[int, list[Contract]] = defaultdict(list)
        self._data: dict[int, MeterData] = {}
        self._has_loss_registers: dict[int, bool] = {}
        # A month's loss, or why it is not known.
        self._monthly: dict[tuple[int, Period], Loss | Message] = {}
        for contract in contracts:
            self.contracts[contract.point_id].append(contract)

    def loss_on(self, point: int, day: date) -> Loss:
        """Losses that a meter measures are known as a share only of a whole month."""
        if not any(map(self._measures_losses, self.contracts[point])):
            return self.loss(point, Period(day, day))
        key = point, month_of(day)
        if key not in self._monthly:
            try:
                self._monthly[key] = self.loss(*key)
            except Refusal as refusal:
                self._monthly[key] = refusal.message
        if not isinstance(found := self._monthly[key], Loss):
            raise Refusal("incomplete_usage", found)
        return found

    def loss(self, point: int, days: Period) -> Loss:
        """Where the terms change, each part weighs by its length, as it does in a bill from readings."""
        parts: list[tuple[int, Loss]] = []
        for contract, part in self._parts(point, days):
            is_measured = self._measures_losses(contract)
            spans = self._spans(contract, part, with_use=is_measured)
            parts += ((span.period.days, self._loss_in(span, is_measured=is_measured)) for span in spans)
        total = sum(length for length, _ in parts) or 1
        return Loss(*(sum(length * one[i] for length, one in parts) / Fraction(total) for i in range(3)))

    def lump_sum_periods(self, point: int, days: Period) -> Iterator[tuple[Contract, Period]]:
        """Each month, or a contract's part of it, that ends on one of the days."""
        for month in days.by_month():
            for contract, part in self._parts(point, month_of(month.start)):
                if days.holds(part.end) and self._spans(contract, part)[0].rule(UnmeteredUse):
                    yield contract, part

    def lump_sum(self, contract: Contract, days: Period) -> int:
        return sum(span.energy.total for span in self._spans(contract, days, with_use=True))

    def _parts(self, point: int, days: Period) -> Iterator[tuple[Contract, Period]]:
        for contract in self.contracts[point]:
            if own := days.overlap(Period(contract.start, contract.end or days.end)):
                yield from ((contract, part) for part in own.cut(breaks_in(contract, own)))

    def _meter_data(self, contract: Contract) -> MeterData:
        if contract.pk not in self._data:
            self._data = load_meter_data([contract], history_needed_since(contract, self.since))
        return self._data[contract.pk]

    def _measures_losses(self, contract: Contract) -> bool:
        if contract.pk not in self._has_loss_registers:
            registers = self._meter_data(contract).registers
            self._has_loss_registers[contract.pk] = any(one.code in LOSS_REGISTERS for one in registers)
        return self._has_loss_registers[contract.pk]

    def _spans(self, contract: Contract, days: Period, *, with_use: bool = False) -> list[Span]:
        supply = supply_of(contract, days, self.catalogue)
        spans = supply.spans(days, Usage())[0]
        if with_use:
            data = self._meter_data(contract)
            spans = supply.spans(days, gather_usage(data, History(data, days.end), spans).usage)[0]
            measure(spans, spans)
        return spans

    def _loss_in(self, span: Span, *, is_measured: bool) -> Loss:
        if not (rule := span.rule(Losses)) or not (span.terms.transformer_losses or span.terms.line_losses):
            return Loss()
        metered = Fraction(1)
        if is_measured:
            metered = Fraction(sum(sum(one.energy.metered.values()) for one in span.siblings))
        if not metered:
            raise Refusal("incomplete_usage", msg("No energy was measured of which they could be a share."))
        shares = rule.shares(span, metered)
        return Loss(shares.energy - 1, shares.power - 1, shares.kvarh / metered)
