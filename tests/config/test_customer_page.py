import pytest
from django.contrib.auth.models import Permission

from taryfikator.office.search import find
from tests.factories import bill, household, make_customer, ppe


@pytest.fixture
def billed(issuer):
    customer = make_customer(name="Żaneta Łęcka <i>", nip="5260250274", street="ul. Źródlana 7")
    contract = household(issuer, customer=customer)
    household(issuer)
    contract.point.meters.update(number="AB 123", search_text="ab 123")
    bill(on="2025-08-03")
    return contract


@pytest.mark.parametrize(
    "typed",
    [
        "lecka",
        "ŁĘCKA żaneta",
        "zrodlana 7, lodz",
        "PL 526-025-02-74",
        ppe(1),
        f"{ppe(1)[:6]} {ppe(1)[6:]}",
        "ab 123",
        "u0001",
    ],
)
def test_one_match_leads_to_the_customers_page(billed, clerk, typed):
    assert clerk.get("/admin/search/", {"q": typed}).url.startswith(billed.customer.page_url)


@pytest.mark.parametrize("typed", ["FV/2025/00001", "fv/2025/00001", "1/2025", "FV 1"])
def test_an_invoice_is_found_by_its_number(billed, admin_user, typed):
    [(_, [hit])] = find(typed, admin_user)

    assert hit.title == "Faktura FV/2025/00001"


@pytest.mark.parametrize("typed", ["", "%%", "__", "\x00,,", "9" * 300, "FV/2024/00001", "²²"])
def test_what_matches_nothing_finds_nothing(billed, clerk, typed):
    assert clerk.get("/admin/search/", {"q": typed}).context["found"] == []


def test_the_page_gathers_contracts_use_documents_and_balance(billed, clerk):
    text = clerk.get(billed.customer.page_url, {"contract": "x"}).text

    gross = billed.customer.documents.get().gross
    for words in (
        "Łęcka &lt;i&gt;",
        "U0001",
        "AB 123",
        "<svg",
        "FV/2025/00001",
        f"<strong>{gross}",
        "Move out",
    ):
        assert words in text
    assert "U0002" not in text
    assert "G12w" in clerk.get(f"/admin/contract/{billed.pk}/groups/").text


def test_sections_and_results_need_their_own_permissions(billed, client, django_user_model):
    user = django_user_model.objects.create_user("front", is_staff=True)
    client.force_login(user)
    assert client.get(billed.customer.page_url).status_code == client.get("/admin/search/").status_code == 403

    user.user_permissions.add(Permission.objects.get(codename="view_customer"))

    text = client.get(billed.customer.page_url).text
    assert "Łęcka" in text
    assert not any(words in text for words in ("FV/2025", "U0001", "Saldo"))
    assert client.get("/admin/search/", {"q": "FV/2025/00001"}).context["found"] == []


def test_the_changes_of_terms_are_in_one_menu(billed, clerk):
    text = clerk.get(billed.customer.page_url).text

    menu = text.partition("Change the terms</summary>")[2].partition("</details>")[0]
    assert "Change the group" in menu
    assert "Order services" in text
    assert "Order services" not in menu
