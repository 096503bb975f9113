from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.tables.cells import to_code, to_date, to_money
from taryfikator.common.tables.grid import Cell
from taryfikator.common.tables.model_columns import column_for, labelled
from taryfikator.common.tables.model_rows import update_row
from taryfikator.common.tables.reading import Column, Record, one_of
from taryfikator.common.tables.sheets import Sheet
from taryfikator.common.translation import choices, show
from taryfikator.customers.models import Contract, ProsumerOpening
from taryfikator.customers.sheets.zones import REGISTER_WORDS
from taryfikator.tariffs.market.reading import to_month
from taryfikator.tariffs.rating.vocabulary import ALL_DAY, ZONES, name_of


def to_any_month(cell: Cell) -> date:
    """Such as 05.2026, 2026-05 or "maj 2026", or any day of the month."""
    if isinstance(cell, float) and 1 <= cell < 13:
        cell = f"{cell:.4f}"  # A spreadsheet took 05.2026 for a number.
    with suppress(Refusal):
        return to_date(cell).replace(day=1)
    return to_month(cell)


class ProsumerOpeningSheet(Sheet):
    title = _("prosumers' opening balances")
    identity = ("contract", "month", "zone")

    def columns(self) -> list[Column]:
        words = {word: zone for zone in ZONES for word in REGISTER_WORDS.get(zone, ())}
        return [
            Column("contract", _("Contract number"), to_code, required=True, aliases=["nr umowy", "umowa"]),
            column_for(ProsumerOpening, "month", parse=to_any_month, required=True),
            column_for(ProsumerOpening, "value", parse=to_money, aliases=["wartość", "wartość energii"]),
            column_for(ProsumerOpening, "left", parse=to_money, aliases=["depozyt", "pozostało", "saldo"]),
            column_for(ProsumerOpening, "zone", parse=one_of(choices(ZONES), words)),
            column_for(ProsumerOpening, "kwh", aliases=["magazyn", "kWh"]),
        ]

    def identity_of(self, record: Record) -> tuple[Any, ...]:
        contract, month, zone = super().identity_of(record)
        return contract, month, zone or ALL_DAY

    def store(self, values: dict[str, Any]) -> str:
        number = values.pop("contract")
        if (contract := Contract.objects.filter(number=number).first()) is None:
            raise Refusal(
                "invalid_input", msg("Not found: %(what)s “%(name)s”.", what=_("contract"), name=number)
            )
        zones = [values["zone"]] if values.get("zone") else ["", ALL_DAY]
        row = contract.prosumer_openings.filter(month=values["month"], zone__in=zones).first()
        return update_row(row or ProsumerOpening(contract=contract), values)

    def rows_of(self, queryset: Any) -> Iterator[dict[str, Any]]:
        for row in queryset.select_related("contract").iterator(chunk_size=1000):
            yield labelled(row) | {
                "contract": row.contract.number,
                "month": f"{row.month:%Y-%m}",
                "zone": row.zone and show(name_of(row.zone, ZONES)),
            }
