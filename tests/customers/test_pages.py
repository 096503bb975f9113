"""The pages and lists of customers, points, contracts and meters."""

from datetime import date

import pytest
from django.contrib.auth.models import Permission, User

from taryfikator.common.admin.base import admin_url
from taryfikator.customers.models import ContractTerms
from taryfikator.tariffs.models import Tariff
from tests.factories import bill, draft, household, make_contract, make_customer, read
from tests.filling import text_of


def listed(clerk, model, **filters):
    return list(clerk.get(f"/admin/customers/{model}/", filters).context["cl"].result_list)


def test_a_contracts_page_says_what_is_billed_and_what_stops_the_rest(clerk, issuer, set_today):
    set_today("2025-09-10")
    contract = household(issuer)
    contract.items.create(name="Dzierżawa szafki", price=12, start=contract.start)
    [invoice] = bill()
    draft("2025-08-31")

    text = text_of(clerk.get(admin_url(contract)))

    assert "Invoiced up toJuly 31, 2025" in text
    assert "Next periodAug. 1, 2025 – Aug. 31, 2025 waits to be billed" in text
    assert "there is no reading for" in text
    for part in (contract.customer.name, contract.point.code, "Dzierżawa szafki", invoice.number, "overdue"):
        assert part in text


def test_a_draft_does_not_count_as_invoiced(clerk, issuer):
    contract = household(issuer)
    draft()

    assert "Invoiced up to– drafted up to July 31, 2025" in text_of(clerk.get(admin_url(contract)))


def test_the_terms_in_time_follow_both_terms_and_tariffs(clerk, issuer, set_today):
    set_today("2025-09-10")
    contract, seller = (
        make_contract(issuer, contract={"end": date(2025, 12, 31)}),
        Tariff.objects.get(slug="rze"),
    )
    ContractTerms.objects.create(contract=contract, valid_from=date(2025, 9, 1), group="G12", phases=3)
    contract.tariff_changes.create(
        valid_from=date(2025, 11, 1), distribution_tariff=contract.distribution_tariff, sales_tariff=seller
    )

    stages = clerk.get(admin_url(contract)).context["stages"]

    assert [
        (str(one.start), str(one.end), one.terms.group, one.sales_tariff, one.is_present) for one in stages
    ] == [
        ("2025-11-01", "2025-12-31", "G12", seller, False),
        ("2025-09-01", "2025-10-31", "G12", None, True),
        ("2025-07-01", "2025-08-31", "G11", None, False),
    ]
    assert stages[0].others == ["Phases: 3"]


def test_a_guided_change_leads_back_to_the_page_which_offers_its_undoing(clerk, issuer):
    contract = make_contract(issuer)
    change = {"group": "G12", "day": "2025-09-01", "applied_on": "2025-08-20"}

    page = clerk.post(f"/admin/customers/contract/{contract.pk}/group/", change, follow=True)

    assert page.redirect_chain == [(admin_url(contract), 302)]
    assert "Changes that can be undone Change the group: U0001" in text_of(page)


def test_each_part_of_a_contracts_page_needs_its_permission(client, issuer):
    contract = household(issuer)
    [invoice] = bill()
    user = User.objects.create_user("reader", is_staff=True)
    user.user_permissions.add(Permission.objects.get(codename="view_contract"))
    client.force_login(user)

    page = client.get(admin_url(contract)).text

    assert "G11" in page
    for hidden in (invoice.number, f"L{contract.number}", "/group/", "/change/"):
        assert hidden not in page


@pytest.fixture
def three(issuer, set_today):
    set_today("2025-09-10")
    ended = make_contract(issuer, contract={"end": date(2025, 9, 9)})
    running = make_contract(issuer, contract={"end": date(2025, 9, 10)})
    return ended, running, make_contract(issuer, "G12", start="2025-09-11")


def test_lists_filter_by_the_state_that_they_show(clerk, three):
    ended, running, future = three
    idle, gone = make_customer(), make_customer(anonymised_on=date(2025, 1, 1))
    kept, removed = read(running, "2025-06-30", all_day=0), read(ended, "2025-06-30", all_day=0)
    removed.removed_on = ended.end
    removed.save()

    for model, state, badge, rows in (
        ("contract", "ended", "has ended", [ended]),
        ("contract", "running", "is running", [running]),
        ("contract", "future", "not started", [future]),
        ("customer", "supplied", "under contract", [running.customer, future.customer]),
        ("customer", "idle", "no contract", [ended.customer, idle]),
        ("customer", "anonymised", "data anonymised", [gone]),
        ("deliverypoint", "idle", "no contract", [ended.point]),
        ("meter", "in_place", "in place", [kept]),
        ("meter", "removed", "taken off", [removed]),
    ):
        page = clerk.get(f"/admin/customers/{model}/", {"state": state})
        assert list(page.context["cl"].result_list) == rows
        assert page.text.count(f">{badge}</span>") == len(rows)


def test_contracts_filter_by_todays_group(clerk, three):
    ended, running, future = three
    ContractTerms.objects.create(contract=ended, valid_from=date(2025, 8, 1), group="G12")
    ContractTerms.objects.create(contract=running, valid_from=date(2025, 10, 1), group="G12")

    assert listed(clerk, "contract", group="G12") == [ended, future]
    assert listed(clerk, "contract", group="G11") == [running]
    assert listed(clerk, "contract", date_from="2025-09-11") == [future]


def test_a_customer_has_one_page(clerk, issuer):
    customer = make_customer()

    assert clerk.get(admin_url(customer)).url == customer.page_url
