"""A mistake in a case, once mended, leaves the account as if it had never been made."""

from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from taryfikator.billing.documents.pending_charges import PendingCharge
from taryfikator.billing.ledger.balances import balance_of
from taryfikator.common.admin.base import admin_url
from taryfikator.complaints.bonifications import granting
from taryfikator.complaints.bonifications.models import Bonification
from taryfikator.complaints.cases.customers_view import attachments_shown_to
from taryfikator.complaints.cases.work import attach
from taryfikator.complaints.handling import answering
from taryfikator.complaints.illegal import charging
from taryfikator.complaints.outages.assessing import assess_point
from taryfikator.complaints.outages.recording import withdraw_outage
from taryfikator.complaints.queue.taking_back import step_to_take_back, take_back
from taryfikator.complaints.suspensions import manual_steps
from taryfikator.customers.models import Reading
from taryfikator.tariffs.catalogue import StoredCatalogue
from tests.cases import complain, credits, last_letter, outage, watch
from tests.complaints import test_illegal, test_suspensions
from tests.complaints.test_bonifications import ask, factory, worth
from tests.complaints.test_suspensions import FEE, cut, decide, pay_up, reconnect
from tests.factories import bill, day, draft, faults, household, issue, read
from tests.filling import OpenForm, text_of
from tests.quoting import refusal

ON = day("2025-08-04")
# Their fixtures.
case, contract = test_suspensions.case, test_suspensions.contract
charged, people, stranger = test_illegal.charged, test_illegal.people, test_illegal.stranger


def back(case, on):
    take_back(case=case, event_id=step_to_take_back(case).pk, grounds="Pomyłka.", today=day(on))
    watch(on, case)


def step_form(clerk, case, name):
    return OpenForm(clerk, reverse("admin:complaints_case_step", args=[case.pk, name]))


@pytest.mark.parametrize("reached", [lambda: None, draft, bill], ids=["waiting", "drafted", "invoiced"])
def test_a_bonification_for_2500_kwh_is_cancelled_and_granted_for_two_and_a_half(issuer, reached):
    mistaken, never = household(issuer), household(issuer)
    wrong = ask(mistaken, "outage")
    granting.grant(case=wrong, undelivered_kwh=Decimal(2500), today=day("2025-07-25"))
    run = reached()

    granting.cancel(case=wrong, grounds="Miało być 2,5.", today=day("2025-07-31"))

    assert "15 953,41 zł" in last_letter(wrong)  # 2500 × 5.1881, with VAT
    if reached is draft:
        issue(run)
    bill()
    for right in (wrong, ask(never, "outage")):
        granting.grant(case=right, undelivered_kwh=Decimal("2.5"), today=ON)
        read(right.contract, "2025-08-31", all_day=1400)
    bill("2025-08-31")
    assert balance_of(mistaken.customer) == balance_of(never.customer)
    assert worth(mistaken) == [("2.5", "-12.97")]
    assert PendingCharge.with_cancelled.filter(contract=mistaken).count() == 2
    assert faults() == []


def test_a_bonification_far_above_the_usual_is_granted_only_once_confirmed(issuer, clerk, set_today):
    set_today(ON)
    case = ask(household(issuer), "outage")
    bill()
    form = step_form(clerk, case, "grant")

    asked = form.send(undelivered_kwh="2500")
    other = form.send(undelivered_kwh="2400", amount_confirmed="15953.41")

    assert "far above the usual 84.89 zł" in text_of(asked)
    assert 'value="15953.41"' in asked.text
    assert "far above" in text_of(other)
    assert "checked" not in other.text
    assert not PendingCharge.with_cancelled.exists()
    assert "Cancel the grant" in text_of(
        form.send(undelivered_kwh="2500", amount_confirmed="15953.41", follow=True)
    )
    step_form(clerk, case, "cancel").send(grounds="Pomyłka")
    assert not PendingCharge.objects.exists()


def test_a_refusal_is_taken_back_on_the_cases_page(issuer, clerk, set_today):
    set_today(ON)
    case = ask(household(issuer), "outage")
    step_form(clerk, case, "refuse").send(grounds="Brak podstaw")
    url = reverse("admin:complaints_case_back", args=[case.pk, step_to_take_back(case).pk])
    assert url in clerk.get(admin_url(case)).text
    first, second = OpenForm(clerk, url), OpenForm(clerk, url)

    first.send(grounds="Nie ta sprawa")

    case.refresh_from_db()
    assert (case.state, case.closed_on, case.letters.count()) == ("due", None, 2)
    assert "Nie ta sprawa" in last_letter(case)
    assert "has moved on" in text_of(second.send(grounds="Jeszcze raz", follow=True))


