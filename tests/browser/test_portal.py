import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.factories import bill, household, make_customer, pdf_text
from tests.paying import pay
from tests.portal.visiting import PASSWORD, link_in, make_login, two_months

pytestmark = pytest.mark.browser


@pytest.fixture
def phone(browser):
    page = browser.new_page(viewport={"width": 360, "height": 740}, is_mobile=True, has_touch=True)
    page.set_default_timeout(20_000)
    return page


def check(page):
    """Nothing serious by axe-core, and nothing wider than the phone."""
    found = Axe().run(page).response["violations"]
    serious = [one for one in found if one["impact"] in ("serious", "critical")]
    assert [(one["id"], one["nodes"][0]["html"]) for one in serious] == [], page.url
    assert page.evaluate("document.documentElement.scrollWidth") <= 360, page.url


def test_from_an_invitation_to_a_complaint_that_the_clerk_sees(
    office, phone, issuer, live_server, mailoutbox
):
    customer = make_customer(name="Ewa Zmyślona", email="ewa@example.com")
    household(issuer, customer=customer)
    [invoice] = bill()
    office.goto(live_server.url + customer.page_url)
    office.get_by_role("button", name="Zaproś do portalu").click()
    expect(office.get_by_text("zaproszono")).to_be_visible()

    phone.goto(link_in(mailoutbox[0]))
    check(phone)
    phone.get_by_label("Nowe hasło", exact=True).fill(PASSWORD)
    phone.get_by_label("powtórz").fill(PASSWORD)
    phone.keyboard.press("Enter")
    phone.get_by_text("Jak zapłacić").click()
    check(phone)
    with phone.expect_download() as download:
        phone.get_by_role("link", name="Pobierz PDF").click()
    assert invoice.number in pdf_text(download.value.path().read_bytes())

    phone.get_by_role("link", name="Sprawy").click()
    phone.get_by_role("link", name="Złóż reklamację").click()
    phone.get_by_label("Faktura (nieobowiązkowo)").select_option(str(invoice.pk))
    phone.get_by_label("Co się stało?").fill("Licznik pokazuje mniej niż faktura.")
    check(phone)
    phone.get_by_role("button", name="Wyślij").click()
    expect(phone.get_by_text("Przyjęliśmy Twoją reklamację.")).to_be_visible()
    check(phone)

    office.reload()
    office.get_by_role("link", name=str(customer.cases.get())).click()
    expect(office.get_by_text("Licznik pokazuje mniej niż faktura.")).to_be_visible()


def test_a_customer_finds_the_last_invoice_and_why_it_is_higher(phone, issuer, live_server):
    contract, september = two_months(issuer, ("2025-08-31", "2025-09-30", "2025-10-31"), (150, 248))
    bill("2025-10-31")
    login = make_login(contract.customer, make_customer())
    phone.goto(f"{live_server.url}/portal/")
    check(phone)
    phone.get_by_label("Adres e-mail").fill(login.email)
    phone.get_by_label("Hasło").fill(PASSWORD)
    phone.get_by_role("button", name="Zaloguj się").click()
    phone.get_by_role("heading", name="Twoje konta").wait_for()
    check(phone)
    phone.get_by_role("link", name=contract.customer.name).click()
    phone.get_by_role("link", name="Skąd ta kwota?").click()

    why = phone.locator("#change")
    expect(why.get_by_role("heading")).to_contain_text("wyższa niż poprzednia")
    # 93 kWh and 5 kWh, at 0.2619 zł and VAT.
    expect(why.get_by_role("listitem").nth(0)).to_contain_text(
        "Większe zużycie: 8,00 kWh dziennie zamiast 5,00+29,96"
    )
    expect(why.get_by_role("listitem").nth(1)).to_contain_text("Więcej dni: 31 zamiast 30+1,61")
    expect(why.get_by_role("link")).to_have_text(september.number)
    line = phone.locator("details.line", has_text="0,2233")
    line.locator("summary").press("Enter")
    expect(line.get_by_text("248 × 0,2233 = 55,3784")).to_be_visible()
    check(phone)

    pay(issuer, contract.customer, "1000", on="2025-11-05")
    for path in (
        "documents",
        "payments",
        "use",
        "readings",
        "cases",
        "bonifications/new",
        "refunds/new",
        "settings",
    ):
        assert phone.goto(f"{live_server.url}/portal/accounts/{contract.customer_id}/{path}/").ok
        check(phone)


def test_the_public_pages_are_accessible(phone, bundled, live_server):
    register = ("", "compare/", "calculator/", "versions/stoen-2025/")
    for path in ("/portal/password/reset/", *(f"/tariffs/{page}" for page in register)):
        assert phone.goto(live_server.url + path).ok
        check(phone)
