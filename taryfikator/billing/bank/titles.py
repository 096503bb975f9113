"""What a transfer's title names: KSeF numbers, and our own numbers where they are not part of a longer code."""

import re
from collections.abc import Iterator
from functools import lru_cache

from taryfikator.common.text import fold

LONGEST_TITLE = 600
FEWEST_DIGITS, SERIAL_DIGITS = 4, 12
# Banks wrap a title anywhere, and payers drop the dashes.
GAP = r"[\s|–-]{0,3}"
DAY = GAP.join(["2", "0", "[2-9]", "[0-9]", "[01]", "[0-9]", "[0-3]", "[0-9]"])
SERIAL = rf"(?:{GAP}[0-9a-f]){{0,14}}(?![0-9a-z])"
ANOTHERS_NUMBER = re.compile(r"[0-9]{10}-20[0-9]{6}-[0-9a-f-]*")
# What is left of a number whose beginning is lost.
ENDING = re.compile(r"(?<![0-9])(?P<day>20[0-9]{6})(?P<serial>-[0-9a-f]{12}(?:-[0-9a-f]{0,2})?)(?![0-9a-z])")
JOINERS = "-/_."


def _compact(text: str) -> str:
    return re.sub("[^0-9A-Z]", "", text.upper())


@lru_cache(maxsize=1024)
def split_title(title: str, nip: str) -> tuple[list[list[str]], str]:
    """The seller's KSeF numbers in the title, and the folded title without anyone's.

    Each is given as the beginnings that it may have, longest first, since a cut one may run into the next word.
    """
    numbers = []

    def take(found: re.Match[str]) -> str:
        words, start = found["serial"].split(), f"{nip}-{_compact(found['day'])}-"
        serials = (_compact("".join(words[:count])) for count in range(len(words), 0, -1))
        numbers.append(
            [
                f"{start}{one[:SERIAL_DIGITS]}-{one[SERIAL_DIGITS:]}".rstrip("-")
                for one in serials
                if len(one) >= FEWEST_DIGITS
            ]
        )
        return " ; "

    own = rf"{GAP.join(_compact(nip) or '#')}{GAP}(?P<day>{DAY})(?P<serial>{SERIAL})"
    rest = ANOTHERS_NUMBER.sub(" ; ", re.sub(own, take, fold(title[:LONGEST_TITLE])))
    return numbers, ENDING.sub(take, rest)


def _occurrences(title: str, digits_on: str) -> Iterator[tuple[str, str, str]]:
    """With any marks inside, and no digit next to it. Each comes between the text before and after it.

    A pattern would have to be compiled for each number, which was a third of the work of booking.
    """
    places = [found.start() for found in re.finditer("[0-9a-z]", title)]
    signs = "".join(title[place] for place in places)
    first = -1
    while digits_on and (first := signs.find(digits_on, first + 1)) >= 0:
        start, end = places[first], places[first + len(digits_on) - 1] + 1
        before, after = title[:start], title[end:]
        if not re.search("[0-9]", before[-1:] + after[:1]):
            yield before, title[start:end], after


def stands_alone(title: str, number: str) -> bool:
    """Whether the title, which is folded, has this number of ours as a code of its own."""
    pieces = re.findall("[a-z]+|[0-9]+", fold(number))
    letters = pieces.pop(0) if pieces and pieces[0].isalpha() else ""
    breaks = {len("".join(pieces[:count])) for count in range(len(pieces) + 1)}
    for before, found, after in _occurrences(title, "".join(pieces)):
        in_full = bool(letters) and re.sub("[^0-9a-z]", "", before).endswith(letters)
        parts = re.findall("[0-9a-z]+", found)
        # A date and a count, such as “2026-02-12 5”, are parted where the number is not.
        parted_alike = {len("".join(parts[:count])) for count in range(len(parts))} <= breaks
        if (in_full or (parted_alike and not _code_before(before))) and not _code_after(after, letters):
            return True
    return False


def _code_before(text: str) -> bool:
    return bool(re.search(rf"[0-9](?:[a-z]*[{JOINERS}]|[a-z]+)$", text))


def _code_after(text: str, letters: str) -> bool:
    """More digits follow at once, and not as the next of our numbers."""
    found = re.match(rf"[{JOINERS}]?([a-z]*)[0-9]", text)
    return bool(found) and not (found and letters and found[1].endswith(letters))
