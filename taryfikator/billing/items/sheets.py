from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from taryfikator.billing.items.models import ContractItem, Vat
from taryfikator.billing.items.warnings import already_invoiced
from taryfikator.common.messages import Message
from taryfikator.common.tables.cells import Cell, to_code, to_money, to_text
from taryfikator.common.tables.model_columns import column_for, labelled
from taryfikator.common.tables.model_rows import named_row, update_row
from taryfikator.common.tables.reading import Column, one_of
from taryfikator.common.tables.sheets import Sheet
from taryfikator.customers.models import Contract

VAT_ALIASES = {"zw": Vat.EXEMPT, "zwolniona": Vat.EXEMPT, "np": Vat.OUTSIDE, "nie podlega": Vat.OUTSIDE}
# A cell formatted as a percentage holds a fraction.
AS_FRACTIONS = {0.23: Vat.STANDARD, 0.08: Vat.REDUCED, 0.05: Vat.LOWEST}


def to_vat(cell: Cell) -> str:
    if isinstance(cell, float) and cell in AS_FRACTIONS:
        return AS_FRACTIONS[cell].value
    return str(one_of(Vat.choices, VAT_ALIASES)(cell))


def priced_columns() -> list[Column]:
    return [
        column_for(ContractItem, "name", required=True, parse=to_text, aliases=["nazwa", "pozycja"]),
        column_for(ContractItem, "price", required=True, parse=to_money, aliases=["cena", "kwota"]),
        column_for(ContractItem, "vat", required=True, parse=to_vat, aliases=["stawka VAT"]),
        column_for(ContractItem, "quantity"),
        column_for(ContractItem, "includes_vat"),
        column_for(ContractItem, "exemption", parse=to_text),
    ]


class ItemSheet(Sheet):
    title = _("other charges and rebates")
    identity = ("contract", "name", "start")

    def columns(self) -> list[Column]:
        return [
            Column("contract", _("Contract number"), to_code, required=True, aliases=["nr umowy", "umowa"]),
            column_for(ContractItem, "charged", required=True, aliases=["naliczana", "naliczanie"]),
            column_for(ContractItem, "start", required=True, aliases=["od", "data"]),
            column_for(ContractItem, "end", aliases=["do"]),
            *priced_columns(),
            column_for(ContractItem, "clause", parse=to_text),
        ]

    def store(self, values: dict[str, Any]) -> str:
        contract = values["contract"] = named_row(Contract, values["contract"], number=values["contract"])
        item = contract.items.filter(name=values["name"], start=values["start"]).first() or ContractItem()
        self._is_new = item.pk is None
        return update_row(item, values)

    def remark_on(self, values: Mapping[str, Any]) -> Message | None:
        if not self._is_new:
            return None
        return already_invoiced(Contract.objects.get(number=values["contract"]), values["start"])

    def rows_of(self, queryset: Any) -> Iterator[dict[str, Any]]:
        for item in queryset.select_related("contract").iterator(chunk_size=1000):
            yield labelled(item) | {"contract": item.contract.number}
