"""An account's history as a table, read by the columns that a clerk chose."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from taryfikator.billing.bank.statements import TABLE, Movement, Statement, compact_account, tidy
from taryfikator.common.messages import join, msg
from taryfikator.common.meter_files.collecting import in_row
from taryfikator.common.numbers import ZERO, round_money
from taryfikator.common.tables.cells import bad, to_code, to_date, to_number, to_text
from taryfikator.common.tables.grid import Cell
from taryfikator.common.tables.matching import read_by_places
from taryfikator.common.tables.reading import Column, Record, spelling

PURPOSE = "bank_history"
MOST_ROWS = 100_000
AMOUNTS = ("amount", "credit", "debit")
CURRENCY = re.compile(r"(?i)\s*([a-z]{3}|zł)$")
ZLOTY = {"": "PLN", "ZŁ": "PLN"}


def _to_money(cell: Cell) -> tuple[Decimal, str]:
    """With the currency that may follow the figure."""
    found = CURRENCY.search(cell) if isinstance(cell, str) else None
    amount = to_number(found.string[: found.start()] if found else cell, None)
    if abs(amount) >= 10**13 or amount != round_money(amount):
        raise bad(msg("“%(value)s” is not an amount in whole grosze.", value=to_text(cell)[:60]))
    return round_money(amount), found[1] if found else ""


def _to_account(cell: Cell) -> str:
    return compact_account(to_code(cell).strip("'"))


def history_columns() -> list[Column]:
    def column(key: str, label: Any, parse: Any, aliases: str, **more: Any) -> Column:
        return Column(key, label, parse, aliases=aliases.split(", "), **more)

    return [
        column(
            "day",
            _("Booking date"),
            to_date,
            "data księgowania, data operacji, data transakcji, data, date",
            required=True,
        ),
        column(
            "amount",
            _("Amount"),
            _to_money,
            "kwota, kwota operacji, kwota transakcji",
            hint=_("What went out is negative. If the bank has two columns, choose those below instead."),
        ),
        column("credit", _("Money in"), _to_money, "uznania, uznanie, wpływy, wpływ, ma, kwota ma"),
        column("debit", _("Money out"), _to_money, "obciążenia, obciążenie, wydatki, wn, kwota wn"),
        column(
            "title", _("Transfer title"), to_text, "tytuł, tytułem, tytuł operacji, opis transakcji, opis"
        ),
        column(
            "party", _("Payer or payee"), to_text, "nadawca/odbiorca, dane kontrahenta, kontrahent, nadawca"
        ),
        column(
            "party_account",
            _("Their account"),
            _to_account,
            "rachunek kontrahenta, rachunek nadawcy, rachunek źródłowy, numer konta, nr rachunku",
        ),
        column("paid_to", _("Individual account"), _to_account, "rachunek wirtualny, rachunek docelowy"),
        column("reference", _("The bank's reference"), to_text, "numer referencyjny, nr transakcji"),
        column("currency", _("Currency"), to_text, "waluta"),
    ]


def names_an_amount(places: Mapping[str, int]) -> bool:
    return ("amount" in places) != ("credit" in places) and not {"amount", "debit"} <= set(places)


def read_history(content: bytes, *, places: Mapping[str, int], account: str = "") -> list[Statement]:
    """One statement for each currency, oldest transfer first."""
    by_currency: dict[str, list[Movement]] = defaultdict(list)
    for record in read_by_places(content, history_columns(), places, MOST_ROWS).records:
        for currency, movement in _movements(record):
            by_currency[currency].append(movement)
    statements = []
    for currency, movements in by_currency.items():
        movements.sort(key=lambda one: one.day)
        first, last = movements[0].day, movements[-1].day
        statements.append(
            Statement(account, f"{first} – {last}", currency, last, None, None, movements, TABLE)
        )
    return statements


def _is_a_remark(record: Record) -> bool:
    """Banks end the table with a balance or a legal note, and list blocked sums with no date and no amount."""
    if record.values.get("day"):
        return False
    is_balance = any(spelling(cell).startswith("saldo") for cell in record.cells.values())
    return is_balance or not any(record.values.get(key) for key in AMOUNTS)


def _movements(record: Record) -> Iterator[tuple[str, Movement]]:
    values = record.values
    if _is_a_remark(record) and not re.match("[0-9]", str(record.cells["day"])):
        return
    if record.errors:
        raise in_row(record.row, join(record.errors))
    given = {key: values[key] for key in AMOUNTS if values.get(key)}
    if not given:
        raise in_row(record.row, msg("The amount is missing."))
    amount = sum((-abs(figure) if key == "debit" else figure for key, (figure, _) in given.items()), ZERO)
    currency = (values.get("currency") or max(name for _, name in given.values())).upper()
    texts = {
        key: tidy(values.get(key) or "")
        for key in ("party", "title", "party_account", "paid_to", "reference")
    }
    yield ZLOTY.get(currency, currency), Movement(values["day"], amount, is_reversal=False, **texts)
