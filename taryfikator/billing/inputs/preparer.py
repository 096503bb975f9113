"""From what is stored about contracts to the inputs of rating."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from functools import lru_cache, partial
from typing import Any, NamedTuple

from taryfikator.billing.documents.models import Settlement
from taryfikator.billing.documents.snapshots import Bases, inputs_of, rate_as, with_its_items
from taryfikator.billing.forecasts.estimating import forecast_usage
from taryfikator.billing.forecasts.models import ExpectedUse
from taryfikator.billing.inputs.assessed_use import with_assessed_use
from taryfikator.billing.inputs.carrying import Carrier
from taryfikator.billing.inputs.market_prices import forecast_series, notes_on_prices, series_for, with_series
from taryfikator.billing.inputs.models import AssessedUse
from taryfikator.billing.inputs.prepaid_use import prepaid_usage
from taryfikator.billing.items.models import ContractItem
from taryfikator.billing.items.selecting import stored_items
from taryfikator.common.bulk import among, new
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message
from taryfikator.common.periods import Period, add_months, month_of
from taryfikator.customers.models import Contract, ContractTerms, Reading, TariffChange
from taryfikator.customers.models.prices import AgreedPrices, with_offers
from taryfikator.customers.profiles import doubtful_intervals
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
from taryfikator.tariffs.market.stored import MarketPrices
from taryfikator.tariffs.models import Company, Tariff
from taryfikator.tariffs.rating.bill import Supply
from taryfikator.tariffs.rating.law import months_in, subscription_is_sellers
from taryfikator.tariffs.rating.lines import Bill
from taryfikator.tariffs.rating.series import PriceSeries
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.usage import NO_USAGE, Usage

MONTHS_ON_CHART = 13


class Prepared(NamedTuple):
    """All that a period's invoice is made from. The settlement is not yet stored."""

    contract: Contract
    settlement: Settlement
    supply: Supply
    usage: Usage

    def rate(self) -> Bill:
        try:
            bill = rate_as(self.settlement.kind, self.supply, self.settlement.period, self.usage)
            return with_its_items(bill, self.settlement)
        except Refusal as refusal:
            parts = refusal.parts or [refusal]
            if any(one.cause == "annual_kwh" for one in parts):
                told = [unknown_history() if one.cause == "annual_kwh" else one for one in parts]
                raise Refusal.of_all(told) from None
            raise


class Found(NamedTuple):
    """A period's usage as its own days give it, with what its document says of that."""

    supply: Supply
    usage: Usage
    by_tariff: list[list[Span]]
    gathered: Gathered
    notes: Sequence[Message]


