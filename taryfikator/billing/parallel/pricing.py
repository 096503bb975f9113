"""Pricing the days that the old system billed, by billing's own code. It stores nothing."""

from collections.abc import Collection, Mapping
from datetime import date
from typing import Any, NamedTuple

from taryfikator.billing.documents.snapshots import Bases
from taryfikator.billing.inputs.carrying import is_prosumer
from taryfikator.billing.inputs.preparer import Preparer, load_contracts
from taryfikator.billing.inputs.schedule import LEEWAY, closed_period, planned_period
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import DAY, Period, add_months
from taryfikator.customers.models import Contract
from taryfikator.customers.supply import breaks_in, terms_on
from taryfikator.tariffs.rating.bill import Supply
from taryfikator.tariffs.rating.law import months_in
from taryfikator.tariffs.rating.lines import Bill
from taryfikator.tariffs.rating.vocabulary import NET_METERING

LONGEST_FORECAST_DAYS = 31 + LEEWAY.days


class Priced(NamedTuple):
    """One contract. With no periods, none of its own ends in the month."""

    contract: Contract
    periods: list[Period]
    bills: list[Bill]
    readings: list[dict[str, Any]]
    refusal: Refusal | None = None


class UnstoredBases(Bases):
    def id_for(self, supply: Supply) -> int:
        return 0


class Pricer:
    """`given` has the periods that the file names for each contract, if any."""

    def __init__(self, month: Period, given: Mapping[int, Collection[Period]]) -> None:
        self.month, self.given = month, given
        self.contracts = load_contracts(given)
        self._starts = {pk: self._usual_start(one) for pk, one in self.contracts.items()}
        self._taken_over = {pk: one.first_billed_day for pk, one in self.contracts.items()}
        for pk, one in self.contracts.items():
            # Only in memory. A prosumer's deposit and store are carried from the day of their opening balance.
            if not is_prosumer(one) or one.first_billed_day > self._starts[pk]:
                one.billing_start = self._starts[pk]
        self.preparer = Preparer(self._starts, contracts=self.contracts)
        self.preparer.bases = UnstoredBases()

    def price(self, contract_id: int) -> Priced:
        priced = Priced(self.contracts[contract_id], [], [], [])
        try:
            priced.periods.extend(self._periods(priced.contract))
            for period in priced.periods:
                self._check_the_store(priced.contract, period)
                prepared = self.preparer.prepare(contract_id, period)
                priced.bills.append(prepared.rate())
                priced.readings.extend(prepared.settlement.shown["readings"])
        except Refusal as refusal:
            return priced._replace(refusal=refusal)
        return priced

    def _cycle_months(self, contract: Contract) -> int:
        """0 for a cycle shorter than a month."""
        rows = [row for row in contract.all_terms if row.valid_from <= self.month.end]
        return int(months_in(rows[-1].cycle)) if rows else 1

    def _usual_start(self, contract: Contract) -> date:
        if given := self.given[contract.pk]:
            return max(min(one.start for one in given), contract.start)
        months = self._cycle_months(contract)
        if months and contract.reading_day:
            start = add_months(self.month.start.replace(day=contract.reading_day), -months) + DAY
        else:
            start = add_months(self.month.day_after, -max(months, 1))
        return max(start, contract.start)

    def _periods(self, contract: Contract) -> list[Period]:
        running = Period(contract.start, contract.end or date.max)
        if given := self.given[contract.pk]:
            parts = filter(None, (one.overlap(running) for one in _joined(given)))
            settled = (part for part in parts if not self._is_a_forecast(contract, part))
            return [period for part in settled for period in part.cut(breaks_in(contract, part))]
        data, start = self.preparer.data[contract.pk], self._starts[contract.pk]
        if start > contract.start:
            start = closed_period(data, Period(contract.start, start - DAY), LEEWAY).day_after
        periods = []
        while start <= running.end:
            planned, leeway = planned_period(contract, start)
            if planned.end > self.month.end:
                break
            period = closed_period(data, planned, leeway)
            if planned.end >= self.month.start:
                periods.append(period)
            start = period.day_after
        return periods if self._is_settled_now(contract, periods) else []

    def _is_settled_now(self, contract: Contract, periods: list[Period]) -> bool:
        """A long cycle ended in the old system if the meter was read at its two ends, and not between them."""
        if self._cycle_months(contract) <= 1 or not periods:
            return True
        opened, closed = periods[0].start - DAY, periods[-1].end
        registers = self.preparer.data[contract.pk].registers
        days = {day for register in registers for day in register.states if opened <= day <= closed}
        return days == {opened, *(one.end for one in periods)}

    def _is_a_forecast(self, contract: Contract, period: Period) -> bool:
        """Taking one for a settlement would leave the cycle's earlier months unbilled."""
        is_short = period.days <= LONGEST_FORECAST_DAYS
        goes_on = period.end != contract.end and self._cycle_months(contract) > 1
        return is_short and goes_on and contract.has_forecasts_on(period.end)

    def _check_the_store(self, contract: Contract, period: Period) -> None:
        is_later = self._taken_over[contract.pk] > period.start
        if is_later and terms_on(contract, period.start).settlement == NET_METERING:
            text = msg(
                "The prosumer's store of energy is known only from %(day)s.",
                day=self._taken_over[contract.pk],
            )
            raise Refusal("invalid_input", text)


def _joined(periods: Collection[Period]) -> list[Period]:
    """A charge whose rate changed has shorter periods, inside its invoice's."""
    joined: list[Period] = []
    for one in sorted(periods):
        if joined and one.start <= joined[-1].end:
            joined[-1] = Period(joined[-1].start, max(one.end, joined[-1].end))
        else:
            joined.append(one)
    return joined
