"""Recognises and reads a bank statement. It needs no database."""

import re
from typing import Any

from taryfikator.billing.bank.camt import read_camt
from taryfikator.billing.bank.mt940 import read_mt940
from taryfikator.billing.bank.statements import Statement
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.text import encoding_of

MOST_MEGABYTES = 20


def _head(content: bytes) -> str:
    return content[:8000].replace(b"\0", b"").decode("latin-1")


def _is_camt(content: bytes) -> bool:
    return bool(re.search(r"<(\w{1,20}:)?BkToCstmrStmt\b", _head(content)))


def is_statement(content: bytes) -> bool:
    return _is_camt(content) or bool(re.search(r"(?s):20:.{0,400}[\r\n][ \t]*:25:", _head(content)))


def read_statements(content: bytes) -> list[Statement]:
    if len(content) > MOST_MEGABYTES * 2**20:
        raise Refusal(
            "invalid_input", msg("A statement file may have up to %(most)s MB.", most=MOST_MEGABYTES)
        )
    statements = []
    if is_statement(content):
        if not encoding_of(content).startswith(("utf-16", "utf-32")):
            # PKO fills empty subfields with this byte, which would mislead the guess at the code page.
            content = content.replace(b"\xff", b"")
        # Banks cut titles in the middle of a letter. A stray byte in a figure fails its field's pattern.
        text = content.decode(encoding_of(content), "replace")
        statements = (read_camt if _is_camt(content) else read_mt940)(text)
    if not statements:
        raise Refusal("invalid_input", msg("This is not a bank statement in MT940 or camt.053."))
    return statements


def describe_statements(content: bytes) -> dict[str, Any]:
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
        for statement in read_statements(content)
    ]
    return {"kind": "statement", "statements": statements}
