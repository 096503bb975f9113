"""Elixir's lines of comma-separated fields: a bank's report of payments, and our order to pay."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from taryfikator.billing.bank.statements import ELIXIR, Movement, Statement, compact_account, tidy, unreadable
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.tables.cells import to_date
from taryfikator.common.text import fold

FIRST_FIELDS = re.compile(r'\s*"?(?:11[01]|222)"?([,;\t])"?[0-9]{8}"?\1')
ORDER, CREDIT, DEBIT = "110", "111", "222"
PIECE, MOST_PIECES, FEWEST_FIELDS = 35, 4, 12
CODE_PAGE = "cp1250"


def read_elixir(text: str) -> list[Statement]:
    """A report of mass payments names only the individual accounts, so the statement may have no account."""
    start = FIRST_FIELDS.match(text)
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=start[1] if start else ",")
    try:
        lines = [_line(rows.line_num, cells) for cells in rows if tidy("".join(cells))]
    except csv.Error:
        raise unreadable(rows.line_num, msg("This is not a line of an Elixir report.")) from None
    debited = {account for account, one in lines if one.amount < 0}
    parts: dict[str, list[tuple[str, Movement]]] = defaultdict(list)
    for account, one in lines:
        parts[account if account in debited else ""].append((account, one))
    return [_statement(part) for part in parts.values()]


def _statement(lines: list[tuple[str, Movement]]) -> Statement:
    accounts, movements = {account for account, _ in lines}, [one for _, one in lines]
    day, account = max(one.day for one in movements), accounts.pop() if len(accounts) == 1 else ""
    return Statement(account, day.isoformat(), "PLN", day, None, None, movements, ELIXIR)


def _joined(text: str) -> str:
    return tidy("".join(one if len(one) == PIECE else f"{one} " for one in text.split("|")))


def _line(line: int, cells: list[str]) -> tuple[str, Movement]:
    kind = cells[0].strip()
    if kind == ORDER:
        raise unreadable(line, msg("This is an order to pay, not the bank's report of payments."))
    if len(cells) < FEWEST_FIELDS or kind not in (CREDIT, DEBIT) or not re.fullmatch("[0-9]{1,15}", cells[2]):
        raise unreadable(line, msg("This is not a line of an Elixir report."))
    try:
        day = to_date(cells[1])
    except Refusal as refusal:
        raise unreadable(line, refusal.message) from None
    amount, payer, payee = Decimal(cells[2]).scaleb(-2), compact_account(cells[5]), compact_account(cells[6])
    # The name is the first piece, and the address follows it.
    name = _joined(re.split(rf"(?<![^|]{{{PIECE}}})\|", cells[7 if kind == CREDIT else 8])[0])
    title, reference = _joined(cells[11]), tidy("".join(cells[13:14]))
    if kind == CREDIT:
        return payee, Movement(day, amount, name, title, payer, payee, reference)
    return payer, Movement(day, -amount, name, title, payee, "", reference)


def _plain(text: str) -> str:
    """With none of the format's own marks, and no letter that its code page lacks."""
    letters = (one if one.encode(CODE_PAGE, "ignore") else fold(one) for one in re.sub('["|]', " ", text))
    return tidy("".join(letters).encode(CODE_PAGE, "replace").decode(CODE_PAGE))


def _text(*lines: str) -> str:
    """Each line starts a piece, and a long one fills two."""
    pieces = [piece for line in lines for piece in re.findall(f".{{1,{PIECE}}}", _plain(line))[:2]]
    return '"' + "|".join(pieces[:MOST_PIECES]) + '"'


def order_line(
    *,
    day: date,
    amount: Decimal,
    our_account: str,
    our_name: Iterable[str],
    their_account: str,
    their_name: Iterable[str],
    title: Iterable[str],
) -> bytes:
    """One transfer in Elixir-O."""
    fields = [
        *(ORDER, f"{day:%Y%m%d}", str(int(amount * 100)), our_account[2:10], "0"),
        *(f'"{our_account}"', f'"{their_account}"', _text(*our_name), _text(*their_name)),
        *("0", their_account[2:10], _text(*title), '""', '""', '"51"'),
    ]
    return (",".join(fields) + "\r\n").encode(CODE_PAGE)
