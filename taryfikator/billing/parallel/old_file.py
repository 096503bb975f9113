"""Reading what the old system billed: totals, a row for each charge, or a column for each."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple, Self

from django.utils.translation import gettext_lazy as _

from taryfikator.billing.parallel.charges import LEFT_OUT
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.meter_files.collecting import in_row
from taryfikator.common.numbers import ZERO, round_money
from taryfikator.common.periods import Period
from taryfikator.common.tables.cells import ZLOTY, bad, to_code, to_date, to_money, to_number, to_text
from taryfikator.common.tables.grid import Cell, Source
from taryfikator.common.tables.headings import Headings, find_headings
from taryfikator.common.tables.matching import read_by_places
from taryfikator.common.tables.reading import MOST_ROWS_STREAMED, Column, Record, spelling

PURPOSE = "parallel_run"
IDENTIFIERS = ("contract", "point", "customer")
TOTALS = ("kwh", "net", "gross")
MOST_NAMES, MOST_ERRORS, MOST_ROWS_NAMED, LONGEST_NAME = 200, 20, 50, 100
LARGEST_FIGURE = 10**10


class Who(NamedTuple):
    contract: str
    point: str
    customer: str


@dataclass(slots=True)
class OldBill:
    """All the file's rows about one contract, point or customer, summed."""

    rows: list[int] = field(default_factory=list)
    periods: set[Period] = field(default_factory=set)
    charges: dict[str, Decimal] = field(default_factory=dict)
    totals: dict[str, Decimal] = field(default_factory=dict)

    def add(self, other: "OldBill") -> None:
        self.rows += other.rows[: MOST_ROWS_NAMED - len(self.rows)]
        self.periods |= other.periods
        for mine, theirs in ((self.charges, other.charges), (self.totals, other.totals)):
            for name, figure in theirs.items():
                mine[name] = mine.get(name, ZERO) + figure

    def to_json(self) -> dict[str, Any]:
        return {
            "rows": sorted(self.rows),
            "periods": [[str(one.start), str(one.end)] for one in sorted(self.periods)],
            "charges": [[name, f"{amount:f}"] for name, amount in self.charges.items()],
            "totals": {name: f"{figure:f}" for name, figure in self.totals.items()},
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls(
            stored["rows"],
            {Period(*map(date.fromisoformat, days)) for days in stored["periods"]},
            {name: Decimal(amount) for name, amount in stored["charges"]},
            {name: Decimal(figure) for name, figure in stored["totals"].items()},
        )


class OldFile(NamedTuple):
    """Its bills count only if there are no errors, and each of the names is matched."""

    names: list[str]
    bills: dict[Who, OldBill]
    errors: list[Message]


def _to_amount(cell: Cell) -> Decimal:
    """A spreadsheet may show two decimals and hold more."""
    return ZERO if ZLOTY.sub("", to_text(cell)) in ("-", "–") else round_money(to_money(cell, None))


def old_columns() -> list[Column]:
    def column(key: str, label: Any, parse: Any, aliases: str, hint: Any = "") -> Column:
        return Column(key, label, parse, aliases=aliases.split(", "), hint=hint)

    return [
        column(
            "contract",
            _("Contract number"),
            to_code,
            "nr umowy, umowa",
            _("One of these three is enough. With only the customer's number, their contracts are summed."),
        ),
        column("point", _("Delivery point code"), to_code, "ppe, nr ppe, numer ppe, kod ppe"),
        column(
            "customer",
            _("Customer number"),
            to_code,
            "nr odbiorcy, nr klienta, numer klienta, nr płatnika, nr kontrahenta, kod kontrahenta",
        ),
        column(
            "start",
            _("Billed from"),
            to_date,
            "okres od, data od, od",
            _("Without these two, each contract's period that ends in the month is priced."),
        ),
        column("end", _("Billed to"), to_date, "okres do, data do, do"),
        column(
            "charge",
            _("Name of the charge"),
            to_text,
            "nazwa opłaty, opłata, składnik, pozycja, nazwa pozycji, rodzaj opłaty",
            _("Only if each charge has a row of its own. Columns of charges are asked about next."),
        ),
        column("net", _("Net amount"), _to_amount, "netto, wartość netto, razem netto, suma netto, net"),
        column(
            "gross", _("Gross amount"), _to_amount, "brutto, wartość brutto, razem brutto, suma brutto, gross"
        ),
        column("kwh", _("Energy billed, kWh"), to_number, "kwh, zużycie, zużycie kwh, ilość kwh"),
    ]


def charge_columns(headings: Headings, places: Mapping[str, int]) -> dict[int, str]:
    """The columns that are left and may hold amounts, by their places."""

    def is_amount(cell: Cell) -> bool:
        try:
            return cell == "" or _to_amount(cell) is not None
        except Refusal:
            return False

    def holds_amounts(place: int) -> bool:
        cells = [row.cells[place] for row in headings.sample if place < len(row.cells) and row.cells[place]]
        return not cells or any(map(is_amount, cells))

    return {
        place: name[:LONGEST_NAME]
        for place, name in enumerate(headings.names)
        if "charge" not in places and name and place not in places.values() and holds_amounts(place)
    }


def unmatched(names: Iterable[str], charges: Mapping[str, str]) -> list[str]:
    return [name for name in names if spelling(name) not in charges]


def read_old_file(source: Source, places: Mapping[str, int], charges: Mapping[str, str]) -> OldFile:
    by_place = charge_columns(find_headings(source), places)
    names = {spelling(name): name for name in by_place.values()}
    if unmatched(names, charges):
        return OldFile(list(names.values()), {}, [])
    own = {
        place: Column(f"charge_{place}", name, _to_amount)
        for place, name in by_place.items()
        if charges[spelling(name)] != LEFT_OUT
    }
    if not (own or {"net", "gross"} & set(places)):
        return OldFile(list(names.values()), {}, [msg("No column is matched to an amount.")])
    places = {**places, **{column.key: place for place, column in own.items()}}
    # Rows of totals are known by what they lack, or have, in the required column.
    naming = next(key for key in ("charge", *IDENTIFIERS) if key in places)
    columns = [replace(column, required=column.key == naming) for column in old_columns()]
    stream = read_by_places(source, [*columns, *own.values()], places, MOST_ROWS_STREAMED)
    found = OldFile([], {}, [])
    for who, record in _identified(stream.records):
        name = (record.values.get("charge") or "")[:LONGEST_NAME]
        if name and names.setdefault(spelling(name), name) and len(names) > MOST_NAMES:
            raise bad(msg("The column of charges has over %(limit)s different names.", limit=MOST_NAMES))
        if name and charges.get(spelling(name), LEFT_OUT) == LEFT_OUT:
            continue
        try:
            bill = _bill_of(who, record, names[spelling(name)] if name else "", own.values())
            found.bills.setdefault(who, OldBill()).add(bill)
        except Refusal as refusal:
            if len(found.errors) < MOST_ERRORS:
                found.errors.append(in_row(record.row, refusal.message).message)
    return found._replace(names=list(names.values()))


def _identified(records: Iterable[Record]) -> Iterator[tuple[Who, Record]]:
    """A printed list names the customer only once, on or above the first row of their charges."""
    who = Who("", "", "")
    for record in records:
        by_charge = "charge" in record.cells
        if not by_charge or any(record.cells.get(key, "") != "" for key in IDENTIFIERS):
            who = Who(*(record.values.get(key) or "" for key in IDENTIFIERS))
        if not by_charge or any(record.cells.get(key, "") != "" for key in ("charge", "net", "gross")):
            yield who, record


def _bill_of(who: Who, record: Record, name: str, own: Iterable[Column]) -> OldBill:
    values, bill = record.values, OldBill([record.row])
    if record.errors:
        raise bad(join(record.errors))
    if not any(who):
        raise bad(msg("It names no contract, point or customer."))
    start, end = values.get("start"), values.get("end")
    if start or end:
        if not (start and end and start <= end):
            raise bad(msg("Give both days of the period, the earlier one first."))
        bill.periods.add(Period(start, end))
    if "charge" not in values:
        bill.totals = {key: values[key] for key in TOTALS if values.get(key) is not None}
        for column in own:
            bill.charges[column.label] = bill.charges.get(column.label, ZERO) + (values[column.key] or ZERO)
        if not (bill.charges or {"net", "gross"} & set(bill.totals)):
            raise bad(msg("The amount is missing."))
    else:
        bill.charges[name] = values["net" if "net" in values else "gross"] or ZERO
    if any(abs(figure) >= LARGEST_FIGURE for figure in (*bill.charges.values(), *bill.totals.values())):
        raise bad(msg("A figure is too large to be an invoice's."))
    return bill
