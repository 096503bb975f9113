"""Documents' numbers as payers write them: in any case, with other marks or none."""

import re

from taryfikator.common.text import fold

MOST_PIECES = 8


def _pieces(text: str) -> list[str]:
    return re.findall("[a-z]+|[0-9]+", fold(text))


def squeezed(text: str) -> str:
    return "".join(_pieces(text))


def key_of(number: str) -> str:
    """Without the letters in front, which payers often leave out."""
    return re.sub("^[a-z]+", "", squeezed(number))[:60]


def keys_in(title: str) -> set[str]:
    """Whatever could be a key. A run of digits is never cut, so invoice 12 is not found in 123."""
    pieces = _pieces(title[:300])
    return {
        "".join(pieces[first : first + length])
        for first, piece in enumerate(pieces)
        if piece.isdigit()
        for length in range(1, MOST_PIECES + 1)
    }


def names_in_full(title: str, number: str) -> bool:
    whole = squeezed(number)
    return not whole.isdigit() and whole in squeezed(title)
