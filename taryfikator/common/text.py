"""Text as it arrives in files, and as people type it into a search box."""

import codecs
import re
import unicodedata

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
POLISH_CODE_PAGES = ("cp1250", "iso8859-2", "cp852")
POLISH_LETTERS = frozenset("ąćęłńóśźżĄĆĘŁŃÓŚŹŻ")
ALPHABET = " 0123456789aąbcćdeęfghijklłmnńoópqrsśtuvwxyzźż"
LONGEST_SORT_KEY = 120
USUAL_MARKS = frozenset("\u00a0„”–—’°§€")


def encoding_of(content: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    for encoding, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if zeros.count(0) > 0.6 * len(zeros):
            return encoding
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return likeliest_encoding(content)
    return "utf-8"


def likeliest_encoding(content: bytes) -> str:
    """Of what is not sound UTF-8. With only a stray byte it is UTF-8 still, which any code page would garble."""
    text = content.decode("utf-8", "replace")
    if len(re.findall("[À-ž]", text)) >= max(text.count("\ufffd"), 1):
        return "utf-8"
    return max(POLISH_CODE_PAGES, key=lambda page: (_polishness(content, page), -_odd_cases(content, page)))


def _odd_cases(content: bytes, code_page: str) -> int:
    """One byte is Ą in Windows-1250 and ą in CP852. Only the letters around it tell “prąd” from “prĄd”."""
    small, capitals = "ąćęłńóśźż", "ĄĆĘŁŃÓŚŹŻ"
    odd = rf"[a-z][{capitals}]|[A-Z][A-Z][{small}]|[{small}][A-Z]"
    return len(re.findall(odd, content.decode(code_page, "replace")))


def _polishness(content: bytes, code_page: str) -> int:
    """The code pages differ in where they keep ą, ś and ź, so the wrong one yields letters such as ± and š."""
    score = 0
    for byte in range(128, 256):
        character = bytes([byte]).decode(code_page, "replace")
        if character not in USUAL_MARKS:
            score += content.count(byte) * (1 if character in POLISH_LETTERS else -2)
    return score


def decode(content: bytes) -> str:
    encoding = encoding_of(content)
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        raise not_text(content[: error.start].count(b"\n") + 1, encoding) from None


def not_text(line: int, encoding: str) -> Refusal:
    text = msg(
        "Line %(line)s is not text in %(encoding)s. Save the file as UTF-8.", line=line, encoding=encoding
    )
    return Refusal("invalid_input", text)


def fold(text: str) -> str:
    """Lower case, no diacritics, single spaces: “Łódź” becomes “lodz”."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l"))
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())


def sort_key(text: str) -> str:
    """Two digits a letter, because digits sort alike in every database's collation. Marks are left out.

    A number starts with its length, so that 2 comes before 10.
    """
    composed = unicodedata.normalize("NFC", " ".join(text.lower().split()))
    letters = "".join(letter if letter in ALPHABET else fold(letter) for letter in composed)
    parts = re.findall(f"0*([0-9]{{1,99}})|([{ALPHABET}])", letters)
    return "".join(
        f"{ALPHABET.index('0'):02}{len(number):02}{number}" if number else f"{ALPHABET.index(letter):02}"
        for number, letter in parts
    )[:LONGEST_SORT_KEY]
