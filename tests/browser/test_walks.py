"""A small operator's first month, a large one's working day, and a regulator's visit. All data is made up."""

import re
from decimal import Decimal

import pytest
from django.contrib.auth.models import Group
from openpyxl import load_workbook
from playwright.sync_api import expect

from taryfikator.access.roles import install_roles
from taryfikator.billing.documents.models import Document
from taryfikator.billing.ledger.balances import balance_of
from taryfikator.customers.metering.readings import record_reading
from taryfikator.customers.models import Customer
from taryfikator.tariffs.models import Decision
from tests.browser.steps import enter, follow, log_in, press
from tests.factories import bill, day, faults, household, make_contract, ppe, read
from tests.paying import imported, mt940
from tests.versions import publish_copy, version

pytestmark = pytest.mark.browser
TENANTS = range(1, 81)


def go_home(page):
    page.get_by_role("link", name="Na dziś").first.click()


def upload(page, rows):
    """Fills in the page's own template. A row gives its cells by their headings."""
    with page.expect_download() as download:
        follow(page, "Pobierz szablon")
    file = download.value.path().with_suffix(".xlsx")
    download.value.save_as(file)
    workbook = load_workbook(file)
    headings = [cell.value for cell in workbook.active[1]]
    for row in rows:
        workbook.active.append({headings.index(heading) + 1: value for heading, value in row.items()})
    workbook.save(file)
    page.get_by_label("Plik").set_input_files(file)
    press(page, "Pokaż podgląd")
    press(page, "Zatwierdź import")
    go_home(page)


def reading(tenant, on, state):
    return {"PPE": ppe(tenant), "Data odczytu": day(on), "Strefa": "całodobowa", "Wskazanie": state}


def test_a_shopping_centres_first_month(office, set_today, mailoutbox, tmp_path):
    set_today("2025-08-11")
    office.set_default_timeout(240_000)  # Sending renders 80 PDFs within the request.
    office.on("dialog", lambda dialog: dialog.accept())
    address = {"Ulica i numer": "ul. Testowa 1", "Kod pocztowy": "00-001", "Miejscowość": "Łódź"}

    follow(office, "Wpisz dane firmy")
    company = {
        "nazwa": "Galeria Testowa",
        "NIP": "9999999999",
        "rachunek bankowy": "08999000000000000000000001",
    }
    enter(office, "Zapisz", company | address)
    expect(office.get_by_text("Dodano: firma „Galeria Testowa”.")).to_be_visible()
    go_home(office)
    press(office, "Wczytaj wartości ustawowe")
    go_home(office)

    follow(office, "Wczytaj odbiorców")
    tenants = [
        {
            "Numer odbiorcy": f"N{n:02}",
            "Imię i nazwisko lub nazwa": f"Sklep {n}",
            "Rodzaj": "firma",
            "NIP": "1111111111",
        }
        | address
        for n in TENANTS
    ]
    tenants[0] |= {"E-mail": "sklep@example.com", "Zgoda na dokumenty e-mailem": "tak"}
    upload(office, tenants)
    follow(office, "Wczytaj umowy")
    terms = {"Pierwszy dzień": day("2025-07-01"), "Grupa taryfowa": "C11", "Taryfa dystrybucyjna": "stoen"}
    upload(
        office,
        [
            {"Numer umowy": f"U{n}", "Numer odbiorcy": f"N{n:02}", "PPE": ppe(n), "Numer licznika": f"L{n}"}
            | {"Moc umowna, kW": 10}
            | terms
            | address
            for n in TENANTS
        ],
    )
    follow(office, "Wczytaj odczyty")
    opening = [reading(n, "2025-06-30", 5000) for n in TENANTS]
    upload(office, opening + [reading(n, "2025-07-31", 5400 if n % 2 else 6000) for n in TENANTS])

    expect(office.get_by_role("listitem").filter(has_text="Okresy do rozliczenia")).to_contain_text("80")
    office.get_by_role("button", name="Rozlicz do").click()
    office.get_by_role("button", name="Wystaw wszystkie projekty").click()
    go_home(office)
    # Stoen 7.3 and 7.9–7.11. For 10 kW: 73.30 + 0.80 + 3.12. For 400 kWh: 97.72 + 12.84 + 1.40 + 1.20 + 2.86,
    # and for 1,000 kWh: 244.30 + 32.10 + 3.50 + 3.00 + 6.86. That is 193.24 and 366.98 before VAT.
    invoices = list(Document.objects.order_by("customer__number"))
    assert [str(invoice.gross) for invoice in invoices] == ["237.69", "451.39"] * 40
    expect(office.get_by_role("listitem").filter(has_text="Zafakturowano")).to_contain_text("22 408,80 zł")

    press(office, "Wyślij faktury")
    assert [message.to for message in mailoutbox] == [["sklep@example.com"]]
    go_home(office)
    follow(office, "Wczytaj wyciąg")
    transfers = [(str(one.gross), f"OD: SKLEP; TYT.: {one.number}") for one in invoices]
    (statement := tmp_path / "wyciag.sta").write_bytes(mt940(*transfers))
    office.get_by_label("Plik").set_input_files(statement)
    press(office, "Pokaż podgląd")
    press(office, "Zaksięguj wpłaty")

    go_home(office)
    follow(office, "Importuj odczyty")
    upload(office, [reading(2, "2025-07-31", 5400)])
    office.get_by_role("searchbox").fill(invoices[1].number)
    office.keyboard.press("Enter")
    follow(office, "Skoryguj")
    enter(office, "Przygotuj korekty", {"Przyczyna": "Błędny odczyt"})
    office.get_by_role("button", name="Wystaw wszystkie").click()

    go_home(office)
    expect(office.locator(".checklist .done")).to_have_count(11)
    follow(office, "Zamknij pierwszy miesiąc")
    press(office, "Zamknij miesiąc")
    go_home(office)
    expect(office.get_by_text("Pierwsze kroki")).to_have_count(0)
    balances = {customer.number: balance_of(customer) for customer in Customer.objects.all()}
    assert {number: owed for number, owed in balances.items() if owed} == {"N02": Decimal("-213.70")}
    assert faults() == []


