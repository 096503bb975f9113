"""What the Polish words beside a rate say: its charge, zone, conditions and unit."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from taryfikator.common.text import fold
from taryfikator.tariffs.rating.vocabulary import ALL_DAY, Unit

When = dict[str, Any]


class PrintedUnit(NamedTuple):
    """`shift` moves the decimal point, to make złoty for the unit."""

    unit: Unit
    shift: int = 0

    def in_zloty(self, value: Decimal) -> Decimal:
        return value.scaleb(self.shift)


PRINTED_UNITS = {
    "zł/kWh": PrintedUnit("kWh"),
    "zł/MWh": PrintedUnit("MWh"),
    "gr/kWh": PrintedUnit("kWh", -2),
    "zł/m-c": PrintedUnit("month"),
    "zł/kW/m-c": PrintedUnit("kW-month"),
    "zł/MW/m-c": PrintedUnit("MW-month"),
}
PER, MONTH = r"\s*(?:/|\bza\b|\bna\b)\s*", r"(?:m-?c|miesi[aą]c|mies\.?|m-?ce)"
UNIT = re.compile(
    rf"[\[(]?(?P<money>\btys\.?\s*z[łl]|(?<![a-z])(?:z[łl]|pln|gr))\.?(?P<vat>\s+(?:netto|brutto))?{PER}\(?"
    rf"(?:(?P<energy>[km]wh)|(?P<power>[km]w)(?:(?:{PER}|\s*[·*×x]\s*){MONTH})?|{MONTH})(?![a-z])[\])]*",
    re.IGNORECASE,
)
FOOTNOTE = re.compile(r"[*¹²³⁴⁵⁶⁷⁸⁹⁾]+|(?<=\s)[1-9]\)")
# The first that fits decides.
CHARGES = {
    "network_variable": r"zmienn",
    "network_fixed": r"(?:skladnik|sieciow|oplat|stawk)\w{0,4} stal|\bstal\w* (?:stawk\w+ |oplat\w+ )?sieciow",
    "quality": r"jakosciow",
    "subscription": r"abonament",
    "transitional": r"przejsciow|\bkdt\b",
    "renewables": r"\boze\b",
    "cogeneration": r"kogenerac",
    "capacity": r"mocow|oplaty mocy",
    "trade_fee": r"handlow",
    "system": r"systemow",
    "energy": r"cen\w+ (?:za )?(?:\w+ )?energi|^\W*energia|energia (?:elektryczna|czynna)|sprzedaz energii",
}
STARTS_A_CHARGE = re.compile(r"\W*(?:\d+\W+)?(?:stawka|oplata|skladnik|cena)\b")
ZONES = {
    "morning_peak": r"(?:szczy\w+ )?przedpoludn",
    "afternoon_peak": r"(?:szczy\w+ )?popoludn",
    "rest": r"pozostal\w+ godz|reszta doby|^\W*pozostal\w+\W*$",
    "off_peak": r"poza ?szczy",
    "peak": r"szczy",
    "day": r"\bdzien",
    "night": r"\bnoc",
    ALL_DAY: r"calodob|jednostref|cala doba",
}
PHASES = {"1": r"\b1\W*(?:i 3\W*)?f(?:az|\b)|jednofaz", "3": r"\b3\W*f(?:az|\b)|trojfaz|trzyfaz"}
CYCLES = {
    "10d": r"dekad|\b10\W*dni",
    "1m": r"\b1\W*m(?:ies|-c)|jednomies",
    "2m": r"\b2\W*m(?:ies|-c)|dwumies",
    "3m": r"\b3\W*m(?:ies|-c)|trzymies|kwartal",
    "6m": r"\b6\W*m(?:ies|-c)|szesciomies|polroczn",
    "12m": r"\b12\W*m(?:ies|-c)|dwunastomies|(?:cykl|okres)\w* roczn",
}
VOLTAGES = {"low": r"\bnn\b|niski\w+ nap", "medium": r"\bsn\b|sredni\w+ nap", "high": r"\bwn\b|wysoki\w+ nap"}
SEASONS = {"summer": r"\blato\b|\bletni", "winter": r"\bzima\b|\bzimow"}
LIMITS = {"ponizej": "below", "od": "from", "do": "up_to", "powyzej": "above", "ponad": "above"}
YEARLY_LIMIT = re.compile(rf"\b({'|'.join(LIMITS)}) (\d{{1,3}}(?: \d{{3}}){{1,2}}|\d{{1,9}})\b")
UTILISATION = re.compile(r"\bs ?m ?(≤|<=?|>) ?(0[,.]\d{1,6})")
DATE = re.compile(r"\b(?:od|do) (?:dnia )?\d{1,2}(?:[.-]\d{1,2}[.-]| [a-z]+ )\d{4}")


class Label(NamedTuple):
    """A heading that serves several groups may name several `zones`, such as “dzienna / szczytowa”."""

    text: str = ""
    charge: str = ""
    zones: tuple[str, ...] = ()
    when: When = {}
    unit: str = ""
    gross: bool | None = None
    is_dated: bool = False

    @property
    def narrows(self) -> bool:
        return bool(self.zones or self.when or self.gross is not None)

    @property
    def starts_a_charge(self) -> bool:
        return bool(self.charge or STARTS_A_CHARGE.match(fold(self.text)))

    def under(self, heading: "Label") -> "Label":
        """With what it leaves unsaid taken from the heading."""
        return Label(
            " ".join(filter(None, [heading.text, self.text])),
            self.charge or heading.charge,
            self.zones or heading.zones,
            heading.when | self.when,
            self.unit or heading.unit,
            heading.gross if self.gross is None else self.gross,
            self.is_dated or heading.is_dated,
        )


def without_units(text: str) -> str:
    return UNIT.sub(lambda found: found["vat"] or " ", text)


def units_in(text: str) -> list[str]:
    return [_unit_of(found) for found in UNIT.finditer(text)]


def _unit_of(found: re.Match[str]) -> str:
    """Empty for one that we do not know."""
    money, size = fold(found["money"]), (found["energy"] or found["power"] or "").lower()
    per = {"kwh": "kWh", "mwh": "MWh", "kw": "kW/m-c", "mw": "MW/m-c", "": "m-c"}[size]
    if money.startswith("tys"):
        return "zł/kW/m-c" if size == "mw" else ""
    printed = f"{'gr' if money == 'gr' else 'zł'}/{per}"
    return printed if printed in PRINTED_UNITS else ""


def label_of(text: str) -> Label:
    text = " ".join(FOOTNOTE.sub(" ", text).split())
    words, units = fold(without_units(text)), set(units_in(text))
    vat = _named(words, {"gross": "brutto", "net": "netto"})
    return Label(
        text,
        next(iter(_named(words, CHARGES)), ""),
        tuple(_named(words, ZONES)),
        dict(_conditions(words)),
        units.pop() if len(units) == 1 else "",
        vat == ["gross"] if len(vat) == 1 else None,
        bool(DATE.search(words)),
    )


def charges_in(text: str) -> list[Label]:
    """Those that a run of headings names, in order, each with its unit where that is clear."""
    folded = fold(text)
    found = sorted(
        (one.start(), code) for code, words in CHARGES.items() for one in re.finditer(words, folded)
    )
    ends = [start for start, _code in found[1:]] + [len(folded)]
    units = units_in(folded)
    if len(units) != len(found):
        units = [label_of(folded[start:end]).unit for (start, _code), end in zip(found, ends, strict=False)]
    return [Label(charge=code, unit=unit) for (_start, code), unit in zip(found, units, strict=True)]


def _named(words: str, patterns: dict[str, str]) -> list[str]:
    """Each match is used up, so that “pozaszczytowa” is not “szczytowa” too."""
    codes = []
    for code, pattern in patterns.items():
        words, count = re.subn(pattern, " ", words)
        if count:
            codes.append(code)
    return codes


def _conditions(words: str) -> Iterator[tuple[str, Any]]:
    phases = [code for code, pattern in PHASES.items() if re.search(pattern, words)]
    if len(phases) == 1:
        yield "phases", phases
    elif not phases and re.search(r"\b(?:pol)?posredni", words):
        yield "metering", ["semi_indirect", "indirect"]
    for fact, patterns in (("cycle", CYCLES), ("voltage", VOLTAGES), ("season", SEASONS)):
        if codes := _named(words, patterns):
            yield fact, codes
    if "kwh" in words and (limits := YEARLY_LIMIT.findall(DATE.sub(" ", words))):
        yield "annual_kwh", {LIMITS[word]: number.replace(" ", "") for word, number in limits}
    if found := UTILISATION.search(words):
        limit = {"<": "below", ">": "above"}.get(found[1], "up_to")
        yield "utilisation", {limit: found[2].replace(",", ".")}
