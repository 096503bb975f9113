"""What a prosumer's deposit and store hold on a day.

Neither is a stored balance. Each is worked out from the opening balance and today's data for every period since, so a
mended reading or price reaches the later periods whatever was invoiced, and in whatever order.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.inputs.schedule import closed_period, periods_before, planned_period
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import join, msg
from taryfikator.common.periods import DAY, Period, add_months
from taryfikator.customers.models import Contract, ProsumerOpening
from taryfikator.customers.supply import breaks_in, terms_on
from taryfikator.customers.usage.history import History
from taryfikator.tariffs.rating.bill import Supply, rate_bill
from taryfikator.tariffs.rating.lines import Bill
from taryfikator.tariffs.rating.prosumers.deposit import Deposited
from taryfikator.tariffs.rating.prosumers.settling import idle_bill
from taryfikator.tariffs.rating.prosumers.store import Stored
from taryfikator.tariffs.rating.usage import Usage
from taryfikator.tariffs.rating.vocabulary import HOURLY_NET_BILLING, NET_METERING, RCEM

if TYPE_CHECKING:
    from taryfikator.billing.inputs.preparer import Preparer


class Held(NamedTuple):
    deposit: tuple[Deposited, ...] = ()
    store: tuple[Stored, ...] = ()

    @classmethod
    def after(cls, bill: Bill) -> "Held":
        return cls(bill.deposit.kept if bill.deposit else (), bill.store.kept if bill.store else ())


class Step(NamedTuple):
    """A period's bill as today's data gives it. A provisional one has no invoice yet, and adds nothing."""

    contract_id: int
    period: Period
    bill: Bill
    provisional: bool


class Course(NamedTuple):
    """`held` is what stands after the last step."""

    steps: list[Step]
    held: Held


def is_prosumer(contract: Contract) -> bool:
    return any(terms.settlement for terms in contract.all_terms)


def _continues(earlier: Contract, later: Contract) -> bool:
    """As when a contract is signed anew. Both are of one customer, point and company."""
    return (
        earlier.end == later.first_billed_day - DAY == later.start - DAY
        and bool(earlier.tariffs_on(later.start).sales_tariff_id) == bool(later.sales_tariff_id)
        and is_prosumer(earlier)
        and bool(terms_on(later, later.start).settlement)
    )


class Carrier:
    """Remembers the periods that it has worked out, so make one for each request or chunk of work.

    `load` gives a preparer with all the data of some contracts. Only one prosumer's is kept at a time.
    """

    def __init__(self, load: Callable[[Sequence[int]], "Preparer"]) -> None:
        self._load = load
        self._source: Preparer | None = None
        self._histories: dict[int, History] = {}
        self._bills: dict[tuple[int, Period, bool], Bill] = {}
        self._chains: dict[int, list[Contract]] = {}
        self._rows: dict[int, tuple[Held, list[tuple[str, Period, bool]]]] = {}

    def carried(self, contract: Contract, supply: Supply, period: Period, usage: Usage, kind: str) -> Usage:
        """The period's usage, with what the days before it left."""
        if kind not in (Settlement.Kind.PERIOD, Settlement.Kind.FORECAST) or not is_prosumer(contract):
            return usage
        held = self.course(contract, period.start - DAY).held
        return self._given(contract, supply, period, usage, held, kind == Settlement.Kind.FORECAST)

    def course(self, contract: Contract, until: date, *, as_invoiced: bool = False) -> Course:
        """Every period up to that day. With `as_invoiced`, those on no issued invoice are provisional."""
        steps, held = list[Step](), Held()
        chain = self.chain(contract)
        for one in chain[: chain.index(contract) + 1]:
            opening = self._stored(one)[0]
            held = Held(held.deposit + opening.deposit, held.store + opening.store)
            for period, provisional in self._periods(one, min(until, one.end or until), as_invoiced):
                if any(held) or _has_scheme(one, period):
                    key = (one.pk, period, provisional)
                    if key not in self._bills:
                        self._bills[key] = (self._guessed if provisional else self._rated)(one, period, held)
                    steps.append(Step(one.pk, period, self._bills[key], provisional))
                    held = Held.after(self._bills[key])
        return Course(steps, held)

    def chain(self, contract: Contract) -> list[Contract]:
        """The contracts that hand one deposit or store on, this one among them."""
        if contract.pk not in self._chains:
            alike = Contract.objects.filter(
                point=contract.point_id, customer=contract.customer_id, issuer=contract.issuer_id
            )
            chain, others = (
                [contract],
                list(alike.exclude(pk=contract.pk).prefetch_related("terms", "tariff_changes")),
            )
            while earlier := next((one for one in others if _continues(one, chain[0])), None):
                chain.insert(0, earlier)
            while later := next((one for one in others if _continues(chain[-1], one)), None):
                chain.append(later)
            self._chains |= dict.fromkeys((one.pk for one in chain), chain)
        return self._chains[contract.pk]

    def _stored(self, contract: Contract) -> tuple[Held, list[tuple[str, Period, bool]]]:
        """Its opening balance, and each billed period with its kind and whether it is issued."""
        if contract.pk not in self._rows:
            billed = Settlement.objects.billing_days().filter(contract=contract).order_by("start")
            periods = [
                (kind, Period(start, end), status == Document.Status.ISSUED)
                for kind, start, end, status in billed.values_list("kind", "start", "end", "document__status")
            ]
            self._rows[contract.pk] = _opening(contract), periods
        return self._rows[contract.pk]

    def _periods(self, contract: Contract, last: date, as_invoiced: bool) -> Iterator[tuple[Period, bool]]:
        """Those that were billed, and then those that a run would bill."""
        start = contract.first_billed_day
        for kind, billed, is_issued in self._stored(contract)[1]:
            days = Period(start, min(billed.end, contract.end or date.max))
            if days.days < 1 or (as_invoiced and not is_issued):
                continue
            # As a correction would cut them, where the contract has changed since.
            cuts = breaks_in(contract, days)
            if start < billed.start:
                cuts += periods_before(self._source_of(contract).data[contract.pk], start, billed.start)
            for period in days.cut(cuts):
                if period.end <= last:
                    start = period.day_after
                    if kind == Settlement.Kind.PERIOD:
                        yield period, False
            if days.end > last:
                break
        while start <= last:
            planned, leeway = planned_period(contract, start)
            period = closed_period(self._source_of(contract).data[contract.pk], planned, leeway)
            yield Period(start, min(period.end, last)), as_invoiced or period.end > last
            start = period.day_after

    def _source_of(self, contract: Contract) -> "Preparer":
        if self._source is None or contract.pk not in self._source.contracts:
            self._source, self._histories = self._load([one.pk for one in self.chain(contract)]), {}
        return self._source

    def _bill(self, contract: Contract, period: Period, held: Held, kind: str, provisional: bool) -> Bill:
        source = self._source_of(contract)
        history = self._histories.get(contract.pk)
        if history is None or history.known.end < period.end:
            until = max([period.end, *(billed.end for _kind, billed, _issued in self._stored(contract)[1])])
            history = self._histories[contract.pk] = History(source.data[contract.pk], until)
        found = source.gather(history, period, kind)
        usage = self._given(contract, found.supply, period, found.usage, held, provisional)
        bill = rate_bill(found.supply, period, usage)
        return Bill((), (), deposit=bill.deposit, store=bill.store)

    def _rated(self, contract: Contract, period: Period, held: Held) -> Bill:
        try:
            return self._bill(contract, period, held, Settlement.Kind.PERIOD, provisional=False)
        except Refusal as refusal:
            text = msg(
                "The deposit or store depends on the period %(start)s – %(end)s, which cannot be worked out.",
                start=period.start,
                end=period.end,
            )
            raise Refusal(refusal.code, join([text, refusal.message]), refusal.cause) from None

    def _guessed(self, contract: Contract, period: Period, held: Held) -> Bill:
        """From the use as measured, or else as forecast, or else with no use."""
        for kind in (Settlement.Kind.PERIOD, Settlement.Kind.FORECAST):
            with suppress(Refusal):
                return self._bill(contract, period, held, kind, provisional=True)
        return idle_bill(held.deposit, held.store, period, self._source_of(contract).catalogue.figures)

    def _given(
        self, contract: Contract, supply: Supply, period: Period, usage: Usage, held: Held, provisional: bool
    ) -> Usage:
        if not (any(held) or supply.has_scheme):
            return usage
        carries_on = period.end == contract.end and self.chain(contract)[-1] != contract
        values = held._asdict() | {"provisional": provisional, "carries_on": carries_on}
        had_store = held.store or any(terms.settlement == NET_METERING for _day, terms in supply.terms)
        if had_store and supply.terms[-1][1].is_net_billing and not provisional:
            # The store moves into the deposit, at the price of an earlier month.
            months = Period(add_months(period.start, -2), period.end)
            values["series"] = usage.series | self._source_of(contract).market.named([RCEM], months)
        return usage.model_copy(update=values)


def _has_scheme(contract: Contract, period: Period) -> bool:
    rows = contract.all_terms
    ends = [row.valid_from - DAY for row in rows[1:]] + [date.max]
    return any(
        row.settlement and period.overlap(Period(row.valid_from, end))
        for row, end in zip(rows, ends, strict=True)
    )


def _opening(contract: Contract) -> Held:
    rows = list(ProsumerOpening.objects.filter(contract=contract).order_by("month", "zone"))
    hourly = bool(rows) and terms_on(contract, contract.first_billed_day).settlement == HOURLY_NET_BILLING
    return Held(
        tuple(
            Deposited(month=row.month, value=row.value, left=row.left, hourly=hourly)
            for row in rows
            if row.value is not None and row.left is not None
        ),
        tuple(Stored(month=row.month, zone=row.zone, kwh=row.kwh) for row in rows if row.kwh),
    )
