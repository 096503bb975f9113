"""Field 86 of MT940 in numbered pieces, which are cut at a fixed width even inside a word."""

import re

from taryfikator.billing.bank.statements import compact_account, tidy

PKO_WIDTH = 27
NUMBER = "(?:00|10|2[0-9]|3[0-9])"
# A question mark is common in a title, so it marks pieces only straight after the transaction's code.
FIRST_MARK = re.compile(rf"[^;]{{0,60}}?([~^<]){NUMBER}|\s*[\w ]{{0,8}}(\?){NUMBER}")


def mark_of(text: str) -> str | None:
    found = FIRST_MARK.match(text)
    return found and (found[1] or found[2])


def _split(text: str, mark: str) -> dict[int, str]:
    """A number that comes again, or that no bank uses, is the payer's own text."""
    pieces = re.split(re.escape(mark) + "([0-9]{2})", text)
    parts: dict[int, str] = {}
    last = 0
    for digits, piece in zip(pieces[1::2], pieces[2::2], strict=True):
        number = int(digits)
        if parts and (number in parts or number > 69 or (20 <= last <= 28 and 0 < number < last)):
            parts[last] += mark + digits + piece
        else:
            parts[last := number] = piece
    return parts


def read_subfields(text: str, mark: str) -> dict[str, str]:
    parts = _split(text, mark)
    # PKO writes every piece, even an empty one, and drops the spaces that a piece ends with.
    is_pko = text.startswith("020~00") and 25 in parts

    def whole(piece: str) -> str:
        lost_a_space = len(piece) < PKO_WIDTH if is_pko else mark == "~" and len(piece) == PKO_WIDTH - 1
        return f"{piece} " if lost_a_space else piece

    def joined(*numbers: int) -> str:
        return tidy("".join(whole(parts.get(number, "")) for number in numbers))

    if mark == "<":
        return _angled(
            {number: joined(number) for number in (31, 38)},
            joined(*range(20, 26)),
            joined(27, 28),
            joined(32, 33),
        )
    title_goes_on = mark != "?" or 26 in parts
    individual = re.search("SWRK[^0-9]{0,5}([0-9][0-9 ]*)", joined(63))
    return {
        "title": joined(*range(20, 29 if title_goes_on else 26)),
        "party": joined(32, 33) or ("" if title_goes_on else joined(27, 28)),
        "party_account": compact_account(joined(38) or (joined(29) if mark != "?" else "") or joined(31)),
        "paid_to": individual[1].replace(" ", "")[:26] if individual else "",
    }


def _angled(accounts: dict[int, str], title: str, long_name: str, name: str) -> dict[str, str]:
    """Alior and Nest have the payer in 27 and 38. Pocztowy has ourselves there, and the payer in 31 and 32."""
    first, second = compact_account(accounts[31]), compact_account(accounts[38])
    if len(first) >= 26 and second and first != second:
        return {"title": title, "party": name, "party_account": first, "paid_to": second}
    party = long_name if long_name.startswith(name) else name
    return {"title": title, "party": party, "party_account": second or first}