def test_withdrawing_an_outage_cancels_its_bonification_and_recounts_the_year(issuer):
    mistaken, never = factory(issuer), factory(issuer)
    wrong = outage([mistaken], "2025-07-10 08:00", 10)
    outage([mistaken, never], "2025-07-20 08:00", 9)
    assert [quantity for quantity, _ in worth(mistaken)] == ["200", "700"]  # Over 8 hours, then over 12.

    withdraw_outage(outage=wrong, today=day("2025-12-30"))
    for _ in range(2):
        assess_point(mistaken.point_id, day("2025-12-30"), StoredCatalogue())

    assert worth(mistaken) == worth(never) == [("100", "-259.41")]
    assert outage([mistaken], "2025-07-10 08:00", 1).pk != wrong.pk


def test_a_complaint_entered_by_mistake_earns_nothing_for_its_delay(issuer):
    complaint = complain(household(issuer), "2025-08-01")
    watch("2025-08-25", complaint)

    answering.void(case=complaint, grounds="Inny klient.", today=day("2025-08-25"))
    watch("2025-09-25", complaint)

    assert (complaint.steps(), Bonification.objects.get().state) == ([], "cancelled")
    back(complaint, "2025-09-25")
    assert (complaint.state, Bonification.objects.get().state) == ("received", "accruing")


def test_an_answer_taken_back_lets_the_delay_run_on(issuer):
    mistaken, never = (complain(household(issuer), "2025-08-01") for _ in range(2))
    decide(mistaken, "2025-08-20")

    back(mistaken, "2025-08-21")
    for complaint in (mistaken, never):
        decide(complaint, "2025-08-25", "upheld")

    assert credits(mistaken.contract) == credits(never.contract) != []


def test_upholding_the_wrong_complaint_no_longer_calls_off_the_suspension(case, contract):
    complaint = complain(contract, "2025-09-20")
    decide(complaint, "2025-09-22", "upheld")
    watch("2025-09-22", case)
    assert case.state == "cancelled"

    back(complaint, "2025-09-23")

    case.refresh_from_db()
    assert (case.state, case.spares_debts, complaint.outcome) == ("waiting", False, "")


def test_a_suspension_is_taken_back_step_by_step(case, contract):
    cut(case)
    read(contract, "2025-10-02", all_day=1500)
    watch("2025-11-02", case)
    assert Reading.objects.filter(method="estimated").count() == 1
    manual_steps.order_reconnection(case=case, grounds="Ugoda.", today=day("2025-11-02"))
    reconnect(case, "2025-11-03")
    assert credits(contract) == [FEE]

    states = []
    while step_to_take_back(case):
        back(case, "2025-11-04")
        states.append(case.state)

    assert states == ["reconnecting", "cut", "ordered", "waiting", "notice_sent", "proposed"]
    assert (credits(contract), case.cut_on, case.notice_sent_on) == ([], None, None)
    assert not Reading.objects.filter(method="estimated").exists()


@pytest.mark.parametrize("invoiced", [False, True])
def test_a_cut_wrongly_found_wrongful_costs_its_fee_once(case, contract, invoiced):
    cut(case)
    pay_up(case, "2025-10-03")
    reconnect(case, "2025-10-04")
    if invoiced:
        read(contract, "2025-08-31", all_day=1400)
        bill("2025-08-31", "2025-10-05")
    manual_steps.find_wrongful(case=case, grounds="Błąd.", today=day("2025-10-06"))

    back(case, "2025-10-07")

    assert (case.wrongful, credits(contract)) == (False, [FEE])


def test_a_reduction_a_withdrawal_and_an_approval_are_each_taken_back(charged, people):
    whole = balance_of(charged.customer)
    charging.reduce(case=charged, amount=Decimal(10_000), grounds="Ugoda.", today=ON)
    charging.withdraw(case=charged, grounds="Błąd.", today=ON)

    balances = []
    for _ in range(3):
        back(charged, ON)
        balances.append(balance_of(charged.customer))

    assert balances == [whole - 10_000, whole, 0]
    assert (charged.state, charged.document) == ("calculated", None)
    charging.approve(case=charged, today=ON, user=people[1])
    assert (balance_of(charged.customer), faults()) == (whole, [])


def test_only_the_step_that_the_clerk_saw_is_taken_back(case):
    seen = step_to_take_back(case)
    cut(case)

    assert refusal(take_back, case=case, event_id=seen.pk, grounds="-", today=ON).code == "wrong_state"


def test_a_file_attached_to_the_wrong_case_is_hidden_from_the_customer(issuer, clerk):
    complaint = complain(household(issuer), "2025-08-01")
    attach(case=complaint, file=SimpleUploadedFile("obcy.pdf", b"%PDF-1.4"), today=ON, internal=False)

    OpenForm(clerk, admin_url(complaint), "Hide it").send()

    assert not attachments_shown_to(complaint.customer).exists()
