"""The usual row of a move: a new contract at a new point. It is checked with no queries of its own."""

from collections import Counter
from collections.abc import Collection, Hashable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from taryfikator.common.bulk import new
from taryfikator.common.errors import Refusal
from taryfikator.common.tables.model_rows import checked_row
from taryfikator.common.tables.reading import Record
from taryfikator.common.tables.sheets import NEW, Plan
from taryfikator.customers.metering.bulk_readings import Dial, Dials, Row, judge, readings_by_day
from taryfikator.customers.models import (
    Contract,
    ContractTerms,
    Customer,
    DeliveryPoint,
    Meter,
    Reading,
    Register,
)
from taryfikator.customers.preferences import email_is_the_default
from taryfikator.customers.sheets.contract_columns import (
    CONTRACT_FIELDS,
    POINT_FIELDS,
    TARIFF_SCOPES,
    TERMS_FIELDS,
    buyer_in,
    picked,
    readings_in,
    with_points_address,
)
from taryfikator.customers.sheets.contract_links import group_named, issuer_named, tariff_named
from taryfikator.customers.sheets.customers import new_customer, with_address_split
from taryfikator.customers.supply import spans_for
from taryfikator.customers.usage.prosumers import prosumers_registers
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.rating.bill import check_terms

IN_ORDER = (Customer, DeliveryPoint, Contract, ContractTerms, Meter, Register, Reading)
# What a contract and its terms hold, but no tariff looks at.
NOT_RATED = ("number", "previous_annual_kwh", "payment_days")


class Unusual(Exception):
    """The row is left for `ContractSheet.store`, which also says what is wrong with it."""


class NewContracts:
    """For one batch. `taken_as_stored` are the numbers of customers whom a trial's earlier batches would add."""

    def __init__(self, catalogue: StoredCatalogue, taken_as_stored: Collection[str]) -> None:
        self.catalogue, self.taken_as_stored = catalogue, taken_as_stored
        self.today = timezone.localdate()
        self.prefers_email = email_is_the_default(self.today)
        self.links: dict[tuple[str, str | None], models.Model] = {}
        self.register_codes: dict[Hashable, tuple[str, ...]] = {}

    def plan(self, records: Sequence[Record]) -> Plan:
        numbers, codes, buyers = (
            Counter(record.values[key] for record in records) for key in ("number", "point", "customer")
        )
        # One that is stored already then counts twice.
        numbers.update(Contract.objects.filter(number__in=list(numbers)).values_list("number", flat=True))
        codes.update(DeliveryPoint.objects.filter(code__in=list(codes)).values_list("code", flat=True))
        self.customers = Customer.objects.in_bulk(list(buyers), field_name="number")
        outcomes, parts, awaited = [], [], set()
        for record in records:
            values, buyer = record.values, record.values["customer"]
            if numbers[values["number"]] == codes[values["point"]] == 1 and buyer not in awaited:
                with suppress(Unusual, Refusal, ValidationError):
                    parts.append(self._rows_of(values))
                    outcomes.append((record, NEW))
            # A new customer may take the address of their first row's point, so later rows wait for that one.
            if buyer not in self.customers and values.get("customer_name"):
                awaited.add(buyer)
        return Plan(outcomes, parts, IN_ORDER)

    def _rows_of(self, values: Mapping[str, Any]) -> list[models.Model]:
        if values.get("recipient"):
            raise Unusual
        address = with_address_split(picked(values, POINT_FIELDS))
        point = checked_row(DeliveryPoint, {"code": values["point"], **address})
        customer, is_new = self._customer(values, point)
        contract = self._contract(values, customer, point)
        valid_from = values.get("valid_from") or contract.start
        group = group_named(values["group"], contract.ruling_tariff_on(valid_from), self.catalogue)
        given = picked(values, TERMS_FIELDS) | {"valid_from": valid_from, "group": group}
        terms = checked_row(ContractTerms, given, contract=contract)
        rows = [point, contract, terms, *self._meter(values, terms, self._checked(values, terms))]
        self.customers[customer.number] = customer
        return [customer, *rows] if is_new else rows

    def _customer(self, values: Mapping[str, Any], point: DeliveryPoint) -> tuple[Customer, bool]:
        number, given = values["customer"], buyer_in(values)
        if customer := self.customers.get(number):
            if any(getattr(customer, name) != value for name, value in with_address_split(given).items()):
                raise Unusual
            return customer, False
        if "name" in given:
            given = with_points_address(given, point) | {"number": number}
            return new_customer(given, prefers_email=self.prefers_email), True
        if given or number not in self.taken_as_stored:
            raise Unusual
        return new(Customer, number=number), False

    def _contract(self, values: Mapping[str, Any], customer: Customer, point: DeliveryPoint) -> Contract:
        tariffs = {role: self._link(role, values[role]) for role in TARIFF_SCOPES if values.get(role)}
        links = {"customer": customer, "point": point, "issuer": self._link("issuer", values.get("issuer"))}
        contract = checked_row(
            Contract, picked(values, ("number", "start", *CONTRACT_FIELDS)), **links, **tariffs
        )
        # The table's constraints, for each of which Django would ask the database.
        if not tariffs or min(contract.end or contract.start, contract.first_billed_day) < contract.start:
            raise Unusual
        return contract

    def _link(self, name: str, typed: str | None) -> models.Model:
        if (name, typed) not in self.links:
            row = issuer_named(typed) if name == "issuer" else tariff_named(typed or "")
            field: Any = Contract._meta.get_field(name)
            field.validate(row.pk, None)
            self.links[name, typed] = row
        return self.links[name, typed]

    def _checked(self, values: Mapping[str, Any], terms: ContractTerms) -> tuple[str, ...]:
        """Gives the codes of the registers that the terms need. Neighbours mostly have the same terms."""
        most = terms.contract.point.connection_power_kw
        if most is not None and (terms.power_kw or 0) > most:
            raise Unusual
        names = ("start", *TARIFF_SCOPES, *CONTRACT_FIELDS, *TERMS_FIELDS)
        key = repr([values[name] for name in names if name in values and name not in NOT_RATED])
        if key not in self.register_codes:
            spans = spans_for(terms, self.catalogue)
            check_terms(spans)
            zones = spans[0].zone_clock.calendar.zones
            self.register_codes[key] = (*zones, *prosumers_registers(terms, zones))
        return self.register_codes[key]

    def _meter(
        self, values: Mapping[str, Any], terms: ContractTerms, codes: Sequence[str]
    ) -> list[models.Model]:
        contract = terms.contract
        rows = [Row(*reading) for reading in readings_in(values, contract.first_billed_day)]
        if not values.get("meter"):
            if rows:
                raise Unusual
            return []
        given = {"number": values["meter"], **picked(values, ("multiplier",))}
        meter = checked_row(Meter, given, point=contract.point)
        registers = {code: new(Register, meter=meter, code=code) for code in codes}
        dials = Dials(meter.number, {code: Dial(one, []) for code, one in registers.items()})
        readings = judge(dials, rows, self.today)
        if len(readings) != len(rows):
            raise Unusual
        return [meter, *registers.values(), *chain.from_iterable(readings_by_day(readings))]