class Preparer:
    """Holds what many contracts need, read in a fixed number of queries. `first_days` is by contract."""

    def __init__(
        self,
        first_days: Mapping[int, date | None],
        catalogue: StoredCatalogue | None = None,
        contracts: dict[int, Contract] | None = None,
    ) -> None:
        self.catalogue, self.bases = catalogue or StoredCatalogue(), Bases()
        self.market = MarketPrices()
        self.carrier = Carrier(partial(_from_the_start, self.catalogue, self.market))
        self.contracts = contracts or load_contracts(first_days)
        self.first_days = {
            pk: max(first_days[pk] or date.min, one.first_billed_day) for pk, one in self.contracts.items()
        }
        needed = (history_needed_since(self.contracts[pk], day) for pk, day in self.first_days.items())
        self.data = load_meter_data(list(self.contracts.values()), min(needed, default=date.max))
        self._assessed: dict[int, list[AssessedUse]] = defaultdict(list)
        for one in AssessedUse.objects.filter(contract__in=among(first_days)):
            self._assessed[one.contract_id].append(one)
        self._items: dict[int, list[ContractItem]] = defaultdict(list)
        for item in ContractItem.objects.filter(contract__in=among(first_days)):
            self._items[item.contract_id].append(item)

    def prepare(
        self,
        contract_id: int,
        period: Period,
        kind: str = Settlement.Kind.PERIOD,
        bought: Mapping[str, Any] | None = None,
        assumed: Mapping[str, Any] | None = None,
    ) -> Prepared:
        """`bought` is a prepaid purchase's energy by zone, and `assumed` the prices that a forecast took."""
        data = self.data[contract_id]
        history = History(data, period.end)
        supply, usage, by_tariff, gathered, notes = self.gather(history, period, kind, bought, assumed)
        usage = self.carrier.carried(data.contract, supply, period, usage, kind)
        settlement = new(
            Settlement,
            kind=kind,
            contract=data.contract,
            start=period.start,
            end=period.end,
            group=supply.group,
            basis_id=self.bases.id_for(supply),
            inputs=inputs_of(supply, usage)
            | stored_items(self._items[contract_id], data.contract, period, kind),
            shown=_shown(data, history, by_tariff, gathered, notes),
        )
        return Prepared(data.contract, settlement, supply, usage)

    def gather(
        self,
        history: History,
        period: Period,
        kind: str,
        bought: Mapping[str, Any] | None = None,
        assumed: Mapping[str, Any] | None = None,
    ) -> Found:
        data, contract_id = history.data, history.contract.pk
        supply = supply_of(data.contract, period, self.catalogue)
        by_tariff = supply.spans(period, NO_USAGE)
        if kind == Settlement.Kind.PERIOD:
            gathered = gather_usage(data, history, by_tariff[0])
            usage, notes = with_assessed_use(gathered.usage, by_tariff[0][0], self._assessed[contract_id])
            gathered, notes = gathered._replace(usage=usage), [*gathered.notes, *notes]
        else:
            usage, notes = (
                forecast_usage(data, history, by_tariff[0][0])
                if kind == Settlement.Kind.FORECAST
                else prepaid_usage(history, by_tariff[0][0], bought)
            )
            gathered = Gathered(usage, [])
        is_forecast = kind == Settlement.Kind.FORECAST
        series = (forecast_series if is_forecast else series_for)(supply, period, self.market)
        series |= {name: PriceSeries(**prices) for name, prices in (assumed or {}).items() if name in series}
        usage, notes = with_series(usage, series), [*notes, *notes_on_prices(supply, is_forecast=is_forecast)]
        return Found(supply, usage, by_tariff, gathered, notes)

    def prepare_again(self, old: Settlement) -> Prepared | None:
        """From today's data. None if the contract no longer has any of its days."""
        contract, first = self.contracts[old.contract_id], old
        # An earlier correction may have cut days off, which no later invoice bills.
        while first.corrects:
            first = first.corrects
        period = first.period.overlap(Period(contract.start, contract.end or date.max))
        if period is None:
            return None
        bought = old.inputs.get("usage", {}).get("kwh") if old.kind == old.Kind.PREPAID_ENERGY else None
        # Prices published since do not make an issued forecast wrong.
        assumed = old.inputs.get("usage", {}).get("series") if old.kind == old.Kind.FORECAST else None
        kept = assumed if assumed and old.document.is_issued else None
        return self.prepare(old.contract_id, period, old.kind, bought, kept)


def _from_the_start(
    catalogue: StoredCatalogue, market: MarketPrices, contract_ids: Sequence[int]
) -> Preparer:
    """It is no method, so that a preparer is in no cycle of references, and is freed as soon as it is done."""
    other = Preparer(dict.fromkeys(contract_ids), catalogue)
    other.market = market
    return other


