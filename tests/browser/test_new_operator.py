"""A tariff typed in from nothing, its successor, an invoice across the change, and the public comparison."""

import re

import pytest
from playwright.sync_api import expect

from taryfikator.tariffs.installing import install_figures
from taryfikator.tariffs.models import Company
from tests.browser.steps import enter, follow, log_in, press
from tests.factories import make_contract, pdf_text, read

pytestmark = pytest.mark.browser


def add_beside(page, field, fields):
    """Through the plus beside a list."""
    with page.expect_popup() as opened:
        page.locator(f"#add_id_{field}").click()
    with opened.value.expect_event("close"):
        enter(opened.value, "Zapisz", fields)


def approve(page, number, published_on, too_early=None):
    press(page, "Przedłóż do zatwierdzenia")
    follow(page, "Wpisz zatwierdzenie")
    add_beside(
        page, "decision", {"rodzaj": ["decyzja URE"], "numer": number, "data publikacji": published_on}
    )
    start = page.get_by_label("obowiązuje od").input_value()
    if too_early:
        enter(page, "Wpisz zatwierdzenie", {"obowiązuje od": too_early})
        expect(page.get_by_text("wprowadza się od 14 do 45 dni")).to_be_visible()
    enter(page, "Wpisz zatwierdzenie", {"obowiązuje od": start})
    expect(page.locator(".state")).to_have_text("zatwierdzona")


def test_a_new_operator_from_an_empty_version_to_the_public_comparison(
    office, browser, live_server, django_user_model
):
    install_figures()
    django_user_model.objects.create_superuser("druga", password="password")
    second, visitor = browser.new_page(), browser.new_page()
    for page in (office, second):
        page.on("dialog", lambda dialog: dialog.accept())

    office.goto(f"{live_server.url}/admin/tariffs/company/add/")
    company = {"nazwa": "Osiedle Testowe", "ulica i numer": "ul. Testowa 1", "kod pocztowy": "00-001"}
    invoices = {
        "NIP": "9999999999",
        "wystawia faktury": True,
        "rachunek bankowy": "08999000000000000000000001",
    }
    enter(office, "Zapisz", company | {"miejscowość": "Łódź"} | invoices)
    office.locator("#nav-sidebar summary", has_text="Taryfy").click()
    office.get_by_role("link", name="Wersje taryf").first.click()
    follow(office, "Zacznij pustą wersję")
    tariff = {
        "firma": ["Osiedle Testowe"],
        "nazwa": "Dystrybucja",
        "kod": "osiedle",
        "zakres": ["dystrybucja"],
    }
    add_beside(office, "tariff", tariff)
    dates = {"obowiązuje od": "2025-01-01", "obowiązuje do": "2025-07-15"}
    enter(office, "Zacznij pustą wersję", {"nazwa": "Pierwsza", "kod": "osiedle-1"} | dates)

    save = "Zapisz zmianę"
    follow(office, "Edytuj grupy, strefy i reguły")
    follow(office, "Dodaj kalendarz stref")
    enter(office, save, {"kod": "doba", "punkt taryfy": "2.2", "strefa pozostałych godzin": ["nocna"]})
    follow(office, "Dodaj godziny")
    enter(office, save, {"strefa": ["dzienna"], "godziny": "6-22"})
    expect(office.locator(".strip ul")).to_have_text(re.compile(r"nocna 0–6, 22–24\s*dzienna 6–22"))
    follow(office, "Dodaj grupę")
    group = {
        "kod": "G12",
        "punkt taryfy": "2.1",
        "kalendarz stref": ["doba"],
        "tylko dla": ["gospodarstwo domowe"],
    }
    enter(office, save, group)
    enter(office, "Dodaj regułę", {"Rodzaj reguły": ["Opłata miesięczna"]})
    enter(office, save, {"punkt taryfy": "3.1", "Opłata": ["Opłata sieciowa stała"]})
    enter(office, "Dodaj regułę", {"Rodzaj reguły": ["Opłata od energii"]})
    by_zone = {"Opłata": ["Opłata sieciowa zmienna"], "Osobna pozycja dla każdej strefy": True}
    enter(office, save, {"punkt taryfy": "3.2"} | by_zone)
    follow(office, "Wróć do wersji")
    expect(office.locator("#check")).to_contain_text("Opłata sieciowa zmienna – nocna G12")

    fixed, by_day = "G12 Opłata sieciowa stała", "G12 Opłata sieciowa zmienna – dzienna"
    follow(office, "Edytuj stawki")
    enter(
        office,
        "Zapisz stawki",
        {fixed: "10,00", by_day: "0,3000", "G12 Opłata sieciowa zmienna – nocna": "0,1000"},
    )
    approve(office, "TEST/1", "17.12.2024", too_early="2024-12-30")
    press(office, "Opublikuj wersję")
    expect(office.locator(".messagelist").get_by_text("druga osoba")).to_be_visible()
    log_in(second, office.url, "druga")
    press(second, "Opublikuj wersję")
    expect(second.locator(".state")).to_have_text("wygasła")

    office.goto(second.url)
    follow(office, "Skopiuj wersję")
    enter(office, "Skopiuj wersję", {"nazwa": "Druga", "kod": "osiedle-2"})
    follow(office, "Edytuj stawki")
    enter(office, "Zapisz stawki", {fixed: "12,40", by_day: "0,3300"})
    approve(office, "TEST/2", "20.06.2025")
    visitor.goto(f"{live_server.url}/tariffs/")
    expect(visitor.locator(".versions a")).to_have_text(["Pierwsza"])
    second.goto(office.url)
    press(second, "Opublikuj wersję")
    expect(second.get_by_role("link", name="Rejestr taryf")).to_be_visible()

    contract = make_contract(Company.objects.get(), "G12", distribution="osiedle")
    read(contract, "2025-06-30", day=0, night=0)
    read(contract, "2025-07-31", day=310, night=155)
    office.goto(f"{live_server.url}/admin/")
    office.get_by_role("button", name="Rozlicz do").click()
    office.get_by_role("button", name="Wystaw wszystkie projekty").click()
    office.get_by_role("link", name="Faktura FV/").click()
    with office.expect_download() as download:
        office.get_by_role("link", name="Pobierz PDF").click()
    invoice = pdf_text(download.value.path().read_bytes())
    # 15 days of July under the first version, and 16 under the second.
    for line in (
        "0,483871 m-c 10,00 4,84",
        "0,516129 m-c 12,40 6,40",
        "150 kWh 0,3000 45,00",
        "160 kWh 0,3300 52,80",
        "75 kWh 0,1000 7,50",
        "80 kWh 0,1000 8,00",
        "23% 124,54 28,64 153,18",
    ):
        assert line in invoice

    visitor.reload()
    follow(visitor, "Druga")
    follow(visitor, "Porównaj z poprzednią wersją")
    changed = visitor.get_by_role("region", name="Stawki, które się różnią")
    expect(
        changed.get_by_role("row", name="Opłata sieciowa stała 10,00 zł/m-c 12,40 zł/m-c +2,40 +24,00%")
    ).to_be_visible()
    expect(
        changed.get_by_role("row", name="dzienna 0,3000 zł/kWh 0,3300 zł/kWh +0,0300 +10,00%")
    ).to_be_visible()
    # Of 150 kWh a month, 162/204 fall by day: 10 + 35.74 + 3.09, and then 12.40 + 39.31 + 3.09.
    expect(visitor.get_by_role("row", name="1 800 kWh")).to_contain_text(
        re.compile(r"48,8\d\s*54,[78]\d\s*\+5,9\d")
    )
