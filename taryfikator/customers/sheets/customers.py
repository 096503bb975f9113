import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.errors import Refusal
from taryfikator.common.tables.cells import to_text
from taryfikator.common.tables.model_columns import column_for
from taryfikator.common.tables.model_rows import checked_row, update_row
from taryfikator.common.tables.reading import Column, Record, one_of
from taryfikator.common.tables.sheets import NEW, Plan, Sheet
from taryfikator.customers.models import Customer
from taryfikator.customers.preferences import email_is_the_default, with_email_by_default, with_usual_delivery
from taryfikator.customers.sheets.clues import CUSTOMER_CLUES

KINDS = {"osoba fizyczna": "person", "konsument": "person", "przedsiębiorca": "business"}
ADDRESS_ALIASES = {"street": ["ulica", "adres", "address"], "postcode": ["kod"], "city": ["miasto"]}
TOWN = re.compile(r"(?P<postcode>[0-9]{2}-[0-9]{3}),? (?P<city>[^,]+)")
WHOLE_ADDRESS = re.compile(rf"(?P<street>.*[^, ]),? {TOWN.pattern}")


class CustomerSheet(Sheet):
    title = _("customers")
    identity = ("number",)
    most_rows_at_once = 500

    def columns(self) -> list[Column]:
        return customer_columns()

    def plan(self, records: Sequence[Record]) -> Plan:
        numbers = Counter(record.values["number"] for record in records)
        # One that is stored already then counts twice.
        numbers.update(Customer.objects.filter(number__in=list(numbers)).values_list("number", flat=True))
        outcomes, parts, prefers_email = [], [], email_is_the_default(timezone.localdate())
        for record in records:
            if numbers[record.values["number"]] == 1:
                with suppress(Refusal, ValidationError):
                    parts.append([new_customer(record.values, prefers_email=prefers_email)])
                    outcomes.append((record, NEW))
        return Plan(outcomes, parts, [Customer])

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


def _completed(given: Mapping[str, Any], kind: str | None = None) -> dict[str, Any]:
    values = with_address_split(given)
    if not values.get("kind"):
        is_taxpayer = values.get("nip") or values.get("tax_id")
        values["kind"] = kind or ("business" if is_taxpayer else "person")
    # Excel drops the zeros at the front of anything that looks like a number.
    if values.get("pesel"):
        values["pesel"] = values["pesel"].zfill(11)
    if regon := values.get("regon"):
        values["regon"] = regon.zfill(9 if len(regon) <= 9 else 14)
    return values


def store_customer(customer: Customer, values: Mapping[str, Any]) -> str:
    if customer.pk:
        return update_row(customer, _completed(values, customer.kind))
    return update_row(customer, with_usual_delivery(_completed(values), timezone.localdate()))


def new_customer(given: Mapping[str, Any], *, prefers_email: bool) -> Customer:
    """Checked and unsaved. `prefers_email` is the law's default, which a batch looks up once."""
    return checked_row(
        Customer, with_email_by_default(_completed(given)) if prefers_email else _completed(given)
    )
