import re
from collections.abc import Iterator, Mapping
from copy import copy
from typing import Any

from django.utils.translation import gettext_lazy as _

from taryfikator.common.errors import Refusal
from taryfikator.common.identifiers import clean_point_code, point_code_warning
from taryfikator.common.messages import Message, msg
from taryfikator.common.tables.cells import to_code, to_text
from taryfikator.common.tables.reading import Column
from taryfikator.common.tables.sheets import (
    NEW,
    UNCHANGED,
    UPDATED,
    Sheet,
    column_for,
    labelled,
    named_row,
    update_row,
)
from taryfikator.customers.amending.dated_terms import copy_of
from taryfikator.customers.data_changes import note_meter
from taryfikator.customers.models import Contract, ContractTerms, Customer, DeliveryPoint, Meter
from taryfikator.customers.sheets.customers import ADDRESS_ALIASES
from taryfikator.customers.supply import check_against_tariffs, zones_of
from taryfikator.customers.usage.prosumers import prosumers_registers
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.models import Company, Tariff

CONTRACT_FIELDS = (
    "end",
    "billing_start",
    "previous_annual_kwh",
    "reading_day",
    "payment_days",
    "successor_takes_over",
    "shares_invoice",
    "forecasts",
    "forecasts_until",
    "signed_on",
)
POINT_FIELDS = (
    "name",
    "street",
    "postcode",
    "city",
    "connection_group",
    "connection_power_kw",
    "loss_limit_percent",
)
FIRST_TERMS = ("power_kw", "phases", "fuse_a", "cycle")
NOT_PLAIN = ("id", "contract", "group", "reactive_zones", *FIRST_TERMS)
OTHER_TERMS = tuple(
    field.name for field in ContractTerms._meta.concrete_fields if field.name not in NOT_PLAIN
)
TERMS_FIELDS = ("group", "reactive_zones", *FIRST_TERMS, *OTHER_TERMS)


class ContractSheet(Sheet):
    """A row for each set of terms. It also makes the delivery point and the meter, if they are new."""

    title = _("contracts")
    identity = ("number", "valid_from")

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.catalogue = StoredCatalogue()

    def columns(self) -> list[Column]:
        tariffs = ", ".join(Tariff.objects.values_list("slug", flat=True))
        return [
            column_for(Contract, "number", required=True, aliases=["nr umowy", "umowa"]),
            Column(
                "customer", _("Customer number"), to_code, required=True, aliases=["nr klienta", "klient"]
            ),
            Column(
                "point",
                _("PPE"),
                lambda cell: clean_point_code(to_code(cell)),
                required=True,
                aliases=["kod PPE"],
            ),
            column_for(Contract, "start", required=True, aliases=["od", "data rozpoczęcia", "początek"]),
            column_for(ContractTerms, "group", required=True, aliases=["grupa"]),
            column_for(Contract, "sales_tariff", hint=tariffs),
            column_for(Contract, "distribution_tariff", hint=tariffs),
            *(column_for(ContractTerms, name) for name in FIRST_TERMS),
            column_for(Meter, "number", key="meter", aliases=["licznik", "nr licznika"]),
            column_for(Meter, "multiplier"),
            *(
                column_for(DeliveryPoint, name, aliases=ADDRESS_ALIASES.get(name, ()))
                for name in POINT_FIELDS
            ),
            column_for(
                Contract, "issuer", hint=_("Its code. Not needed if only one company issues invoices.")
            ),
            column_for(Contract, "recipient", parse=to_text, hint=_("Its name.")),
            *(column_for(Contract, name) for name in CONTRACT_FIELDS),
            *(column_for(ContractTerms, name) for name in OTHER_TERMS),
            column_for(ContractTerms, "reactive_zones", parse=lambda cell: re.split("[,; ]+", to_text(cell))),
        ]

    def store(self, values: dict[str, Any]) -> str:
        def picked(names: tuple[str, ...]) -> dict[str, Any]:
            return {name: values[name] for name in names if name in values}

        point = DeliveryPoint.objects.filter(code=values["point"]).first() or DeliveryPoint(
            code=values["point"]
        )
        outcomes = [update_row(point, picked(POINT_FIELDS))]
        contract = Contract.objects.filter(number=values["number"]).first() or Contract()
        links = {
            "customer": named_row(Customer, values["customer"], number=values["customer"]),
            "point": point,
        }
        for name in ("sales_tariff", "distribution_tariff"):
            if name in values:
                links[name] = values[name] and named_row(
                    Tariff, values[name], slug=values[name].lower(), name=values[name]
                )
        if "recipient" in values:
            typed = values["recipient"]
            links["recipient"] = typed and named_row(links["customer"].recipients, typed, name=typed)
        if values.get("issuer") or not contract.pk:
            links["issuer"] = issuer_named(values.get("issuer"))
        outcomes.append(made := update_row(contract, picked(("number", "start", *CONTRACT_FIELDS)) | links))
        valid_from = values["valid_from"] = values.get("valid_from") or contract.start
        terms = contract.terms.filter(valid_from=valid_from).first() or _terms_after(contract, valid_from)
        outcomes.append(
            update_row(
                terms, picked(TERMS_FIELDS) | {"group": self._group(contract, valid_from, values["group"])}
            )
        )
        check_against_tariffs(terms, self.catalogue)
        if values.get("meter"):
            outcomes.append(self._store_meter(terms, values))
        return NEW if made == NEW else UNCHANGED if set(outcomes) == {UNCHANGED} else UPDATED

    def remark_on(self, values: Mapping[str, Any]) -> Message | None:
        return point_code_warning(values["point"])

    def _group(self, contract: Contract, day: Any, typed: str) -> str:
        tariff = contract.ruling_tariff_on(day)
        codes = (
            group.code for version in self.catalogue.followed(tariff).versions for group in version.groups
        )
        return next((code for code in codes if code.lower() == typed.lower()), typed)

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


def _terms_after(contract: Contract, day: Any) -> ContractTerms:
    """New terms start as a copy of those before them, so that a file need only give what changes."""
    return copy_of(contract.terms.filter(valid_from__lt=day).last() or ContractTerms(contract=contract))


def issuer_named(typed: str | None) -> Company:
    if typed:
        return named_row(Company, typed, slug=typed.lower(), name=typed, nip=typed)
    issuers = Company.objects.filter(issues_invoices=True)[:2]
    if len(issuers) != 1:
        raise Refusal(
            "invalid_input", msg("Say which company issues the invoices, or set one up under Companies.")
        )
    return issuers[0]
