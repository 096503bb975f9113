import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from taryfikator.billing.documents.drafts import discard_drafts
from taryfikator.billing.documents.snapshots import recompute
from taryfikator.billing.models import Document, Problem
from taryfikator.billing.runs.issuing import issue_checked
from taryfikator.customers.models import ContractTerms, Meter
from taryfikator.tariffs.models import StatutoryFigure
from tests.factories import amounts, bill, draft, household, issue, make_contract, read


def periods(documents):
    return [(str(document.start), str(document.end)) for document in documents]


def test_readings_become_an_invoice(issuer):
    household(issuer, kwh=200)

    [invoice] = bill(on="2025-08-04")

    # A new contract has used 200 kWh so far, which is the lowest band (3.1.9, 3.1.39).
    assert amounts(invoice.lines.all()) == {
        "network_fixed": "10.88",
        "network_variable": "44.66",
        "quality": "6.42",
        "subscription": "2.88",
        "transitional": "0.02",
        "renewables": "0.70",
        "cogeneration": "0.60",
        "capacity": "2.86",
    }
    assert (invoice.net, invoice.vat, invoice.gross) == (Decimal("69.02"), Decimal("15.87"), Decimal("84.89"))
    assert (invoice.number, invoice.due_on) == ("FV/2025/00001", date(2025, 8, 18))


def test_one_contracts_problem_does_not_stop_the_others_and_goes_when_mended(issuer, clerk):
    household(issuer)
    unread = make_contract(issuer)
    read(unread, "2025-06-30", all_day=5)

    run = draft()

    page = clerk.get(f"/admin/billing/billrun/{run.pk}/change/").text
    assert run.documents.count() == 1
    assert "there is no reading for 2025-07-31" in page
    assert f"/admin/customers/reading/?q={unread.point.code}" in page

    read(unread, "2025-07-31", all_day=9)
    assert draft().documents.get().customer == unread.customer
    assert not Problem.objects.exists()


def test_months_left_behind_are_billed_in_order_up_to_the_first_gap(issuer):
    contract = household(issuer)
    read(contract, "2025-08-31", all_day=1300)
    read(contract, "2025-10-31", all_day=1500)

    assert periods(bill("2025-10-31")) == [("2025-07-01", "2025-07-31"), ("2025-08-01", "2025-08-31")]
    assert Problem.objects.get().start == date(2025, 9, 1)


def test_a_reading_near_the_planned_end_closes_the_period(issuer):
    contract = make_contract(issuer)
    for on, state in (("2025-07-01", 0), ("2025-07-29", 90), ("2025-09-02", 200)):
        read(contract, on, all_day=state)

    documents = bill("2025-08-31", on="2025-09-03")

    assert periods(documents) == [("2025-07-01", "2025-07-29"), ("2025-07-30", "2025-09-02")]
    assert [amounts(one.lines.all())["subscription"] for one in documents] == ["2.88", "5.76"]


def test_a_long_cycle_waits_for_its_end(issuer):
    contract = household(issuer, cycle="6m")
    read(contract, "2025-12-31", all_day=2000)

    assert bill("2025-11-30") == []
    assert periods(bill("2025-12-31")) == [("2025-07-01", "2025-12-31")]


def test_a_change_of_group_and_the_contracts_end_close_a_period(issuer):
    contract = make_contract(issuer, "G12", contract={"end": date(2025, 7, 20)})
    ContractTerms.objects.create(contract=contract, valid_from=date(2025, 7, 11), group="G11", phases=1)
    for on, state in (("2025-06-30", 0), ("2025-07-10", 10), ("2025-07-20", 30)):
        read(contract, on, day=state, night=state)

    first, second = bill()

    assert periods([first, second]) == [("2025-07-01", "2025-07-10"), ("2025-07-11", "2025-07-20")]
    assert second.lines.get(code="network_variable").quantity == 40


def test_a_meter_replaced_in_the_period_is_added_to_the_new_one(issuer):
    contract, changed = make_contract(issuer), date(2025, 7, 15)
    old = Meter.objects.create(point=contract.point, number="old", removed_on=changed, digits=5)
    new = Meter.objects.create(point=contract.point, number="new", installed_on=changed, multiplier=2)
    for meter, on, state in (
        (old, "2025-06-30", 99990),
        (old, changed, 15),
        (new, changed, 0),
        (new, "2025-07-31", 40),
    ):
        read(contract, on, meter=meter, all_day=state)

    assert bill()[0].settlements.get().kwh == 25 + 80


def test_a_lower_reading_stops_the_bill(issuer):
    household(issuer, kwh=-1)

    assert "lower than the one before" in str(draft().problems.get().message)


def test_a_contract_from_another_system_needs_its_earlier_use(issuer):
    contract = household(issuer, start="2020-01-01", contract={"billing_start": date(2025, 7, 1)})
    assert draft().problems.get().code == "missing_history"

    contract.previous_annual_kwh = 3000
    contract.save()

    # 200 + 3000 × 334/365 = 2945 kWh
    assert amounts(bill()[0].lines.all())["capacity"] == "16.01"


def test_a_draft_whose_reading_changed_is_not_issued_but_drafted_again(issuer):
    contract = household(issuer)
    read(contract, "2025-08-31", all_day=1400)
    run = draft("2025-08-31")
    read(contract, "2025-07-31", all_day=1100)

    assert issue(run) == []
    assert [one.settlements.get().kwh for one in issue(run)] == [100, 300]


def test_a_changed_address_is_taken_without_holding_the_invoice_back(issuer):
    customer = household(issuer).customer
    run = draft()
    customer.street = "ul. Nowa 2"
    customer.save()

    assert issue(run)[0].buyer["street"] == "ul. Nowa 2"


def test_a_later_period_is_neither_issued_nor_kept_without_the_earlier(issuer):
    read(household(issuer), "2025-08-31", all_day=1400)
    july, august = draft("2025-08-31").documents.order_by("start")

    assert issue_checked([august.pk], today=date(2025, 9, 1)) == []
    assert discard_drafts([july.pk]) == 2


def test_an_invoice_recomputes_from_its_snapshot_whatever_changes_later(issuer):
    contract = household(issuer)
    [invoice] = bill()
    read(contract, "2025-07-31", all_day=9999)
    contract.terms.update(phases=3)
    StatutoryFigure.objects.filter(charge="vat").update(value=8)

    assert recompute(invoice.settlements.get()).gross == Decimal("84.89")


def test_the_number_of_queries_does_not_grow_with_the_contracts(issuer):
    def queries(contracts):
        for _ in range(contracts):
            household(issuer)
        with CaptureQueriesContext(connection) as captured:
            issue(draft())
        return len(captured)

    queries(1)

    assert queries(2) == queries(6)


def test_the_command_drafts_issues_and_reports_what_failed(issuer):
    household(issuer)
    make_contract(issuer)
    output, errors = io.StringIO(), io.StringIO()

    with pytest.raises(SystemExit, match="2"):
        call_command("bill", "--until=2025-07-31", "--issue", "--language=en", stdout=output, stderr=errors)

    assert "Issued: 1 (84.89" in output.getvalue()
    assert "U0002: On 2025-07-01 the point has no meter" in errors.getvalue()
    assert Document.objects.get().is_issued
