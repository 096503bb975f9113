from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from copy import copy
from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.errors import Refusal
from taryfikator.common.identifiers import point_code_warning
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.periods import add_months
from taryfikator.common.tables.matching import Spread
from taryfikator.common.tables.model_columns import labelled
from taryfikator.common.tables.model_rows import named_row, update_row
from taryfikator.common.tables.reading import Column, Record
from taryfikator.common.tables.sheets import NEW, UNCHANGED, UPDATED, Plan, Queued, Sheet
from taryfikator.customers.amending.dated_terms import copy_of
from taryfikator.customers.data_changes import note_meter
from taryfikator.customers.metering.readings import Outcome, Recorded, find_register, record_reading
from taryfikator.customers.models import Contract, ContractTerms, Customer, DeliveryPoint, Meter, Reading
from taryfikator.customers.sheets.contract_columns import (
    BUYER_KEYS,
    CONTRACT_FIELDS,
    POINT_FIELDS,
    TARIFF_SCOPES,
    TERMS_FIELDS,
    buyer_in,
    contract_columns,
    picked,
    readings_in,
    with_points_address,
)
from taryfikator.customers.sheets.contract_links import group_named, issuer_named, tariff_named
from taryfikator.customers.sheets.customers import store_customer, with_address_split
from taryfikator.customers.sheets.new_contracts import NewContracts
from taryfikator.customers.sheets.zones import guess_zones
from taryfikator.customers.supply import check_against_tariffs, zones_of
from taryfikator.customers.usage.prosumers import prosumers_registers
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.models import Tariff


