from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext_lazy as _

from taryfikator.common.tables.cells import to_code, to_text
from taryfikator.common.tables.model_columns import column_for, labelled
from taryfikator.common.tables.model_rows import named_row, update_row
from taryfikator.common.tables.reading import Column, one_of
from taryfikator.common.tables.sheets import Sheet
from taryfikator.customers.models import Customer, Recipient
from taryfikator.customers.sheets.customers import ADDRESS_ALIASES


class RecipientSheet(Sheet):
    title = _("recipients")
    identity = ("customer", "name")

    def columns(self) -> list[Column]:
        roles = one_of(Recipient.Role.choices, {"JST": Recipient.Role.LOCAL_GOVERNMENT.value})
        return [
            Column(
                "customer", _("Customer number"), to_code, required=True, aliases=["nr klienta", "klient"]
            ),
            column_for(Recipient, "name", required=True, parse=to_text, aliases=["nazwa", "odbiorca"]),
            column_for(Recipient, "role", parse=roles),
            *(column_for(Recipient, name, aliases=aliases) for name, aliases in ADDRESS_ALIASES.items()),
            *(column_for(Recipient, name) for name in ("nip", "internal_id", *Recipient.POSTAL)),
        ]

    def store(self, values: dict[str, Any]) -> str:
        customer = values["customer"] = named_row(Customer, values["customer"], number=values["customer"])
        return update_row(customer.recipients.filter(name=values["name"]).first() or Recipient(), values)

    def rows_of(self, queryset: Any) -> Iterator[dict[str, Any]]:
        for recipient in queryset.select_related("customer").iterator(chunk_size=1000):
            yield labelled(recipient) | {"customer": recipient.customer.number}
