"""From contracts to draft invoices."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from django.db.models import Max, Q

from taryfikator.billing.documents.deposits import balances_in
from taryfikator.billing.documents.drafts import Draft, discard_drafts, store_drafts
from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.locks import lock_contracts
from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.documents.pending_charges import PendingCharge
from taryfikator.billing.drafting.deviations import note_deviations
from taryfikator.billing.drafting.models import BillRun, Problem
from taryfikator.billing.inputs.fingerprints import combined, fingerprints_of
from taryfikator.billing.inputs.preparer import Prepared, Preparer
from taryfikator.billing.inputs.schedule import (
    closed_period,
    instalments_of,
    last_prepaid_day,
    planned_period,
    with_billed_until,
)
from taryfikator.billing.ksef.xml.unfit_drafts import Stop, screen
from taryfikator.common.bulk import among
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import DAY, Period
from taryfikator.customers.models import Contract
from taryfikator.customers.supply import breaks_in, terms_on
from taryfikator.tariffs.rating.lines import Bill


class Drafter:
    """Gathers the drafts of some contracts, whose locks it takes. Use it in a transaction."""

    def __init__(self, contract_ids: Sequence[int], run: BillRun | None = None) -> None:
        ids = among(contract_ids)
        contracts = Contract.objects.filter(pk__in=ids)
        self._claim(contract_ids)
        billed = with_billed_until(contracts).values_list("pk", "billed_until")  # type: ignore[misc]
        self.preparer = Preparer({pk: until and until + DAY for pk, until in billed})
        self.run = run
        self._drafts: dict[Any, Draft] = {}
        self._periods_in_month: Counter[Any] = Counter()
        self._overtaken: list[int] = []

        self._pending: dict[int, list[PendingCharge]] = defaultdict(list)
        for charge in PendingCharge.objects.filter(contract__in=ids, document=None).order_by("pk"):
            self._pending[charge.contract_id].append(charge)

        special = Settlement.objects.filter(contract__in=ids).exclude(kind=Settlement.Kind.PERIOD)
        ends = special.order_by().values_list("kind", "contract").annotate(last=Max("end"))
        self._last_days = {(kind, contract): last for kind, contract, last in ends}
        self._forecasts: dict[int, list[Document]] = defaultdict(list)
        unsettled = special.unsettled_forecasts()
        for one in unsettled.select_related("document").prefetch_related("document__corrections"):
            self._forecasts[one.contract_id].append(one.document)

    def _claim(self, contract_ids: Sequence[int]) -> None:
        lock_contracts(Contract.objects.filter(pk__in=among(contract_ids)))
        self._fingerprints = fingerprints_of(contract_ids)

    def draft_due(self, contract_id: int, run: BillRun) -> Problem | None:
        """Drafts each period that is due, up to the first that cannot be billed."""
        period = Period(self.preparer.first_days[contract_id], run.until)
        try:
            for kind, period in self._due(self.preparer.contracts[contract_id], run.until):
                self.add(self.preparer.prepare(contract_id, period, kind))
                period = Period(period.day_after, max(period.day_after, run.until))
        except Refusal as refusal:
            return problem_from(refusal, contract_id, period, run)
        return None

    def _due(self, contract: Contract, until: date) -> Iterator[tuple[str, Period]]:
        start = self.preparer.first_days[contract.pk]
        while start <= min(until, contract.end or date.max):
            if (
                terms_on(contract, start).prepaid
                and (Settlement.Kind.PREPAID_ENERGY, contract.pk) in self._last_days
            ):
                # Purchases pay for the months. Only those after the last purchase are left to the run.
                kind, period = (
                    Settlement.Kind.PREPAID_MONTHS,
                    Period(start, last_prepaid_day(contract, start)),
                )
                if period.end > until:
                    return
                period = period.cut(breaks_in(contract, period))[0]
            else:
                kind, (period, leeway) = Settlement.Kind.PERIOD, planned_period(contract, start)
                if period.end > until:
                    yield from self._instalments_due(contract, period, until)
                    return
                period = closed_period(self.preparer.data[contract.pk], period, leeway)
            yield kind, period
            start = period.day_after

    def _instalments_due(
        self, contract: Contract, cycle: Period, until: date
    ) -> Iterator[tuple[str, Period]]:
        done = self._last_days.get((Settlement.Kind.FORECAST, contract.pk), date.min)
        for part in instalments_of(cycle) if contract.forecasts else ():
            if done < part.end <= until and contract.has_forecasts_on(part.end):
                yield Settlement.Kind.FORECAST, Period(max(part.start, done + DAY), part.end)

    def add(self, prepared: Prepared, key: Any = None) -> Draft:
        """Settlements with the same key go on one invoice."""
        contract, settlement, bill = prepared.contract, prepared.settlement, prepared.rate()
        self._check_forecasts(contract)
        key = key or self._key(contract, settlement)
        if key not in self._drafts:
            self._drafts[key] = self._new_draft(contract, settlement)
        self._fill(self._drafts[key], settlement, bill)
        return self._drafts[key]

    def _check_forecasts(self, contract: Contract) -> None:
        for forecast in self._forecasts.get(contract.pk, ()):
            is_anothers = (forecast.customer_id, forecast.issuer_id) != (
                contract.customer_id,
                contract.issuer_id,
            )
            if is_anothers and forecast.is_issued:
                text = msg("Forecast %(number)s names another buyer or company.", number=forecast.number)
                raise Refusal("invalid_input", text, "wrong_party")

    def _key(self, contract: Contract, settlement: Settlement) -> Any:
        if not contract.shares_invoice or settlement.kind == Settlement.Kind.FORECAST:
            return contract.pk, settlement.kind, settlement.start
        month = settlement.end.replace(day=1)
        self._periods_in_month[contract.pk, month] += 1
        turn = self._periods_in_month[contract.pk, month]
        return (
            contract.customer_id,
            contract.recipient_id,
            contract.issuer_id,
            contract.payment_days,
            month,
            turn,
        )

    def _new_draft(self, contract: Contract, settlement: Settlement) -> Draft:
        kind = Kind.FORECAST if settlement.kind == Settlement.Kind.FORECAST else Kind.INVOICE
        draft = Draft.under(contract, run=self.run, kind=kind)
        if contract.payment_days is not None:
            draft.document.payment_days = contract.payment_days
        return draft

    def _fill(self, draft: Draft, settlement: Settlement, bill: Bill) -> None:
        draft.add(bill, settlement)
        if settlement.kind == Settlement.Kind.FORECAST:
            return
        draft.add_pending(self._pending.pop(settlement.contract_id, ()))
        for forecast in self._forecasts.pop(settlement.contract_id, ()):
            if forecast.is_issued:
                draft.set_off(forecast)
            else:
                self._overtaken.append(forecast.pk)

    def drop_unfit(self) -> list[Stop]:
        """Drops the drafts that KSeF would refuse. Nothing may be added afterwards."""
        sound, stops = screen(list(self._drafts.values()))
        self._drafts = dict(enumerate(sound))
        return stops

    def store(self) -> None:
        if self._overtaken:
            discard_drafts(self._overtaken)
        for draft in self._drafts.values():
            # A prosumer's may rest on other contracts' rows too, so it is always worked out again.
            if all(
                one.kind == Settlement.Kind.PERIOD and not balances_in(one.results)
                for one in draft.settlements
            ):
                contract_ids = {one.contract_id for one in draft.settlements}
                draft.document.fingerprint = combined(self._fingerprints, contract_ids)
        store_drafts(list(self._drafts.values()))
        if self.run:
            note_deviations(list(self._drafts.values()), self.run)


def problem_from(refusal: Refusal, contract_id: int, period: Period, run: BillRun) -> Problem:
    return Problem(
        contract_id=contract_id,
        run=run,
        start=period.start,
        end=period.end,
        code=refusal.cause,
        message=refusal.message,
    )


def draft_contracts(run: BillRun, contract_ids: Sequence[int]) -> None:
    """Call it in a transaction. Contracts that share an invoice with these are drafted too."""
    sharing = Contract.objects.filter(pk__in=among(contract_ids), shares_invoice=True)
    together = Q(pk__in=[])
    for customer, issuer in sharing.values_list("customer", "issuer").distinct():
        together |= Q(customer=customer, issuer=issuer)
    siblings = Contract.objects.filter(together, shares_invoice=True).values_list("pk", flat=True)
    contract_ids = list({*contract_ids, *siblings})
    drafter = Drafter(contract_ids, run)
    problems = {pk: problem for pk in drafter.preparer.contracts if (problem := drafter.draft_due(pk, run))}
    problems |= {stop.contract_id: problem_from(*stop, run) for stop in drafter.drop_unfit()}
    drafter.store()
    Problem.objects.filter(contract__in=among(contract_ids), run__reason="").delete()
    Problem.objects.bulk_create(problems.values())
