"""The buyer, recipient and postal address as a document keeps them. A key that does not apply is left out."""

from typing import Any

from taryfikator.common.countries import POLAND, is_eu_vat_number
from taryfikator.customers.models import Customer, Recipient

Party = dict[str, Any]


def foreign_details(customer: Customer) -> Party:
    return {} if customer.country == POLAND else {"country": customer.country, "tax_id": customer.tax_id}


def postal_details(party: Customer | Recipient) -> Party:
    if not party.postal_street:
        return {}
    postal = {name.removeprefix("postal_"): getattr(party, name) for name in party.POSTAL}
    return {"postal": postal | {"name": party.postal_name or party.name}}


def recipient_of(recipient: Recipient | None) -> Party | None:
    if recipient is None:
        return None
    names = ("id", "name", "street", "postcode", "city", "nip", "internal_id", "role")
    return {name: getattr(recipient, name) for name in names} | postal_details(recipient)


def as_it_is_now(recipient: Party | None) -> Party | None:
    """The same recipient, with today's details."""
    return recipient and (recipient_of(Recipient.objects.filter(pk=recipient["id"]).first()) or recipient)


def tax_number_of(party: Party) -> tuple[str, str]:
    """The code of the country that gave it, and the number without that prefix. A NIP comes first, with no code."""
    number, country = party.get("tax_id", ""), party.get("country", POLAND)
    if party["nip"] or not number:
        return "", party["nip"]
    return (number[:2], number[2:]) if is_eu_vat_number(number, country) else (country, number)