def test_a_clerks_day_at_a_large_operator(page, live_server, issuer, django_user_model, set_today):
    set_today("2025-09-05")
    ready, doubtful, _unread = (household(issuer) for _ in range(3))
    bill()
    read(ready, "2025-08-31", all_day=1400)
    register = doubtful.point.meters.get().registers.get()
    record_reading(register=register, day=day("2025-08-31"), value=Decimal(14000), method="physical")
    read(make_contract(issuer, cycle="6m"), "2025-06-30", all_day=0)
    imported(mt940(("12.34", "OD: NIEZNANY; TYT.: PRĄD")))
    clerk = django_user_model.objects.create_user("referentka", password="password", is_staff=True)
    install_roles()
    clerk.groups.add(Group.objects.get(name="clerk"))
    log_in(page, f"{live_server.url}/admin/", "referentka")

    def figure(text):
        return page.locator(".entries li", has_text=text).locator("strong")

    expect(figure("Okresy do rozliczenia")).to_have_text("3")
    expect(figure("Wpłaty do wyjaśnienia")).to_have_text("1 · 12,34 zł")
    # Three July invoices of 84.89 zł, which is 69.02 zł net.
    expect(figure("W ostatnich 12 miesiącach")).to_have_text("207,06 zł")
    expect(page.get_by_role("img", name="Wartość netto")).to_contain_text("207lip")
    expect(page.get_by_role("img", name="Według dni opóźnienia")).to_contain_text("2551–30")
    expect(page.get_by_role("heading", name="KSeF")).to_be_visible()
    menu = page.locator("#nav-sidebar")
    assert menu.get_by_role("link").count() <= 20
    menu.get_by_text("Raporty").click()
    expect(menu.get_by_role("link", name="Akcyza")).to_be_visible()

    page.get_by_role("button", name="Rozlicz do").click()
    go_home(page)
    expect(figure("Projekty do sprawdzenia")).to_have_text("1")
    expect(figure("Nie udało się rozliczyć")).to_have_text("2")
    follow(page, "Wstrzymują rozliczenie")
    page.locator("#result_list tbody a").first.click()
    page.locator("[name=value]").fill("1400")
    page.keyboard.press("Enter")
    go_home(page)
    follow(page, "Nie udało się rozliczyć")
    press(page, "Przygotuj brakujące")
    page.get_by_role("button", name="Wystaw wszystkie projekty").click()
    go_home(page)
    expect(figure("Okresy do rozliczenia")).to_have_text("1")
    expect(figure("Nie udało się rozliczyć")).to_have_text("1")
    expect(figure("Zafakturowano w tym miesiącu")).to_have_text("138,04 zł")


def test_the_customers_page_compares_the_groups(office, live_server, issuer, set_today):
    set_today("2025-08-11")
    office.goto(live_server.url + household(issuer).customer.page_url)

    # Stoen 7.4 and 7.9–7.11, for July's 200 kWh in G11.
    expect(office.locator("[data-loaded-from] tr", has_text="G11")).to_contain_text("84,89 zł")


def test_a_regulator_finds_a_days_tariff_its_decision_and_what_changed(page, live_server, bundled):
    def raise_a_rate(draft):
        rate = draft.rates.get(charge="network_fixed", group="C11")
        rate.value = Decimal("8.06")
        rate.save()

    decision = Decision.objects.create(kind="ure", number="TEST/2026", published_on=day("2025-12-17"))
    publish_copy(version("stoen-2025"), "stoen-2026", "2026-01-01", "2026-12-31", decision, raise_a_rate)
    page.goto(live_server.url)
    page.get_by_role("link", name="Rejestr taryf").click()
    for on, name in (("2025-12-31", "Taryfa dystrybucyjna na 2025 r."), ("2026-01-01", "Wersja stoen-2026")):
        page.locator("[name=on]").fill(on)
        press(page, "Pokaż")
        expect(page.locator("section", has_text="Stoen").get_by_role("link")).to_have_text([name])

    follow(page, "Wersja stoen-2026")
    expect(page.locator("dl", has_text="decyzja URE")).to_contain_text(
        re.compile(r"TEST/2026.*17\.12\.2025", re.S)
    )
    follow(page, "Porównaj z poprzednią wersją")
    changed = page.get_by_role("region", name="Stawki, które się różnią")
    expect(changed.get_by_role("row", name="Opłata sieciowa stała")).to_have_text(
        [re.compile(r"7,33.*8,06.*\+0,73.*\+9,96%", re.S)]
    )
