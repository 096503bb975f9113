"""The later first steps: balances, numbering and a parallel run, and then a first invoice that follows on."""

from decimal import Decimal

import pytest
from playwright.sync_api import expect

from taryfikator.billing.documents.models import Document
from taryfikator.billing.ledger.balances import balance_of
from tests.browser.own_sheets import import_own_sheet, write_sheet
from tests.browser.steps import enter, follow, press
from tests.factories import faults, make_contract, read

pytestmark = pytest.mark.browser


def test_from_the_old_systems_july_to_our_august(issuer, office, live_server, set_today, tmp_path):
    set_today("2025-09-03")
    contracts = [make_contract(issuer, "C11", power_kw=10) for _ in range(2)]
    for contract in contracts:
        for on, state in (("2025-06-30", 5000), ("2025-07-31", 5400), ("2025-08-31", 5800)):
            read(contract, on, all_day=state)

    def go_home():
        office.goto(f"{live_server.url}/admin/")

    go_home()
    follow(office, "Wczytaj salda")
    debts = [
        ["Kontrahent", "Faktura", "Termin płatności", "Pozostało"],
        ["K0001", "411/E/25", "18.08.2025", 237.69],
    ]
    import_own_sheet(office, write_sheet(tmp_path / "salda.xlsx", *debts), for_all={"Na dzień": "31.08.2025"})
    assert balance_of(contracts[0].customer) == Decimal("237.69")

    go_home()
    follow(office, "Kontynuuj numerację")
    last = {"ostatni użyty numer": "412", "data ostatniego dokumentu": "2025-08-04"}
    enter(office, "Zapisz", {"wzór": "{number}/E/{yy}"} | last)
    expect(office.get_by_text("413/E/25")).to_be_visible()

    go_home()
    follow(office, "Nowe rozliczenie równoległe")
    # Stoen 7.3 and 7.9–7.11, for 10 kW and 400 kWh: 193.24 before VAT.
    old = [
        ["Umowa", "Odbiorca", "Dystrybucja", "VAT"],
        ["U0001", "A", 193.24, 44.45],
        ["U0002", "B", 190, 43.7],
    ]
    office.get_by_label("Plik").set_input_files(write_sheet(tmp_path / "lipiec.xlsx", *old))
    enter(office, "Dalej", {"Miesiąc": ["Lipiec 2025"]})
    press(office, "Dalej")
    press(office, "Porównaj")
    expect(office.get_by_role("row", name="Odbiorca K0002")).to_contain_text("+3,24")

    go_home()
    office.get_by_role("button", name="Rozlicz do").click()
    assert not Document.objects.exists()
    follow(office, "Wskaż, od kiedy rozliczasz")
    press(office, "Rozliczaj tutaj od następnego okresu")

    go_home()
    office.get_by_role("button", name="Rozlicz do").click()
    office.get_by_role("button", name="Wystaw wszystkie projekty").click()
    go_home()
    issued = [(one.number, str(one.start)) for one in Document.objects.order_by("number")]
    assert issued == [("413/E/25", "2025-08-01"), ("414/E/25", "2025-08-01")]
    assert faults() == []
