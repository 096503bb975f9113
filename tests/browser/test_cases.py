"""Each kind of case, walked to its money on a document."""

import pytest
from django.contrib.auth.models import User
from playwright.sync_api import expect

from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.complaints.cases.models import Case
from tests.cases import proposed, watch
from tests.factories import amounts, bill, household, pdf_text, read
from tests.paying import pay

pytestmark = pytest.mark.browser


def follow(page, *names):
    for name in names:
        page.get_by_role("link", name=name).first.click()


def take(page, step, **fields):
    page.locator("#content").get_by_role("link", name=step, exact=True).click()
    for name, value in fields.items():
        field = page.locator(f"[name={name}]")
        field.check() if value is True else field.fill(value)
    page.locator("#content").get_by_role("button", name=step).click()


def choose_contract(page, contract):
    page.locator("#id_contract + .select2").click()
    page.get_by_role("option", name=contract.number).click()


def test_a_complaint_answered_late_ends_in_a_correction_and_a_bonification(office, issuer, set_today):
    contract = household(issuer)
    [invoice] = bill()
    set_today("2025-08-01")
    follow(office, "Dokumenty", invoice.number, "Nowa reklamacja")
    office.get_by_label("Opis").fill("Licznik pokazuje mniej.")
    office.get_by_role("button", name="Zapisz").click()
    expect(office.locator(".facts")).to_contain_text("18.08.2025")
    set_today("2025-08-20")
    read(contract, "2025-07-31", all_day=1150)

    follow(office, "Odpowiedz")
    office.get_by_label("uwzględniona", exact=True).check()
    office.get_by_label("Treść odpowiedzi").fill("Odczyt był błędny.")
    office.get_by_role("button", name="Odpowiedz").click()
    take(office, "Przygotuj korektę")
    office.get_by_role("button", name="Wystaw wszystkie").click()

    expect(office.get_by_role("row", name="FK/2025/00001")).to_contain_text("-16,08 zł")
    read(contract, "2025-08-31", all_day=1300)
    assert amounts(bill("2025-08-31")[0].lines.all())["bonification"] == "-57.24"


def test_an_outage_is_recorded_and_a_request_becomes_a_credit(office, issuer, set_today):
    contract = household(issuer, kwh=744)
    set_today("2025-07-31")
    follow(office, "Przerwy w dostawie", "Zarejestruj przerwę")
    for name, value in {
        "started_at_0": "20.07.2025",
        "started_at_1": "06:00",
        "ended_at_0": "21.07.2025",
        "ended_at_1": "08:00",
    }.items():
        office.locator(f"[name={name}]").fill(value)
    office.get_by_label("Punkty poboru").fill(contract.point.code)
    office.get_by_role("button", name="Zapisz i oceń").click()
    expect(office.locator("table.data")).to_contain_text("Ponad limity: 2 h.")

    follow(office, "Zapisz wniosek")
    office.get_by_role("button", name="Zapisz").click()

    expect(office.locator(".facts")).to_contain_text("12,77 zł")
    [invoice] = bill()
    office.reload()
    follow(office, invoice.number)
    expect(office.locator("summary", has_text="Bonifikata")).to_contain_text("-10,38 zł")


def test_from_a_notice_through_the_cut_to_the_reconnection_fee(office, issuer, set_today):
    contract = household(issuer)
    bill()
    set_today("2025-09-16")
    proposed(contract, "2025-09-16")
    follow(office, "Sprawy", str(Case.objects.get()))
    take(office, "Sporządź powiadomienie")
    take(office, "Wpisz datę doręczenia")
    expect(office.locator(".notice")).to_contain_text("czas na zapłatę do 30.09.2025")
    set_today("2025-10-01")
    office.reload()
    take(office, "Zleć wstrzymanie", confirmed=True)
    take(office, "Zapisz wstrzymanie")
    pay(issuer, contract.customer, "84.89", on="2025-10-01")
    watch("2025-10-01")
    office.reload()

    take(office, "Zapisz wznowienie")

    read(contract, "2025-08-31", all_day=1300)
    [invoice] = bill("2025-08-31", "2025-10-01")
    office.reload()
    follow(office, invoice.number)
    expect(office.locator("summary", has_text="wznowienie")).to_contain_text("115,85 zł")


def test_an_inspection_is_worked_out_approved_by_another_and_charged(office, issuer, set_today, tmp_path):
    contract = household(issuer)
    User.objects.create_superuser("kierownik", password="password")
    set_today("2025-08-04")
    (photo := tmp_path / "plomba.png").write_bytes(b"\x89PNG\r\n")
    follow(office, "Sprawy", "Nowa kontrola")
    office.get_by_label("Rodzaj poboru").select_option("tampering")
    office.get_by_label("Kontrolujący").fill("Zespół 1")
    office.get_by_label("Ustalenia").fill("Magnes na liczniku.")
    choose_contract(office, contract)
    office.get_by_role("button", name="Zapisz").click()
    follow(office, "Dołącz plik")
    office.get_by_label("Plik").set_input_files(photo)
    office.get_by_role("button", name="Dołącz plik").click()
    take(office, "Oblicz opłatę", assessed_kwh="1000", fee_broken_seals=True)
    address = office.url
    take(office, "Zatwierdź i wystaw")
    expect(office.locator(".errorlist")).to_contain_text("druga osoba")

    office.get_by_role("button", name="Wyloguj się").click()
    office.goto(address)
    office.get_by_label("Nazwa użytkownika").fill("kierownik")
    office.get_by_label("Hasło").fill("password")
    office.get_by_role("button", name="Zaloguj się").click()
    take(office, "Zatwierdź i wystaw")

    # 2 × (518.81 + 223.30 + 32.10 + 10.88 + 2.88) + 169.54
    expect(office.locator(".facts").first).to_contain_text("745,48 zł")
    assert "1 745,48 zł" in pdf_text(pdf_of(contract.customer.documents.get()))
