import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from taryfikator.billing.documents.drafts import draft_one_off
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.ksef.models import KsefSubmission
from taryfikator.billing.ksef.xml import faults as checking
from taryfikator.billing.ksef.xml import schema
from taryfikator.billing.ksef.xml.fa3 import write_invoice
from taryfikator.billing.ksef.xml.sources import load_sources
from taryfikator.billing.models import Document, NumberSeries
from taryfikator.billing.pending.charges import add_pending
from taryfikator.billing.pending.tasks import LEFTOVERS
from taryfikator.common.admin.base import admin_url
from taryfikator.customers.models import Customer
from tests.billing.ksef.invoicing import SUBJECT, bill_of, business, item, sell
from tests.factories import bill, correct, day, draft, household, issue, read
from tests.quoting import refusal


def spoil(contract, **fields):
    Customer.objects.filter(pk=contract.customer_id).update(**fields)


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"street": " "}, "needs the field “street and number”"),
        ({"city": "\x8c\xf3dź"}, "hidden character (U+008C)"),
        ({"kind": "business"}, "needs the field “NIP”"),
        ({"nip": "0123456789"}, "“0123456789” in the field Podmiot2/DaneIdentyfikacyjne/NIP"),
    ],
)
def test_a_bad_buyer_stops_only_its_own_bills(issuer, clerk, fields, said):
    bad, sound = household(issuer), household(issuer)
    for contract in (bad, sound):
        read(contract, "2025-08-31", all_day=1400)
    spoil(bad, **fields)

    run = draft("2025-08-31")

    [problem] = run.problems.all()
    assert (problem.contract, str(problem.start)) == (bad, "2025-07-01")
    assert said in str(problem.message)
    assert "Open the customer" in clerk.get(admin_url(run)).text
    assert [one.customer for one in issue(run)] == [sound.customer] * 2

    spoil(bad, street="ul. Nowa 1", city="Łódź", kind="person", nip="")
    assert [one.number for one in bill("2025-08-31")] == ["FV/2025/00003", "FV/2025/00004"]


def test_no_draft_follows_one_that_was_dropped(issuer, monkeypatch):
    read(household(issuer), "2025-08-31", all_day=1400)
    monkeypatch.setattr(
        checking, "first_error_in", lambda xml: ("Fa/P_7", "") if "<P_6_Od>2025-07" in xml else None
    )

    run = draft("2025-08-31")

    assert (run.documents.count(), run.problems.count()) == (0, 1)


def test_an_address_spoiled_after_drafting_becomes_a_problem_at_issue(issuer):
    bad, sound = household(issuer), household(issuer)
    run = draft()
    spoil(bad, street="")

    assert [one.customer for one in issue(run)] == [sound.customer]
    assert run.problems.get().contract == bad


def test_a_correction_is_checked_when_drafted(issuer):
    contract = household(issuer)
    bill()
    read(contract, "2025-07-31", all_day=1300)
    spoil(contract, street="")

    run = correct()

    assert (run.documents.count(), run.problems.get().code) == (0, "ksef_buyer")


def test_a_bad_buyer_holds_no_other_contracts_leftovers(issuer):
    bad, sound = (household(issuer, contract={"end": day("2025-07-31")}) for _ in range(2))
    bill()
    for contract in (bad, sound):
        add_pending(
            key=contract.number,
            contract=contract,
            bill=bill_of(item("1")),
            subject=SUBJECT,
            today=day("2026-03-02"),
        )
    spoil(bad, street="")

    LEFTOVERS.work(None, [bad.pk, sound.pk])

    assert [one.pending_charges.get().document is None for one in (bad, sound)] == [True, False]


def test_a_one_off_is_refused_before_it_takes_a_number(issuer):
    assert "street and number" in str(refusal(sell, issuer, customer=business(street="")))
    assert "no VAT rate of 19%" in str(refusal(sell, issuer, item("1", 19)))
    assert not NumberSeries.objects.exclude(last_number=0).exists()


def test_an_invoice_over_the_size_limit_is_refused(issuer, monkeypatch):
    monkeypatch.setattr(checking, "MOST_BYTES", 5000)

    assert "1 MB" in str(refusal(sell, issuer, *[item("1")] * 20))


def test_a_draft_is_checked_once_unless_it_changed(issuer, monkeypatch):
    checked = []
    monkeypatch.setattr(checking, "first_error_in", checked.append)
    moved, *_ = [household(issuer) for _ in range(3)]
    run = draft()
    spoil(moved, street="ul. Nowa 2")

    assert (len(issue(run)), len(checked)) == (3, 4)
    assert not KsefSubmission.objects.exists()


def test_issuing_takes_the_same_queries_for_more_invoices(issuer, account):
    def queries(count):
        drafts = [
            draft_one_off(issuer=issuer, customer=business(), bill=bill_of(item("1")), subject=SUBJECT).pk
            for _ in range(count)
        ]
        with CaptureQueriesContext(connection) as captured:
            issue_documents(drafts, today=day("2026-04-01"))
        return len(captured)

    queries(1)
    assert queries(2) == queries(9)
    assert KsefSubmission.objects.count() == Document.objects.count() == 12


@pytest.fixture
def passed(issuer):
    household(issuer)
    [source] = load_sources(list(draft().documents.all()))
    xml = write_invoice(source)
    assert schema.first_error_in(xml) is None
    return xml


def with_value(xml, element, value):
    changed, count = re.subn(f"<{element}>[^<]*<", f"<{element}>{value}<", xml, count=1)
    assert count == 1, element
    return changed


def test_a_neighbours_invoice_is_not_checked_again_and_a_wrong_one_always_is(passed, monkeypatch):
    wrong = with_value(passed, "P_12", "24")
    assert [schema.first_error_in(wrong) for _ in range(2)] == [("Fa/FaWiersz/P_12", "24")] * 2

    monkeypatch.setattr(schema, "first_error", (checked := []).append)
    schema.first_error_in(with_value(with_value(passed, "NrKlienta", "K/77"), "P_15", "1234.56"))
    assert checked == []


def test_what_has_passed_never_hides_a_value_that_the_schema_refuses(passed):
    numbers = ["0", "01", "1.", "1.23", "1.234", "1.123456", "1.1234567", "-1", "1,5", "9" * 16, "9" * 17]
    values = ["", " ", *numbers, "9" * 16 + ".999999", *("ż" * length for length in (256, 257, 512, 513))]
    for element in set(re.findall(r"<(\w+)>[^<]+</", passed)):
        for value in values:
            changed = with_value(passed, element, value)
            assert schema.first_error_in(changed) == schema.first_error(changed.encode()), (element, value)
