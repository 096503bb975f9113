"""From contracts to draft invoices."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

from django.db.models import QuerySet

from taryfikator.billing.documents.drafts import Draft, store_drafts
from taryfikator.billing.documents.models import Settlement
from taryfikator.billing.documents.snapshots import Bases, inputs_of
from taryfikator.billing.runs.models import BillRun, Problem
from taryfikator.billing.runs.schedule import closed_period, planned_period, with_billed_until
from taryfikator.common.errors import Refusal
from taryfikator.common.periods import DAY, Period, add_months, month_of
from taryfikator.customers.models import Contract
from taryfikator.customers.supply import permitted_outages, supply_of
from taryfikator.customers.usage.gathering import (
    Gathered,
    gather_usage,
    history_needed_since,
    unknown_history,
)
from taryfikator.customers.usage.history import History
from taryfikator.customers.usage.meter_data import MeterData, load_meter_data
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.rating.bill import Supply, rate_bill
from taryfikator.tariffs.rating.lines import Bill
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.usage import Usage

MONTHS_ON_CHART = 13


class Prepared(NamedTuple):
    """All that a period's invoice is made from. The settlement is not yet stored."""

    contract: Contract
    settlement: Settlement
    supply: Supply
    usage: Usage

    def rate(self) -> Bill:
        try:
            return rate_bill(self.supply, self.settlement.period, self.usage)
        except Refusal as refusal:
            if refusal.cause == "annual_kwh":
                raise unknown_history() from None
            raise


class Drafter:
    """Holds what many contracts need, read in a fixed number of queries. `first_days` is by contract."""

    def __init__(self, first_days: dict[int, date | None], catalogue: StoredCatalogue | None = None) -> None:
        self.catalogue, self.bases = catalogue or StoredCatalogue(), Bases()
        related = ("customer", "point", "issuer", "sales_tariff", "distribution_tariff")
        contracts = (
            Contract.objects.filter(pk__in=list(first_days))
            .select_related(*related)
            .prefetch_related("terms")
        )
        self.contracts = {contract.pk: contract for contract in contracts.order_by("pk")}
        self.first_days = {pk: first_days[pk] or one.first_billed_day for pk, one in self.contracts.items()}
        needed = (history_needed_since(self.contracts[pk], day) for pk, day in self.first_days.items())
        self.data = load_meter_data(list(self.contracts.values()), min(needed, default=date.max))

    def prepare(self, contract_id: int, period: Period) -> Prepared:
        data = self.data[contract_id]
        supply, history = supply_of(data.contract, period, self.catalogue), History(data, period.end)
        by_tariff = supply.spans(period, Usage())
        gathered = gather_usage(data, history, by_tariff[0])
        settlement = Settlement(
            contract=data.contract,
            start=period.start,
            end=period.end,
            group=supply.group,
            basis_id=self.bases.id_for(supply),
            inputs=inputs_of(supply, gathered.usage),
            shown=_shown(data, history, by_tariff, gathered),
        )
        return Prepared(data.contract, settlement, supply, gathered.usage)

    def invoice(self, prepared: Prepared, run: BillRun | None) -> Draft:
        contract = prepared.contract
        draft = Draft.between(contract.issuer, contract.customer, run=run)
        if contract.payment_days is not None:
            draft.document.payment_days = contract.payment_days
        draft.add(prepared.rate(), prepared.settlement)
        return draft

    def due(self, contract_id: int, run: BillRun) -> Iterator[Draft | Problem]:
        """A draft for each period that is due, up to the first that cannot be billed."""
        contract, start = self.contracts[contract_id], self.first_days[contract_id]
        while start <= min(run.until, contract.end or date.max):
            period = Period(start, run.until)
            try:
                period, leeway = planned_period(contract, start)
                if period.end > run.until:
                    return
                period = closed_period(self.data[contract_id], period, leeway)
                yield self.invoice(self.prepare(contract_id, period), run)
            except Refusal as refusal:
                yield problem_from(refusal, contract, period, run)
                return
            start = period.day_after


def problem_from(refusal: Refusal, contract: Contract, period: Period, run: BillRun) -> Problem:
    return Problem(
        contract=contract,
        run=run,
        start=period.start,
        end=period.end,
        code=refusal.cause,
        message=refusal.message,
    )


def lock_contracts(contracts: QuerySet[Contract]) -> None:
    """Two runs at once take turns over a contract, and the second finds it billed."""
    list(contracts.select_for_update(no_key=True, of=["self"]).order_by("pk").values_list("pk"))


def draft_contracts(run: BillRun, contract_ids: Sequence[int]) -> None:
    """Call it in a transaction."""
    contracts = Contract.objects.filter(pk__in=contract_ids)
    lock_contracts(contracts)
    billed = with_billed_until(contracts).values_list("pk", "billed_until")  # type: ignore[misc]
    drafter = Drafter({pk: until and until + DAY for pk, until in billed})
    outcomes = [outcome for pk in drafter.contracts for outcome in drafter.due(pk, run)]
    store_drafts([outcome for outcome in outcomes if isinstance(outcome, Draft)])
    Problem.objects.filter(contract__in=contract_ids).delete()
    Problem.objects.bulk_create(outcome for outcome in outcomes if isinstance(outcome, Problem))


def _shown(
    data: MeterData, history: History, by_tariff: list[list[Span]], gathered: Gathered
) -> dict[str, Any]:
    contract, point, last = data.contract, data.contract.point, by_tariff[0][-1]
    first_month = max(add_months(month_of(last.period.end).start, 1 - MONTHS_ON_CHART), contract.start)
    months = [
        (f"{part.start:%Y-%m}", history.kwh(part)) for part in Period(first_month, last.period.end).by_month()
    ]
    profile, power = gathered.usage.profile, last.terms.power_kw
    versions = {span.version.slug: span.version.name for spans in by_tariff for span in spans}
    return {
        "contract": contract.number,
        "point": {"code": point.code, "name": point.name, "address": point.address},
        "power_kw": None if power is None else f"{power:f}",
        "tariffs": [[slug, name] for slug, name in versions.items()],
        "zones": [[zone, last.version.zone_name(zone).to_json()] for zone in last.version.zone_names],
        "readings": [counted.shown() for counted in gathered.counted],
        "profile_minutes": profile and profile.minutes,
        "months": [[month, None if kwh is None else int(kwh)] for month, kwh in months],
        "outages": permitted_outages(contract, last) if last.distributes else None,
    }
