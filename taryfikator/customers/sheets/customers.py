from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.tables.cells import to_text
from taryfikator.common.tables.reading import Column, one_of
from taryfikator.common.tables.sheets import Sheet, column_for, update_row
from taryfikator.customers.models import Customer
from taryfikator.customers.preferences import with_usual_delivery

KINDS = {"osoba fizyczna": "person", "konsument": "person", "przedsiębiorca": "business"}
ADDRESS_ALIASES = {"street": ["ulica", "adres", "address"], "postcode": ["kod"], "city": ["miasto"]}


class CustomerSheet(Sheet):
    title = _("customers")
    identity = ("number",)

    def columns(self) -> list[Column]:
        return [
            column_for(Customer, "number", required=True, aliases=["numer", "nr klienta", "nr odbiorcy"]),
            column_for(Customer, "name", required=True, parse=to_text, aliases=["nazwa", "imię i nazwisko"]),
            column_for(Customer, "kind", parse=one_of(Customer.Kind.choices, KINDS), aliases=["typ"]),
            *(column_for(Customer, name, aliases=aliases) for name, aliases in ADDRESS_ALIASES.items()),
            *(
                column_for(Customer, name)
                for name in ("nip", "pesel", "regon", "email", "phone", "by_email", "vulnerable")
            ),
            *(column_for(Customer, name) for name in ("country", "tax_id", *Customer.POSTAL)),
        ]

    def store(self, values: dict[str, Any]) -> str:
        customer = Customer.objects.filter(number=values["number"]).first() or Customer()
        if not values.get("kind"):
            is_taxpayer = values.get("nip") or values.get("tax_id")
            values["kind"] = customer.kind if customer.pk else "business" if is_taxpayer else "person"
        # Excel drops the zeros at the front of anything that looks like a number.
        if values.get("pesel"):
            values["pesel"] = values["pesel"].zfill(11)
        if regon := values.get("regon"):
            values["regon"] = regon.zfill(9 if len(regon) <= 9 else 14)
        return update_row(
            customer, values if customer.pk else with_usual_delivery(values, timezone.localdate())
        )