class ContractSheet(Sheet):
    """A row for each set of terms. It also makes the customer, the point and the meter, and their first readings."""

    title = _("contracts")
    identity = ("number", "valid_from")
    most_rows_one_by_one = 20
    spread = Spread("reading", kind="reading_zone", day="reading_date", gathered=True)
    permissions = dict.fromkeys(BUYER_KEYS, ("customers.add_customer", "customers.change_customer")) | {
        "reading": ("customers.add_reading", "customers.change_reading")
    }

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.catalogue = StoredCatalogue()
        self.customers_on_trial: set[str] = set()

    def columns(self) -> list[Column]:
        return contract_columns()

    def usual_values(self, keys: Collection[str]) -> dict[str, str]:
        """An operator's own tariff, where it has just one."""
        own = Tariff.objects.filter(company__issues_invoices=True)
        found = {role: own.filter(scope__in=scopes)[:2] for role, scopes in TARIFF_SCOPES.items()}
        if set(found) & set(keys):
            return {}
        return {role: tariffs[0].slug for role, tariffs in found.items() if len(tariffs) == 1}

    def guess_kinds(self, headings: Sequence[str]) -> list[str]:
        return guess_zones(headings)

    def claims_of(self, record: Record) -> list[tuple[Hashable, Hashable]]:
        """Also its customer's details, and the point's one sale and one distribution from that day."""
        values = record.values
        said = [((values["customer"], name, "customer"), value) for name, value in buyer_in(values).items()]
        served = [
            ((values["point"], values["start"], role), values["number"])
            for role in TARIFF_SCOPES
            if values.get(role)
        ]
        return [*super().claims_of(record), *said, *served]

    def plan(self, records: Sequence[Record]) -> Plan:
        if self.is_on_trial:
            self.customers_on_trial.update(
                one.values["customer"] for one in records if one.values.get("customer_name")
            )
        return NewContracts(self.catalogue, self.customers_on_trial).plan(records)

    def store(self, values: dict[str, Any]) -> str | Queued:
        point = DeliveryPoint.objects.filter(code=values["point"]).first() or DeliveryPoint(
            code=values["point"]
        )
        outcomes = [update_row(point, with_address_split(picked(values, POINT_FIELDS)))]
        contract = Contract.objects.filter(number=values["number"]).first() or Contract()
        customer, outcome = self._store_customer(values, point)
        links: dict[str, Any] = {"customer": customer, "point": point}
        for name in TARIFF_SCOPES:
            if name in values:
                links[name] = values[name] and tariff_named(values[name])
        if "recipient" in values:
            typed = values["recipient"]
            links["recipient"] = typed and named_row(customer.recipients, typed, name=typed)
        if values.get("issuer") or not contract.pk:
            links["issuer"] = issuer_named(values.get("issuer"))
        made = update_row(contract, picked(values, ("number", "start", *CONTRACT_FIELDS)) | links)
        outcomes += (outcome, made)
        valid_from = values["valid_from"] = values.get("valid_from") or contract.start
        terms = contract.terms.filter(valid_from=valid_from).first() or _terms_after(contract, valid_from)
        group = group_named(values["group"], contract.ruling_tariff_on(valid_from), self.catalogue)
        outcomes.append(update_row(terms, picked(values, TERMS_FIELDS) | {"group": group}))
        check_against_tariffs(terms, self.catalogue)
        if values.get("meter"):
            outcomes.append(self._store_meter(terms, values))
        readings = self._store_readings(contract, values)
        if doubt := next((one.doubt for one in readings if one.doubt), None):
            return Queued(doubt)
        outcomes += (UNCHANGED if one.outcome == Outcome.UNCHANGED else UPDATED for one in readings)
        return NEW if made == NEW else UNCHANGED if set(outcomes) == {UNCHANGED} else UPDATED

    def _store_customer(self, values: Mapping[str, Any], point: DeliveryPoint) -> tuple[Customer, str]:
        number, given = values["customer"], buyer_in(values)
        customer = Customer.objects.filter(number=number).first()
        if customer is None and "name" in given:
            customer, given = Customer(number=number), with_points_address(given, point)
        elif customer is None and number in self.customers_on_trial:
            # Another row brings this customer. The stand-in is rolled back with the trial.
            return Customer.objects.create(number=number), UNCHANGED
        customer = customer or named_row(Customer, number, number=number)
        return customer, store_customer(customer, given) if given else UNCHANGED

    def _store_readings(self, contract: Contract, values: Mapping[str, Any]) -> list[Recorded]:
        recorded, number = [], values.get("meter")
        for day, zone, value in readings_in(values, contract.first_billed_day):
            register = find_register(point=contract.point, day=day, code=zone, meter_number=number)
            method = (register.readings.filter(date=day).first() or Reading()).method
            recorded.append(record_reading(register=register, day=day, value=value, method=method))
        return recorded

    def remark_on(self, values: Mapping[str, Any]) -> Message | None:
        remarks = [one for one in (point_code_warning(values["point"]), _doubt_about_start(values)) if one]
        return join(remarks) if remarks else None

    def _store_meter(self, terms: ContractTerms, values: dict[str, Any]) -> str:
        point = terms.contract.point
        meter = point.meters.filter(number=values["meter"]).last()
        if meter is None and (other := point.meters.filter(removed_on=None, reserve=False).first()):
            raise Refusal(
                "invalid_input",
                msg("The point already has meter %(number)s. Record its replacement.", number=other.number),
            )
        meter = meter or Meter(point=point, number=values["meter"])
        before = copy(meter)
        outcome = update_row(meter, {"multiplier": values["multiplier"]} if "multiplier" in values else {})
        if outcome == UPDATED:
            note_meter(meter, before)
        if outcome == NEW:
            zones = zones_of(terms, self.catalogue)
            for code in (*zones, *prosumers_registers(terms, zones)):
                meter.registers.create(code=code)
        return outcome

    def rows_of(self, queryset: Any) -> Iterator[dict[str, Any]]:
        contracts = queryset.select_related(
            "customer", "recipient", "point", "issuer", "sales_tariff", "distribution_tariff"
        )
        for contract in contracts.prefetch_related("terms", "point__meters").iterator(chunk_size=1000):
            meter = next(
                (meter for meter in contract.point.meters.all() if not (meter.removed_on or meter.reserve)),
                None,
            )
            links = {
                "customer": contract.customer.number,
                "recipient": contract.recipient and contract.recipient.name,
                "point": contract.point.code,
                "issuer": contract.issuer.slug,
                "sales_tariff": contract.sales_tariff and contract.sales_tariff.slug,
                "distribution_tariff": contract.distribution_tariff and contract.distribution_tariff.slug,
                "meter": meter and meter.number,
                "multiplier": meter and meter.multiplier,
            }
            for terms in contract.terms.all():
                zones = {"reactive_zones": ", ".join(terms.reactive_zones)}
                yield labelled(contract.point) | labelled(terms) | labelled(contract) | links | zones


def _doubt_about_start(values: Mapping[str, Any]) -> Message | None:
    """An earlier yearly use beside a contract that is not a year old suggests that its first day is the move's."""
    if not values.get("previous_annual_kwh"):
        return None
    if add_months(values["start"], 12) <= (values.get("billing_start") or timezone.localdate()):
        return None
    return msg(
        "The earlier yearly use does not count for days before the contract's first day, %(day)s, so it may pay "
        "the fees of the lowest band of use. If the contract is older, give its true first day, and put the day "
        "on which billing starts here in “billed here from”.",
        day=values["start"],
    )


def _terms_after(contract: Contract, day: date) -> ContractTerms:
    """New terms start as a copy of those before them, so that a file need only give what changes."""
    return copy_of(contract.terms.filter(valid_from__lt=day).last() or ContractTerms(contract=contract))
