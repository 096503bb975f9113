"""From the times that files print to real instants, the days of a clock change included.

A stamp is twice the minutes since 1970, plus one if they are UTC and not the Polish wall clock.
"""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from taryfikator.common.messages import msg
from taryfikator.common.periods import DAY, first_hour
from taryfikator.common.tables.cells import bad, to_date, to_text
from taryfikator.common.tables.grid import Cell

EPOCH = date(1970, 1, 1)
DAY_MINUTES = 1440
CHANGE_AT = 120
NOWHERE = -1
CLOCK = r"([0-9]{1,2}):([0-9]{2})(?::[0-9]{2}(?:\.0+)?)?"
OFFSET = "(Z|[-+][0-9]{2}(?::?[0-9]{2})?)?"
MOMENT = re.compile(rf"(.{{6,30}}?),?[ T]{CLOCK} ?{OFFSET}", re.IGNORECASE)
# Needs no tidying and no backtracking, which counts in a file of millions of rows.
USUAL_MOMENT = re.compile(rf"([-.0-9]{{10}})[ T]{CLOCK}{OFFSET}")


def hours_in(day: date) -> int:
    return first_hour(day + DAY) - first_hour(day)


def wall_stamp(day: date, minute: int) -> int:
    return ((day - EPOCH).days * DAY_MINUTES + minute) * 2


def exact_stamp(day: date, elapsed_minutes: int) -> int:
    return (first_hour(day) * 60 + elapsed_minutes) * 2 + 1


def to_minute(cell: Cell) -> int:
    if isinstance(cell, timedelta):
        return round(cell.total_seconds() / 60)
    if isinstance(cell, time | datetime):
        return cell.hour * 60 + cell.minute + (cell.second == 59 and cell.minute % 15 == 14)
    found = re.fullmatch(CLOCK, to_text(cell))
    if not found or int(found[2]) > 59 or (minute := int(found[1]) * 60 + int(found[2])) > DAY_MINUTES:
        raise bad(msg("“%(value)s” is not a time of day.", value=to_text(cell)[:60]))
    return minute


def to_stamp(cell: Cell) -> int:
    if isinstance(cell, str) and (usual := USUAL_MOMENT.fullmatch(cell)):
        return _midnight(usual[1]) + _since_midnight(*usual.group(2, 3, 4))
    if isinstance(cell, date):
        # A spreadsheet gives midnight as a bare date.
        return wall_stamp(to_date(cell), to_minute(cell) if isinstance(cell, datetime) else 0)
    if serial := re.fullmatch("([3-7][0-9]{4})(?:[.,]([0-9]+))?", to_text(cell)):
        # A spreadsheet's count of days, in a cell that lost its format.
        return wall_stamp(to_date(serial[1]), round(float(f"0.{serial[2] or 0}") * DAY_MINUTES))
    found = MOMENT.fullmatch(to_text(cell))
    if not found:
        raise bad(
            msg("“%(value)s” is not a date with a time, such as 2025-07-31 13:00.", value=to_text(cell)[:60])
        )
    return _midnight(found[1]) + _since_midnight(*found.group(2, 3, 4))


@lru_cache(maxsize=4096)
def _midnight(day: str) -> int:
    return wall_stamp(to_date(day), 0)


@lru_cache(maxsize=4096)
def _since_midnight(hour: str, minute: str, offset: str | None) -> int:
    stamp = to_minute(f"{hour}:{minute}") * 2
    if not offset:
        return stamp
    digits = offset[1:].replace(":", "").ljust(4, "0")
    ahead = (int(digits[:2]) * 60 + int(digits[2:])) * (-1 if offset[0] == "-" else 1)
    return stamp - ahead * 2 + 1


def instants(stamps: NDArray[np.int64], lead: int) -> NDArray[np.int64]:
    """Starts in UTC minutes, or NOWHERE for one that the clock skips. `lead` is from a start to its stamp."""
    starts, exact = stamps // 2 - lead, stamps % 2 == 1
    numbers, which = np.unique(starts // DAY_MINUTES, return_inverse=True)
    midnights, hours = np.array(list(map(_day_numbered, numbers.tolist())), np.int64).T
    found = np.where(exact, starts, midnights[which] + starts % DAY_MINUTES)
    for position in np.flatnonzero(hours != 24):
        places = np.flatnonzero((which == position) & ~exact)
        minutes = (starts[places] % DAY_MINUTES).tolist()
        elapsed = np.array((_autumn if hours[position] > 24 else _spring)(minutes, lead), np.int64)
        found[places] = np.where(elapsed == NOWHERE, NOWHERE, midnights[position] + elapsed)
    return found


@lru_cache(maxsize=4096)
def _day_numbered(number: int) -> tuple[int, int]:
    """Its midnight in UTC minutes, and its hours."""
    day = EPOCH + timedelta(days=number)
    return first_hour(day) * 60, hours_in(day)


def _spring(minutes: list[int], lead: int) -> list[int]:
    def elapsed(minute: int) -> int:
        if minute < CHANGE_AT:
            return minute
        # The interval before the change ends at 2:00, which some files call 3:00.
        ends_at_change = minute + lead == CHANGE_AT + 60 and minute - 60 not in minutes
        return minute - 60 if minute >= CHANGE_AT + 60 or ends_at_change else NOWHERE

    return [elapsed(minute) for minute in minutes]


def _autumn(minutes: list[int], lead: int) -> list[int]:
    """A repeated time is first the summer one, then the winter one."""
    found: list[int] = []
    for minute in minutes:
        repeated = minute >= CHANGE_AT - lead and minute in found
        found.append(minute + 60 if minute >= CHANGE_AT + 60 or repeated else minute)
    return found
