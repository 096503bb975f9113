import pytest
from axe_playwright_python.sync_playwright import Axe

from taryfikator.customers.models import Contract, Reading
from taryfikator.tariffs.models import Tariff
from tests.browser.own_sheets import import_own_sheet, write_sheet
from tests.browser.steps import press
from tests.factories import ppe

pytestmark = pytest.mark.browser


def test_an_operators_own_sheets_take_four_page_loads_each(office, issuer, live_server, tmp_path):
    tenants = write_sheet(
        tmp_path / "najemcy.xlsx",
        ["Wykaz najemców"],
        [],
        [
            "Lp.",
            "Konto",
            "Najemca",
            "Adres lokalu",
            "Punkt poboru",
            "Taryfa",
            "Nr fabryczny",
            "Stan I",
            "Stan II",
        ],
        [1, "N1", "Anna Żak", "Polna 1/2, 90-001 Łódź", ppe(1), "G11", "L1", 1200],
        [2, "N2", "Jan Bąk", "Polna 1/3, 90-001 Łódź", ppe(2), "G12", "L2", 300, 100],
        ["Razem", *[None] * 6, 1500, 100],
    )
    readings = write_sheet(
        tmp_path / "odczyty.xlsx",
        ["Licznik", "Lipiec 2025", None, "Sierpień 2025"],
        [None, "dzień", "noc", "dzień", "noc"],
        ["L1", 1300, None, 1400],
        ["L2", 350, 120, 390, 150],
    )
    loads = []
    office.on(
        "request", lambda one: one.is_navigation_request() and not one.redirected_from and loads.append(one)
    )

    office.goto(f"{live_server.url}/admin/customers/contract/import/")
    import_own_sheet(
        office,
        tenants,
        meanings={"Konto": "Numer odbiorcy"},
        for_all={
            "Pierwszy dzień": "01.07.2025",
            "Taryfa dystrybucyjna": [Tariff.objects.get(slug="stoen").name],
        },
        same_as={"Numer umowy": "Konto"},
    )
    office.goto(f"{live_server.url}/admin/customers/reading/import/")
    import_own_sheet(office, readings)

    assert len(loads) == 8
    assert Contract.objects.get(number="N2").customer.name == "Jan Bąk"
    night = Reading.objects.filter(register__code="night").order_by("date")
    assert [(str(one.date), one.value) for one in night] == [
        ("2025-06-30", 100),
        ("2025-07-31", 120),
        ("2025-08-31", 150),
    ]

    office.goto(f"{live_server.url}/admin/customers/reading/import/")
    office.locator("[name=import_file]").set_input_files(readings)
    press(office, "Pokaż podgląd")
    office.get_by_text("Dopasuj kolumny", exact=True).click()
    office.get_by_label("Lipiec 2025 noc", exact=True).select_option("")
    assert office.get_by_role("button", name="Zatwierdź import").is_disabled()
    assert Axe().run(office).response["violations"] == []
