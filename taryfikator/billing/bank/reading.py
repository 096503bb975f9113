"""Recognises and reads a bank statement. It needs no database."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from taryfikator.billing.bank.archives import files_in, is_archive
from taryfikator.billing.bank.camt import read_camt
from taryfikator.billing.bank.elixir import FIRST_FIELDS, read_elixir
from taryfikator.billing.bank.history import history_columns, names_an_amount, read_history
from taryfikator.billing.bank.mt940 import read_mt940
from taryfikator.billing.bank.statements import Statement
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import join, msg, verbatim
from taryfikator.common.tables.guessing import known_places
from taryfikator.common.tables.headings import find_headings
from taryfikator.common.text import encoding_of

MOST_MEGABYTES = 20
MOST_LINES = 1_000_000


def _reader_for(content: bytes) -> Callable[[str], list[Statement]] | None:
    head = content[:8000].replace(b"\0", b"").decode("latin-1").lstrip("ï»¿ÿþ")
    if re.search(r"<(\w{1,20}:)?BkToCstmr(Stmt|AcctRpt|DbtCdtNtfctn)\b", head):
        return read_camt
    if FIRST_FIELDS.match(head):
        return read_elixir
    return read_mt940 if re.search(r"(?s):20:.{0,400}[\r\n][ \t]*:25:", head) else None


def is_statement(content: bytes) -> bool:
    """In a format that needs no word on its columns."""
    return is_archive(content) or _reader_for(content) is not None


def check_size(content: bytes) -> None:
    if len(content) > MOST_MEGABYTES * 2**20:
        raise Refusal(
            "invalid_input", msg("A statement file may have up to %(most)s MB.", most=MOST_MEGABYTES)
        )


def not_a_statement() -> Refusal:
    return Refusal(
        "invalid_input",
        msg("This is not a bank statement in MT940, camt or Elixir, nor a table of transfers with headings."),
    )


def guessed_layout(content: bytes) -> dict[str, Any] | None:
    """For a table whose headings speak for themselves. An import asks the clerk all the same."""
    with suppress(Refusal):
        places = known_places(find_headings(content), history_columns())
        if {"day", "title"} <= set(places) and names_an_amount(places):
            return {"places": places}
    return None


def read_statements(content: bytes, layout: Mapping[str, Any] | None = None) -> list[Statement]:
    """`layout` is for a table: the `places` of its columns, and our `account`."""
    check_size(content)
    if layout:
        statements = read_history(content, **layout)
    elif is_archive(content):
        statements = sorted(_unpacked(content), key=lambda one: one.day)
    else:
        statements = _read_text(content)
    if not statements:
        raise not_a_statement()
    return statements


def _unpacked(content: bytes) -> Iterator[Statement]:
    for name, file in files_in(content, MOST_MEGABYTES):
        try:
            yield from _read_text(file)
        except Refusal as refusal:
            raise Refusal(refusal.code, join([verbatim(name[-100:]), refusal.message], ": ")) from None


def _read_text(content: bytes) -> list[Statement]:
    if content.startswith(b"PK\x03\x04") or (read := _reader_for(content)) is None:
        raise not_a_statement()
    if read is not read_camt and max(map(content.count, b"\r\n")) > MOST_LINES:
        raise Refusal("invalid_input", msg("A statement may have up to %(most)s lines.", most=MOST_LINES))
    if not encoding_of(content).startswith(("utf-16", "utf-32")):
        # PKO fills empty subfields with this byte, which would mislead the guess at the code page.
        content = content.replace(b"\xff", b"")
    # Banks cut titles in the middle of a letter. A stray byte in a figure fails its field's pattern.
    return read(unicodedata.normalize("NFC", content.decode(encoding_of(content), "replace")))


def describe_statements(content: bytes, layout: Mapping[str, Any] | None = None) -> dict[str, Any]:
    statements = [
        {
            "account": statement.account,
            "currency": statement.currency,
            "balanced": statement.balanced,
            "entries": [
                {
                    "date": one.day.isoformat(),
                    "amount": f"{one.amount:f}",
                    "party": one.party,
                    "title": one.title,
                }
                for one in statement.movements
            ],
        }
        for statement in read_statements(content, layout)
    ]
    return {"kind": "statement", "statements": statements}
