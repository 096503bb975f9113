"""MT940 as Polish banks write it. The dialects differ in field 86."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from taryfikator.billing.bank.statements import MT940, Movement, Statement, compact_account, tidy, unreadable
from taryfikator.billing.bank.subfields import mark_of, read_subfields
from taryfikator.common.messages import msg
from taryfikator.common.numbers import GROSZ

AMOUNT = r"(?P<amount>[0-9]{1,15}(?:[,.][0-9]{0,2})?)"
TAG = re.compile(r"\s*:([0-9]{2}[A-Z]?|NS):(.*)")
BALANCE = re.compile(rf"(?P<sign>[CD])(?P<day>[0-9]{{6}})(?P<currency>[A-Z]{{3}}){AMOUNT}")
MOVEMENT = re.compile(
    rf"(?P<day>[0-9]{{6}})(?P<booked>[0-9]{{4}})?(?P<sign>R?[CD])[A-Z]?{AMOUNT}"
    r"(?:[A-Z].{3}(?P<reference>.*))?"
)
END = "-"
LABEL = re.compile(r";\s*([A-Z][A-Z .]{1,19}):")
# What PKO's filler, byte 255, becomes in a file that was saved again.
FILLERS = str.maketrans("", "", "˙ÿ")


class Field(NamedTuple):
    tag: str
    line: int
    rows: list[str]


def read_mt940(text: str) -> list[Statement]:
    groups: list[list[Field]] = []
    for field in _fields(text):
        if field.tag == END and not groups:
            continue
        if field.tag == "20" or not groups:
            groups.append([])
        groups[-1].append(field)
    return [_statement(fields) for fields in groups]


def _rows(text: str) -> list[str]:
    """A space at a row's end may part two words, so only those that every row ends with are dropped."""
    rows = re.split(r"\r*\n|\r", text.translate(FILLERS))
    padding = min((len(row) - len(row.rstrip()) for row in rows if TAG.match(row)), default=0)
    return [row.removesuffix(" " * padding) for row in rows]


def _fields(text: str) -> list[Field]:
    fields: list[Field] = []
    cleaned = (re.sub(r"[\x00-\x08\x1a\ufeff]", "", row).rpartition("{4:")[2] for row in _rows(text))
    rows = [(line, row) for line, row in enumerate(cleaned, 1) if row.strip()]
    for (line, row), (_, following) in pairwise([*rows, (0, "")]):
        found, current = TAG.match(row), fields[-1].tag if fields else END
        if found and not (current == "86" and _is_wrapped(found[1], following)):
            fields.append(Field(found[1], line, [found[2]]))
        elif row.startswith("-}") or (row.strip() == END and not (current == "86" and _goes_on(following))):
            fields.append(Field(END, line, [""]))
        elif current != END:
            fields[-1].rows.append(row)
    return fields


def _is_wrapped(tag: str, following: str) -> bool:
    """A title may wrap inside a time such as 12:20:15. Only a statement's own heading ends field 86 so."""
    if tag == "20":
        return not re.match(r"\s*:2[15]:", following)
    return tag != "NS" and tag[:2] not in ("60", "61", "62", "64", "65", "86", "90")


def _goes_on(following: str) -> bool:
    return bool(re.match(r"\s*:6[12]", following))


def _statement(fields: list[Field]) -> Statement:
    by_tag = {field.tag[:2]: field for field in fields}
    # With nothing to show for it, a statement that breaks off is only a damaged file.
    breaks_off = "62" not in by_tag and END not in by_tag
    for tag in ("25", "60", "62") if breaks_off and "61" not in by_tag else ("25", "60"):
        if tag not in by_tag:
            cause = msg("This statement has no field :%(tag)s:. The file may be cut short.", tag=tag)
            raise unreadable(fields[0].line, cause)
    opening = _match(BALANCE, next(field for field in fields if field.tag[:2] == "60"))
    closing = _match(BALANCE, by_tag["62"]) if "62" in by_tag else None
    movements = [_movement(field, details) for field, details in _with_details(fields)]
    days = [one.day for one in movements] or [_day(opening["day"], by_tag["60"])]
    return Statement(
        account=compact_account(by_tag["25"].rows[0]),
        number=tidy(by_tag.get("28", fields[0]).rows[0]),
        currency=opening["currency"],
        day=_day(closing["day"], by_tag["62"]) if closing else max(days),
        opening=_amount(opening),
        closing=_amount(closing) if closing else None,
        movements=movements,
        source=MT940,
        breaks_off=breaks_off,
    )


def _with_details(fields: list[Field]) -> Iterator[tuple[Field, list[str]]]:
    for place, field in enumerate(fields):
        if field.tag == "61":
            rows, following = [], place + 1
            while following < len(fields) and fields[following].tag in ("86", "NS"):
                rows += fields[following].rows if fields[following].tag == "86" else []
                following += 1
            yield field, rows


def _bad(field: Field) -> Exception:
    cause = msg("Field :%(tag)s: cannot be read: %(text)s", tag=field.tag, text=tidy(field.rows[0][:80]))
    return unreadable(field.line, cause)


def _match(pattern: re.Pattern[str], field: Field) -> re.Match[str]:
    if not (found := pattern.fullmatch(field.rows[0].strip())):
        raise _bad(field)
    return found


def _amount(found: re.Match[str]) -> Decimal:
    amount = Decimal(found["amount"].replace(",", ".")).quantize(GROSZ)
    return -amount if found["sign"] in ("D", "RC") else amount


def _day(digits: str, field: Field, years_on: int = 0) -> date:
    try:
        return date(2000 + int(digits[:2]) + years_on, int(digits[2:4]), int(digits[4:]))
    except ValueError:
        raise _bad(field) from None


def _movement(field: Field, details: list[str]) -> Movement:
    found = _match(MOVEMENT, field)
    day = _day(found["day"], field)
    if booked := found["booked"]:
        # The booking date has no year, and may lie across New Year from the value date.
        day = _day(found["day"][:2] + booked, field, round((day.month - int(booked[:2])) / 12))
    mark = mark_of(text := "".join(details))
    told: dict[str, Any] = read_subfields(text, mark) if mark else _labelled(details)
    reference = tidy((found["reference"] or "").rpartition("//")[2]).replace("NONREF", "")
    return Movement(day, _amount(found), reference=reference, is_reversal=found["sign"][0] == "R", **told)


def _labelled(rows: list[str]) -> dict[str, str]:
    """mBank: “OD: name; TYT.: title”, wrapped after a space. Anything else is all title."""
    pieces = LABEL.split("".join(row if len(row) >= 61 else f"{row} " for row in rows))
    parts: dict[str, str] = {}
    for label, value in zip(pieces[1::2], pieces[2::2], strict=True):
        parts.setdefault(tidy(label), tidy(value).rstrip("; "))
    return {
        "title": parts.get("TYT.") or tidy(pieces[0]),
        "party": parts.get("OD") or parts.get("DLA", ""),
        "party_account": compact_account(parts.get("Z RACH.") or parts.get("NA RACH.", "")),
        "paid_to": re.sub("[^0-9]", "", parts.get("ID IPH", "")),
    }
