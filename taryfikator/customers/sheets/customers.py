import re
from collections.abc import Mapping
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.tables.cells import to_text
from taryfikator.common.tables.reading import Column, one_of
from taryfikator.common.tables.sheets import Sheet, column_for, update_row
from taryfikator.customers.models import Customer
from taryfikator.customers.preferences import with_usual_delivery
from taryfikator.customers.sheets.clues import CUSTOMER_CLUES

KINDS = {"osoba fizyczna": "person", "konsument": "person", "przedsiębiorca": "business"}
ADDRESS_ALIASES = {"street": ["ulica", "adres", "address"], "postcode": ["kod"], "city": ["miasto"]}
TOWN = re.compile(r"(?P<postcode>[0-9]{2}-[0-9]{3}),? (?P<city>[^,]+)")
WHOLE_ADDRESS = re.compile(rf"(?P<street>.*[^, ]),? {TOWN.pattern}")


class CustomerSheet(Sheet):
    title = _("customers")
    identity = ("number",)

    def columns(self) -> list[Column]:
        return customer_columns()

    def store(self, values: dict[str, Any]) -> str:
        return store_customer(Customer.objects.filter(number=values["number"]).first() or Customer(), values)


def customer_columns() -> list[Column]:
    def column(name: str, **options: Any) -> Column:
        return column_for(Customer, name, **CUSTOMER_CLUES.get(name, {}), **options)

    return [
        column("number", required=True, aliases=["numer", "nr klienta", "nr odbiorcy"], may_be_copied=True),
        column("name", required=True, parse=to_text, aliases=["nazwa", "imię i nazwisko"]),
        column("kind", parse=one_of(Customer.Kind.choices, KINDS), aliases=["typ"]),
        *(column(name, aliases=aliases, often_fixed=True) for name, aliases in ADDRESS_ALIASES.items()),
        *map(column, ("nip", "pesel", "regon", "email", "phone", "by_email", "vulnerable")),
        *map(column, ("country", "tax_id", *Customer.POSTAL)),
    ]


def with_address_split(values: Mapping[str, Any]) -> dict[str, Any]:
    """For a whole address in the street's cell, or a postcode in the city's."""
    if values.get("postcode"):
        return dict(values)
    if found := WHOLE_ADDRESS.fullmatch(values.get("street") or ""):
        return {**values, **found.groupdict()}
    if found := TOWN.fullmatch(values.get("city") or ""):
        return {**values, **found.groupdict()}
    return dict(values)


def completed_customer(customer: Customer, given: Mapping[str, Any]) -> dict[str, Any]:
    values = with_address_split(given)
    if not values.get("kind"):
        is_taxpayer = values.get("nip") or values.get("tax_id")
        values["kind"] = customer.kind if customer.pk else "business" if is_taxpayer else "person"
    # Excel drops the zeros at the front of anything that looks like a number.
    if values.get("pesel"):
        values["pesel"] = values["pesel"].zfill(11)
    if regon := values.get("regon"):
        values["regon"] = regon.zfill(9 if len(regon) <= 9 else 14)
    return values if customer.pk else with_usual_delivery(values, timezone.localdate())


def store_customer(customer: Customer, values: Mapping[str, Any]) -> str:
    return update_row(customer, completed_customer(customer, values))
