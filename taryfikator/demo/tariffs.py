"""The demo's operator: Stoen's 2025 rates, then an example that never ends."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.utils import timezone
from stdnum import iban

from taryfikator.common.periods import DAY
from taryfikator.demo import OPERATOR
from taryfikator.demo.cast import FIRST_DAY
from taryfikator.tariffs.bundled import bundled_figures, bundled_tariffs
from taryfikator.tariffs.definitions import row_of
from taryfikator.tariffs.files.tariff_file import CompanyHeading, TariffFile, TariffHeading
from taryfikator.tariffs.installing import install, install_bundled
from taryfikator.tariffs.models import Company, StatutoryFigure
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.tariff import Version

DISTRIBUTION, SALE = "demo-dystrybucja", "demo-sprzedaz"
IN_FORCE, MISPRINTED = "demo-2026", "demo-2026-pierwotna"
SLIP_GROUP, SLIP_CHARGE = "A21", "network_variable"
EXAMPLE_RISE = Decimal("1.04")
RISING = ("network_variable", "network_fixed")
STATUTORY = ("quality", "renewables", "cogeneration", "capacity", "transitional")
CONTINUED_FIGURES = (*STATUTORY, "market_price", "average_wage", "commercial_interest")
PRICES_PER_KWH = {
    "all_day": "0.5050",
    "day": "0.5780",
    "night": "0.3720",
    "peak": "0.6340",
    "off_peak": "0.4610",
    "morning_peak": "0.5890",
    "afternoon_peak": "0.7120",
    "rest": "0.4430",
}


def made_up_account(digits: str) -> str:
    return iban.calc_check_digits(f"PL00{digits}") + digits


def load_operator(*, misprinted: bool = False) -> Company:
    """A misprinted tariff waits for the scene that publishes its erratum."""
    install_bundled()
    _continue_figures()
    company = Company.objects.create(
        slug=OPERATOR,
        name="Energia Przykładowa Sp. z o.o.",
        street="ul. Zmyślona 1",
        postcode="00-001",
        city="Przykładowo",
        nip="9999999999",
        bank_account=made_up_account("999000000000000000000001"),
        email="bok@example.com",
        phone="22 000 00 00",
        issues_invoices=True,
        invoice_footer="Dokument pokazowy. Firma, odbiorcy i odczyty są zmyślone.",
        information_place="example.com/dla-odbiorcow",
    )
    for year in range(FIRST_DAY.year, timezone.localdate().year):
        company.fuel_mixes.create(year=year, renewables=31, hard_coal=33, lignite=20, gas=13, other=3)
    heading = CompanyHeading(slug=company.slug, name=company.name)
    stoen = bundled_tariffs()["stoen-2025"].version.model_dump(mode="json")
    distribution = TariffHeading(
        slug=DISTRIBUTION, name="Energia Przykładowa – dystrybucja", scope="distribution"
    )
    sale = TariffHeading(slug=SALE, name="Energia Przykładowa – sprzedaż", scope="sale")
    for tariff, version in (
        (distribution, _first(stoen)),
        (distribution, _with_slip(_successor(stoen)) if misprinted else _successor(stoen)),
        (sale, _sale(stoen)),
    ):
        install(TariffFile(heading, tariff, parse(Version, version)))
    return company


def _approval(year: int) -> dict[str, str]:
    dates = {"decided_on": f"{year}-12-16", "published_on": f"{year}-12-17"}
    return {"kind": "ure", "number": f"PRZYKŁAD/{year}", "bulletin": "Biuletyn zmyślony"} | dates


def _first(stoen: dict[str, Any]) -> dict[str, Any]:
    name = "Taryfa dystrybucyjna na 2025 r. (stawki Stoen Operator)"
    return stoen | {"slug": "demo-2025", "name": name, "approval": _approval(2024)}


def _successor(stoen: dict[str, Any]) -> dict[str, Any]:
    rates = [
        rate | {"value": (Decimal(rate["value"]) * EXAMPLE_RISE).quantize(Decimal(rate["value"]))}
        if rate["charge"] in RISING
        else rate
        for rate in stoen["rates"]
        if rate["charge"] not in (*STATUTORY, "average_wage")
    ]
    return stoen | {
        "slug": IN_FORCE,
        "name": "PRZYKŁADOWA taryfa dystrybucyjna od 2026 r.",
        "valid_from": "2026-01-01",
        "valid_to": None,
        "example": True,
        "approval": _approval(2025),
        "rates": rates,
        "rules": [rule for rule in stoen["rules"] if rule.get("charge") != "transitional"],
    }


def _with_slip(version: dict[str, Any]) -> dict[str, Any]:
    rates = [
        rate | {"value": "22.12"} if (rate["group"], rate["charge"]) == (SLIP_GROUP, SLIP_CHARGE) else rate
        for rate in version["rates"]
    ]
    return version | {"slug": MISPRINTED, "rates": rates}


def _sale(stoen: dict[str, Any]) -> dict[str, Any]:
    return {name: stoen[name] for name in ("clock", "calendars", "groups")} | {
        "slug": "demo-sprzedaz-2025",
        "name": "PRZYKŁADOWY cennik energii",
        "scope": "sale",
        "valid_from": "2025-01-01",
        "example": True,
        "approval": {"kind": "board", "number": "PRZYKŁAD/1/2024", "decided_on": "2024-12-02"},
        "rules": [{"rule": "per_energy", "charge": "energy", "by_zone": True, "clause": "1"}],
        "rates": [
            {"charge": "energy", "zone": zone, "value": price, "unit": "kWh", "clause": "1"}
            for zone, price in PRICES_PER_KWH.items()
        ],
    }


def _continue_figures() -> None:
    """The last known value of each yearly figure goes on as an example, so that the demo runs on any date."""
    for code in CONTINUED_FIGURES:
        figures = [figure for figure in bundled_figures() if figure.charge == code]
        last_day = max(figure.valid_to or date.max for figure in figures)
        for figure in figures:
            if figure.valid_to == last_day and "voltage" not in figure.when:
                example = {
                    "valid_from": last_day + DAY,
                    "valid_to": None,
                    "example": True,
                    "unconfirmed": False,
                }
                row_of(StatutoryFigure, figure, clause="Wartość przykładowa", **example).save()
