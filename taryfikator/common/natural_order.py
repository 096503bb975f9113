"""Ordering any text as people do: “Lokal 2” before “Lokal 10”, and “Łódź” after “Lublin”, alike on both databases."""

import re
from typing import Any

from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import Func, TextField

from taryfikator.common.text import ALPHABET

MOST_DIGITS = 20
SMALL_LETTERS = "".join(filter(str.isalpha, ALPHABET))
LETTERS = SMALL_LETTERS + SMALL_LETTERS.upper()
RANKS = "".join(chr(ord("A") + place) for place in range(len(SMALL_LETTERS))) * 2
RANKED = str.maketrans(LETTERS, RANKS)
NUMBER = re.compile("[0-9]+")


class NaturalKey(Func):
    """Worked out for every row, so it suits thousands of them. A longer table needs a `SortKeyField`."""

    function = "natural_key"
    arity = 1
    output_field = TextField()

    def as_postgresql(self, compiler: Any, connection: BaseDatabaseWrapper) -> tuple[str, list[Any]]:
        text, parameters = compiler.compile(self.get_source_expressions()[0])
        # Piece by piece, which is several times quicker than padding the whole text with a regular expression.
        padded = f"lpad(piece[1], greatest({MOST_DIGITS}, length(piece[1])), '0')"
        key = (
            f"CASE WHEN ascii(piece[1]) BETWEEN 48 AND 57 THEN {padded} ELSE translate(piece[1], %s, %s) END"
        )
        pieces = f"regexp_matches({text}, '[0-9]+|[^0-9]+|^$', 'g') piece"
        joined = f"(SELECT string_agg({key}, '') FROM {pieces})"
        return f'{joined} COLLATE "C"', [LETTERS, RANKS, *parameters]


def _natural_key(text: str | None) -> str | None:
    return text and NUMBER.sub(lambda number: number[0].zfill(MOST_DIGITS), text).translate(RANKED)


def teach_sqlite(connection: BaseDatabaseWrapper, **signal: Any) -> None:
    if connection.vendor == "sqlite":
        connection.connection.create_function(NaturalKey.function, 1, _natural_key, deterministic=True)
