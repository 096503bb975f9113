from datetime import date

import pytest
from playwright.sync_api import expect

from taryfikator.customers.models import Contract, Customer
from taryfikator.tariffs.models import Tariff
from tests.browser.steps import follow, press
from tests.factories import bill, household, make_customer, ppe, read

pytestmark = pytest.mark.browser


def fill(page, part, fields):
    for label, value in fields.items():
        page.get_by_role("group", name=part, exact=True).get_by_label(label, exact=True).fill(value)


def choose_group(page, group):
    page.get_by_label("Taryfa dystrybucyjna").select_option(label=str(Tariff.objects.get(slug="stoen")))
    page.get_by_label("Grupa taryfowa").select_option(group)


def test_a_new_customer_is_added_in_one_form_and_billed(office, issuer):
    office.reload()
    follow(office, "Nowy odbiorca lub umowa")
    address = {"Ulica i numer": "ul. Nowa 5", "Kod pocztowy": "00-950", "Miejscowość": "Łódź"}
    fill(office, "Odbiorca", {"Imię i nazwisko lub nazwa": "Odbiorca Próbny"} | address)
    fill(office, "Punkt poboru", {"PPE": ppe(1)})
    fill(office, "Umowa", {"Pierwszy dzień": "01.07.2025"})
    expect(office.get_by_label("Grupa taryfowa").locator("option")).to_have_count(1)

    choose_group(office, "C11")
    expect(office.get_by_label("Moc umowna")).to_be_visible()
    choose_group(office, "G12")
    expect(office.get_by_label("Moc umowna")).to_be_hidden()
    expect(office.get_by_text("na koniec dnia 30.06.2025")).to_be_visible()
    office.get_by_label("Fazy").select_option("3")
    fill(office, "Licznik", {"Numer licznika": "L1", "Stan początkowy: dzienna": "5 000,0"})
    press(office, "Dodaj umowę")
    expect(office.get_by_text("Niczego nie zapisano")).to_be_visible()
    assert not Customer.objects.exists()

    fill(office, "Licznik", {"Stan początkowy: nocna": "2000"})
    press(office, "Dodaj umowę")
    expect(office.get_by_text("Dodano umowę U0001")).to_be_visible()
    read(Contract.objects.get(), "2025-07-31", day=5412, night=2250)
    # The bill that `test_first_invoice.py` works out line by line.
    assert [str(one.gross) for one in bill()] == ["204.44"]


def test_an_existing_customer_gets_a_contract_which_is_then_undone(office, issuer):
    customer = make_customer(name="Stały Odbiorca")
    office.reload()
    follow(office, "Nowy odbiorca lub umowa")
    office.locator("[data-field=customer] .select2-selection").click()
    office.get_by_role("option", name="Stały Odbiorca").click()
    expect(office.get_by_label("Imię i nazwisko lub nazwa")).to_be_hidden()
    fill(office, "Punkt poboru", {"PPE": ppe(1)})
    fill(office, "Umowa", {"Pierwszy dzień": "01.07.2025"})
    choose_group(office, "G11")
    office.get_by_label("Fazy").select_option("1")
    fill(office, "Licznik", {"Numer licznika": "L1", "Stan początkowy: całodobowa": "0"})
    press(office, "Dodaj umowę")
    expect(office.get_by_text("Dodano umowę")).to_be_visible()
    assert customer.contracts.get().start == date(2025, 7, 1)

    office.get_by_role("link", name="Cofnij", exact=True).click()
    press(office, "Cofnij")
    expect(office.get_by_text("Cofnięto.")).to_be_visible()
    assert (Contract.objects.count(), Customer.objects.get()) == (0, customer)


def test_the_customers_page_says_when_the_comparison_of_groups_fails(office, live_server, issuer):
    office.route("**/groups/", lambda route: route.fulfill(status=500))

    office.goto(live_server.url + household(issuer).customer.page_url)

    expect(office.get_by_text("Nie udało się wczytać porównania grup")).to_be_visible()


def test_the_contracts_own_form_offers_only_its_tariffs_groups(office, live_server, issuer):
    office.goto(f"{live_server.url}/admin/customers/contract/{household(issuer).pk}/change/")
    group = office.locator("#id_terms-0-group")
    expect(group).to_have_value("G11")
    expect(group.locator("option[value=G12as]")).to_have_count(1)

    office.locator("#id_sales_tariff").select_option(label=str(Tariff.objects.get(slug="srk")))
    office.locator("#id_distribution_tariff").select_option("")

    expect(group.locator("option[value=G12as]")).to_have_count(0)
    # That tariff has no G11 either, so the clerk must choose again.
    expect(group).to_have_value("")