def load_contracts(contract_ids: Collection[int]) -> dict[int, Contract]:
    """With all that billing reads of them. They share their few companies and tariffs."""
    if not contract_ids:
        return {}
    ids, companies, tariffs = among(contract_ids), Company.objects.in_bulk(), Tariff.objects.in_bulk()
    rows = Contract.objects.filter(pk__in=ids).select_related("customer", "point", "recipient").order_by("pk")
    contracts: dict[int, Any] = {contract.pk: contract for contract in rows}
    for contract in contracts.values():
        contract.loaded_terms, contract.loaded_expected_uses, contract.loaded_tariff_changes = [], [], []
        contract.loaded_agreed_prices = []
        contract._state.fields_cache.update(
            issuer=companies[contract.issuer_id],
            sales_tariff=tariffs.get(contract.sales_tariff_id),
            distribution_tariff=tariffs.get(contract.distribution_tariff_id),
        )
    for terms in ContractTerms.objects.filter(contract__in=ids):
        terms._state.fields_cache["contract"] = contracts[terms.contract_id]
        contracts[terms.contract_id].loaded_terms.append(terms)
    for change in TariffChange.objects.filter(contract__in=ids):
        change._state.fields_cache.update(
            sales_tariff=tariffs.get(change.sales_tariff_id or 0),
            distribution_tariff=tariffs.get(change.distribution_tariff_id or 0),
        )
        contracts[change.contract_id].loaded_tariff_changes.append(change)
    for agreed in with_offers(AgreedPrices.objects.filter(contract__in=ids)):
        contracts[agreed.contract_id].loaded_agreed_prices.append(agreed)
    for expected in ExpectedUse.objects.filter(contract__in=ids):
        contracts[expected.contract_id].loaded_expected_uses.append(expected)
    return contracts


@lru_cache(maxsize=1024)
def _months(start: date, end: date) -> list[tuple[str, Period]]:
    return [(f"{part.start:%Y-%m}", part) for part in Period(start, end).by_month()]


def _shown(
    data: MeterData,
    history: History,
    by_tariff: list[list[Span]],
    gathered: Gathered,
    notes: Sequence[Message],
) -> dict[str, Any]:
    contract, point, last = data.contract, data.contract.point, by_tariff[0][-1]
    first_month = max(add_months(month_of(last.period.end).start, 1 - MONTHS_ON_CHART), contract.start)
    months = [[label, history.whole_kwh(part)] for label, part in _months(first_month, last.period.end)]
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
        "months": months,
        "outages": permitted_outages(contract, last) if last.distributes else None,
        "notes": [note.to_json() for note in notes],
    } | _for_the_customer(data, history, by_tariff, gathered)


def _for_the_customer(
    data: MeterData, history: History, by_tariff: list[list[Span]], gathered: Gathered
) -> dict[str, Any]:
    """What the law has an invoice tell. Only what applies is kept."""
    contract, last = data.contract, by_tariff[0][-1]
    period = last.whole_period
    facts: dict[str, Any] = {}
    if gathered.usage.profile:
        facts["doubtful_intervals"] = doubtful_intervals(data.profile_months, period)
    if last.sells_energy:
        versions = {span.version.slug: span.version for spans in by_tariff for span in spans}
        last_year = period.a_year_earlier
        facts["sale"] = {
            "subscriptions": [
                slug for slug, one in versions.items() if subscription_is_sellers(one, last.figures)
            ],
            "household": last.version.group(last.group_code).purpose == "household"
            or last.terms.purpose == "household",
            "term": [day and day.isoformat() for day in (contract.start, contract.end)],
            "last_year_kwh": history.whole_kwh(last_year) if last_year.start >= contract.start else None,
        }
        facts["may_leave_forecasts"] = _may_leave_forecasts(data, last)
    return {name: value for name, value in facts.items() if value}


def _may_leave_forecasts(data: MeterData, last: Span) -> bool:
    contract = data.contract
    if not (contract.forecasts and not contract.forecasts_until and months_in(last.terms.cycle) > 1):
        return False
    return bool(data.profile_months) or any(
        register.meter.remote
        or any(state.method == Reading.Method.REMOTE for state in register.states.values())
        for register in data.registers
        if not register.meter.removed_on
    )
