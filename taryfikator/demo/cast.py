"""The demo's customers. Every name, address and number is made up."""

from datetime import date
from typing import Any, NamedTuple

from stdnum import ean
from stdnum.pl import nip

FIRST_DAY = date(2025, 6, 1)

FIRST_NAMES = ("Anna", "Piotr", "Małgorzata", "Łukasz", "Zofia", "Grzegorz", "Ewa", "Michał")
SURNAMES = ("Przykładow", "Zmyślon", "Pokazow", "Wzorcow", "Próbn")
STREETS = ("Akacjowa", "Źródlana", "Łąkowa", "Świerkowa", "Żytnia", "Polna")
HOUSEHOLD_GROUPS = ("G11", "G11", "G12", "G11", "G12w", "G11", "G12", "G11")
BUSINESSES: tuple[tuple[str, str, int, dict[str, Any]], ...] = (
    ("Piekarnia Pokazowa s.c.", "C12b", 21_000, {"power_kw": 15}),
    ("Kwiaciarnia Zmyślona", "C11", 4_200, {"power_kw": 6}),
    ("Apteka Wzorcowa Sp. z o.o.", "C11", 9_800, {"power_kw": 12}),
    ("Warsztat Próbny", "C12a", 14_500, {"power_kw": 16}),
    ("Księgarnia Przykładowa", "C11", 2_600, {"power_kw": 5}),
    ("Restauracja Pod Atrapą", "C11", 38_000, {"power_kw": 30}),
    ("Hotel Fikcyjny S.A.", "C21", 190_000, {"power_kw": 60}),
    ("Chłodnia Umowna Sp. z o.o.", "C22b", 310_000, {"power_kw": 90}),
    ("Odlewnia Modelowa S.A.", "B23", 1_400_000, {"power_kw": 400, "metering": "indirect"}),
    ("Ładowarki Makieta Sp. z o.o.", "C21em", 52_000, {"power_kw": 100}),
    ("OSP Przykładowo", "C11s", 3_100, {"power_kw": 10}),
    ("Reklama Świetlna Szablon", "R", 0, {"power_kw": 2, "monthly_hours": 300}),
)


class Account(NamedTuple):
    serial: int
    name: str
    group: str
    annual_kwh: int
    terms: dict[str, Any]
    start: date = FIRST_DAY

    @property
    def is_business(self) -> bool:
        return not self.group.startswith("G")

    @property
    def point(self) -> str:
        digits = f"590999{self.serial:011}"
        return digits + ean.calc_check_digit(digits)

    @property
    def nip(self) -> str:
        candidates = (f"999{self.serial:03}{tail:04}" for tail in range(100))
        return next(filter(nip.is_valid, candidates)) if self.is_business else ""

    @property
    def street(self) -> str:
        return f"ul. {STREETS[self.serial % len(STREETS)]} {self.serial}"


def _household(serial: int) -> Account:
    first_name = FIRST_NAMES[serial % len(FIRST_NAMES)]
    name = f"{first_name} {SURNAMES[serial % len(SURNAMES)]}{'a' if first_name.endswith('a') else 'y'}"
    terms: dict[str, Any] = {
        "phases": 3 if serial % 3 == 0 else 1,
        "cycle": "6m" if serial in (9, 17) else "1m",
    }
    group = "G12as" if serial == 21 else HOUSEHOLD_GROUPS[serial % len(HOUSEHOLD_GROUPS)]
    start = date(2025, 8, 11) if serial == 5 else FIRST_DAY
    return Account(serial, name, group, 450 + serial * 613 % 4200, terms, start)


ACCOUNTS = [_household(serial) for serial in range(1, 25)]
ACCOUNTS += [Account(serial, *business) for serial, business in enumerate(BUSINESSES, len(ACCOUNTS) + 1)]
