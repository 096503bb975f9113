"""A file of market prices: PSE's CSV or JSON, or any table of times and prices."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal, InvalidOperation
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.meter_files.clock import DAY_MINUTES, NOWHERE, instants, to_minute, to_stamp
from taryfikator.common.meter_files.collecting import in_row
from taryfikator.common.numbers import round_to
from taryfikator.common.periods import WARSAW, first_hour
from taryfikator.common.tables.cells import bad, decimal_mark, to_date, to_number, to_text
from taryfikator.common.tables.grid import OLD_OFFICE, ZIP, Cell, Row, grids
from taryfikator.common.tables.reading import HEADINGS_WITHIN_ROWS, spelling
from taryfikator.common.text import decode
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.series import MOST_PLACES, MOST_ZL_PER_MWH, PriceSeries, quarters_in

MOST_MEGABYTES = 20
MOST_JSON_VALUES = 1_500_000
MOST_ROWS = 150_000
QUARTER, HOUR = 15, 60
# Headings, as `spelling` leaves them.
PRICE = re.compile("^rce|cena|price|kurs|fixing|wartosc|value|(zl|pln|eur)[mk]wh")
ASIDE = re.compile("publi|^(lp|nr|no|id)$|wolumen|volume")
MONTH = re.compile("miesiac|month")
END = re.compile("^(do|to|dtime|dtimeutc)$|end$|^end|koniec")
RANGE = re.compile(r"([0-9]{1,2})(?::([0-9]{2}))? ?[-–] ?([0-9]{1,2})(?::([0-9]{2}))?")
NO_PRICE = ("", "-", "–")


class Entry(NamedTuple):
    row: int
    when: list[Cell]
    price: Decimal | None


class Slot(NamedTuple):
    """`place` is that of its first quarter in the day."""

    entry: Entry
    day: date
    place: int
    quarters: int


def read_prices(content: bytes) -> PriceSeries:
    if len(content) > MOST_MEGABYTES * 10**6:
        raise bad(msg("The file is larger than %(limit)s MB.", limit=MOST_MEGABYTES))
    if not content.startswith((ZIP, OLD_OFFICE)) and re.match(r"\s*(\{|\[\s*[{\]])", text := decode(content)):
        series = pse_prices(read_json(text))
    else:
        series = _table_prices(*_table(content))
    if not (series.days or series.months):
        raise bad(msg("The file holds no prices."))
    return series


def read_json(text: str) -> Any:
    if sum(map(text.count, ",[{")) > MOST_JSON_VALUES:
        raise bad(msg("The file has more than %(limit)s values. Split it.", limit=MOST_JSON_VALUES))
    try:
        return json.loads(text, parse_float=Decimal)
    except json.JSONDecodeError as error:
        reason = msg("not valid JSON at column %(column)s", column=error.colno)
        raise bad(msg("Line %(line)s: %(reason)s", line=error.lineno, reason=reason)) from None
    except (RecursionError, ValueError, InvalidOperation):
        raise bad(msg("nested too deeply, or a number is too long")) from None


def pse_prices(document: Any) -> PriceSeries:
    """From PSE's answer, or its list alone. `dtime_utc` is a quarter's end."""
    rows = document.get("value") if isinstance(document, dict) else document
    if not isinstance(rows, list):
        raise bad(msg("This is not PSE's list of prices: it has no “value”."))
    entries = []
    for number, row in enumerate(rows, 1):
        if not isinstance(row, dict) or not {"dtime_utc", "rce_pln"} <= row.keys():
            raise in_row(number, msg("It needs dtime_utc and rce_pln."))
        price = "" if row["rce_pln"] is None else str(row["rce_pln"])
        entries.append(Entry(number, [str(row["dtime_utc"])], _read(number, _price, price, ".", 0)))
    return _by_day(_stamped(entries, utc=True, ends=True, step=QUARTER))


def _read(number: int, parser: Callable[..., Any], *cells: Any) -> Any:
    try:
        return parser(*cells)
    except Refusal as refusal:
        raise in_row(number, refusal.message) from None


def _reads_as(parser: Callable[[Cell], Any], cell: Cell) -> bool:
    with suppress(Refusal):
        parser(cell)
        return True
    return False


def _price(cell: Cell, mark: str | None, shift: int) -> Decimal | None:
    if cell in NO_PRICE:
        return None
    price = to_number(cell, mark).scaleb(shift)
    if abs(price) > MOST_ZL_PER_MWH:
        raise bad(msg("%(price)s zł/MWh is too much for a price. Check the unit.", price=price))
    places = -int(price.as_tuple().exponent)
    return price if 0 <= places <= MOST_PLACES else round_to(price, max(min(places, MOST_PLACES), 0))


def to_month(cell: Cell) -> date:
    text = to_text(cell)
    for whole in (cell, f"{text}-01" if text[:4].isdigit() else f"1 {text}"):
        with suppress(Refusal):
            if (day := to_date(whole)).day == 1:
                return day
    raise bad(msg("“%(value)s” is not a month, such as 2025-07.", value=text[:60]))


def _is_time(cell: Cell) -> bool:
    return _reads_as(to_date, cell) or _reads_as(to_stamp, cell) or _reads_as(to_month, cell)


def _table(content: bytes) -> tuple[list[str], list[Entry]]:
    """The headings of the columns that tell the time, and the rows. Other headings serve over a bare table."""
    for named in (True, False):
        for grid in grids(content):
            above = Row(0, [])
            for row in islice(grid.rows, HEADINGS_WITHIN_ROWS):
                has_prices = any(PRICE.search(spelling(cell)) for cell in above.cells)
                fits = has_prices and len(above.cells) > 1 if named else len(row.cells) in (2, 3)
                has_figure = named and any(
                    PRICE.search(spelling(name)) and _reads_as(to_number, cell)
                    for name, cell in zip(above.cells, row.cells, strict=False)
                )
                if fits and (has_figure or any(map(_is_time, row.cells[:4]))):
                    if not named and len(above.cells) > 1 and _reads_as(to_number, above.cells[-1]):
                        raise in_row(above.number, msg("It has no date."))
                    grid.check_length(MOST_ROWS, under_row=row.number)
                    rows = [row, *islice(grid.rows, MOST_ROWS)]
                    if len(rows) > MOST_ROWS:
                        raise bad(msg("The file has more than %(limit)s rows. Split it.", limit=MOST_ROWS))
                    if len(above.cells) < len(row.cells) and not named:
                        above = Row(0, [""] * len(row.cells))
                    return _entries(above, rows, grid.separator)
                above = row
    raise bad(msg("No table of prices was found. It needs a column of times and one of prices in zł/MWh."))


def _entries(headings: Row, rows: Sequence[Row], separator: str) -> tuple[list[str], list[Entry]]:
    names = [spelling(cell) for cell in headings.cells]
    priced = [place for place, name in enumerate(names) if PRICE.search(name) and not ASIDE.search(name)]
    if len(priced) > 1:
        listed = ", ".join(to_text(headings.cells[place])[:40] for place in priced[:5])
        raise bad(msg("There are several columns of prices: %(columns)s. Keep one.", columns=listed))
    column = priced[0] if priced else len(names) - 1
    if "eur" in names[column]:
        raise bad(msg("The prices must be in złoty."))
    others = [place for place, name in enumerate(names) if place != column and not ASIDE.search(name)]
    padded = [
        Row(row.number, row.cells + [""] * (len(names) - len(row.cells)))
        for row in rows
        if row.cells != headings.cells
    ]
    mark, entries = decimal_mark((row.cells[column] for row in padded), separator), []
    for number, cells in padded:
        if len(cells) > len(names):
            raise in_row(
                number, msg("The row has more cells than there are headings. Look for a stray separator.")
            )
        price = _read(number, _price, cells[column], mark, 3 if "kwh" in names[column] else 0)
        entries.append(Entry(number, [cells[place] for place in others], price))
    return [names[place] for place in others], entries


def _table_prices(names: list[str], entries: list[Entry]) -> PriceSeries:
    first = entries[0].when
    dated = [place for place, cell in enumerate(first) if _is_time(cell)]
    if not dated:
        raise in_row(entries[0].row, msg("It has no date."))

    def only(*places: int) -> list[Entry]:
        return [entry._replace(when=[entry.when[place] for place in places]) for entry in entries]

    def has_hours(place: int) -> bool:
        cells = (entry.when[place] for entry in entries[:100])
        return any(_reads_as(to_stamp, cell) and to_stamp(cell) % (2 * DAY_MINUTES) for cell in cells)

    if stamped := [place for place in dated if has_hours(place)]:
        place = min(stamped, key=lambda one: "utc" not in names[one])
        return _by_day(_stamped(only(place), utc="utc" in names[place], ends=bool(END.search(names[place]))))
    if clocks := [
        place for place, cell in enumerate(first) if place not in dated and _reads_as(_clock, cell)
    ]:
        return _by_day(_by_day_and_time(only(dated[0], clocks[0]), ends=bool(END.search(names[clocks[0]]))))
    entries = only(dated[0])
    all_firsts = len(entries) > 1 and all(_reads_as(to_month, entry.when[0]) for entry in entries)
    if all_firsts or MONTH.search(names[dated[0]]) or not _reads_as(to_date, entries[0].when[0]):
        return _by_month(entries)
    days = [_read(entry.row, to_date, entry.when[0]) for entry in entries]
    return _by_day(Slot(entry, day, 0, quarters_in(day)) for entry, day in zip(entries, days, strict=True))


def _clock(cell: Cell) -> tuple[int, int | None]:
    """A minute of the day, and the length of a range. A bare number is an hour."""
    text = to_text(cell)
    if found := RANGE.fullmatch(text):
        start, end = (int(found[hour]) * HOUR + int(found[hour + 1] or 0) for hour in (1, 3))
        return start, (end - start) % DAY_MINUTES
    return (int(text) * HOUR if re.fullmatch("[0-9]{1,2}", text) else to_minute(cell)), None


def _by_day_and_time(entries: Sequence[Entry], *, ends: bool) -> Iterator[Slot]:
    """Labels vary at a change of clock, so such a day has to be whole, and its order is trusted."""
    days: dict[date, list[Entry]] = defaultdict(list)
    for entry in entries:
        days[_read(entry.row, to_date, entry.when[0])].append(entry)
    plain = [entry for day, own in days.items() if quarters_in(day) == 96 for entry in own]
    clocks = {entry.row: _read(entry.row, _clock, entry.when[1]) for entry in plain}
    minutes = {minute for minute, _length in clocks.values()}
    numbered = bool(re.fullmatch("[0-9]+", to_text(entries[0].when[1])))
    ends = ends or (0 not in minutes and (numbered or DAY_MINUTES in minutes))
    for day, own in days.items():
        count = quarters_in(day)
        if count != 96:
            if len(own) not in (count, count // 4):
                text = msg(
                    "The clock changes on %(day)s, so it needs all its %(quarters)s quarters or %(hours)s hours.",
                    day=day,
                    quarters=count,
                    hours=count // 4,
                )
                raise in_row(own[0].row, text)
            each = count // len(own)
            yield from (Slot(entry, day, place * each, each) for place, entry in enumerate(own))
            continue
        step = _step({clocks[entry.row][0] for entry in own}, minutes)
        for entry in own:
            minute, length = clocks[entry.row]
            start = (minute or DAY_MINUTES) - step if ends and length is None else minute
            yield _slot(entry, day, start, length or step)


def _step(of_day: set[int], of_file: set[int]) -> int:
    """A file may go from hours to quarters, as the market did."""
    deciding = of_day if len(of_day) >= 23 else of_file
    return QUARTER if any(minute % HOUR for minute in deciding) else HOUR


def _slot(entry: Entry, day: date, start: int, length: int) -> Slot:
    if start < 0 or start % QUARTER or length % QUARTER or start + length > quarters_in(day) * QUARTER:
        raise in_row(entry.row, msg("The time is not a quarter-hour of that day."))
    return Slot(entry, day, start // QUARTER, length // QUARTER)


def _stamped(entries: Sequence[Entry], *, utc: bool, ends: bool, step: int = 0) -> Iterator[Slot]:
    if not entries:
        return
    stamps = np.array([_read(entry.row, to_stamp, entry.when[0]) | utc for entry in entries], np.int64)
    minutes = (stamps // 2).tolist()
    lead = step or _step(set(), set(minutes))
    starts = instants(stamps, lead if ends else 0).tolist()
    days: dict[date, list[tuple[Entry, int]]] = defaultdict(list)
    for entry, start in zip(entries, starts, strict=True):
        if start == NOWHERE:
            raise in_row(entry.row, msg("The clock skips that time."))
        days[datetime.fromtimestamp(start * 60, WARSAW).date()].append((entry, start))
    for day, own in days.items():
        length = lead if step or ends else _step({start for _entry, start in own}, {lead})
        for entry, start in own:
            yield _slot(entry, day, start - first_hour(day) * HOUR, length)


def _given_twice(entry: Entry) -> Refusal:
    return in_row(entry.row, msg("An earlier row gives another price for the same time."))


def _by_day(slots: Iterator[Slot]) -> PriceSeries:
    days: dict[date, list[Decimal | None]] = {}
    for entry, day, first, quarters in slots:
        if entry.price is not None:
            prices = days.get(day) or days.setdefault(day, [None] * quarters_in(day))
            if any(price not in (None, entry.price) for price in prices[first : first + quarters]):
                raise _given_twice(entry)
            prices[first : first + quarters] = [entry.price] * quarters
    return parse(PriceSeries, {"days": dict(sorted(days.items()))})


def _by_month(entries: Sequence[Entry]) -> PriceSeries:
    months: dict[date, Decimal] = {}
    for entry in entries:
        month = _read(entry.row, to_month, entry.when[0])
        if entry.price is not None and months.setdefault(month, entry.price) != entry.price:
            raise _given_twice(entry)
    return parse(PriceSeries, {"months": dict(sorted(months.items()))})
