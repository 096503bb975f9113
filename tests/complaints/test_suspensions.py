"""The invoice of 84.89 zł is due on 14 August 2025, so its 30 days end on Monday 15 September, not on the Saturday."""

from datetime import date

import pytest

from taryfikator.billing.ledger.instalments import agree_instalments
from taryfikator.complaints.handling.answering import answer, record_coordinator, record_coordinators_end
from taryfikator.complaints.suspensions import manual_steps
from taryfikator.complaints.suspensions.models import Suspension
from taryfikator.tariffs.models import TariffVersion
from tests.cases import complain, credits, last_letter, proposed, watch
from tests.factories import amounts, bill, day, household, make_contract, make_customer, read
from tests.paying import invoice, pay
from tests.quoting import refusal

FEE = ("1", "115.85", "115.85")  # 2.3.20


@pytest.fixture
def contract(issuer):
    made = household(issuer)
    bill()
    return made


@pytest.fixture
def case(contract):
    """The notice was received on 17 September, so the time to pay ends on 1 October."""
    made = proposed(contract, "2025-09-16")
    manual_steps.send_notice(case=made, today=day("2025-09-16"))
    manual_steps.record_receipt(case=made, day=day("2025-09-17"), today=day("2025-09-20"))
    return made


def order(case, on, planned_for=None):
    manual_steps.order_cut(case=case, planned_for=day(planned_for or on), today=day(on), user=None)


def cut(case, on="2025-10-02", place="premises"):
    order(case, on)
    manual_steps.record_cut(case=case, day=day(on), place=place, today=day(on))


def reconnect(case, on):
    manual_steps.record_reconnection(case=case, day=day(on), today=day(on))


def pay_up(case, on, amount="84.89"):
    pay(case.issuer, case.customer, amount, on=on)
    watch(on, case)


def decide(complaint, on, outcome="rejected"):
    answer(case=complaint, outcome=outcome, text="Uzasadnienie.", today=day(on))


def test_a_candidate_is_proposed_once_the_thirtieth_day_has_passed(contract):
    assert proposed(contract, "2025-09-15") is None
    assert proposed(contract, "2025-09-16") == proposed(contract, "2025-09-20") == Suspension.objects.get()


def test_a_debt_that_is_not_for_energy_is_no_ground(issuer):
    contract = make_contract(issuer)
    invoice(issuer, contract.customer, "500")

    assert proposed(contract, "2025-12-01") is None


def test_a_household_needs_a_notice_and_fourteen_days_from_its_receipt(contract):
    case = proposed(contract, "2025-09-16")
    assert refusal(order, case, "2025-09-16").code == "wrong_state"
    manual_steps.send_notice(case=case, today=day("2025-09-16"))
    notice = last_letter(case)
    manual_steps.record_receipt(case=case, day=day("2025-09-17"), today=day("2025-09-17"))

    assert "until 2025-10-01 to pay" in str(refusal(order, case, "2025-10-01", "2025-10-02"))
    order(case, "2025-10-02")

    assert case.state == "ordered"
    for expected in ("FV/2025/00001, termin płatności 14.08.2025: 84,89 zł", "na raty", "142,50 zł"):
        assert expected in notice


def test_a_business_needs_no_notice(issuer):
    contract = household(issuer, group="C11", power_kw=10)
    bill()
    case = proposed(contract, "2025-09-16")

    order(case, "2025-09-16")

    assert case.state == "ordered"


def test_the_order_checks_the_ledger_at_that_moment(case):
    pay(case.issuer, case.customer, "84.89", on="2025-10-02")

    assert refusal(order, case, "2025-10-02").code == "forbidden_by_law"


def test_only_full_payment_or_instalments_cancel_a_pending_cut(case):
    order(case, "2025-10-02", "2025-10-06")
    pay_up(case, "2025-10-03", "80")
    assert case.state == "ordered"

    agree_instalments(
        entry=case.debts.get(), count=2, first_due_on=day("2025-11-01"), today=day("2025-10-03")
    )
    watch("2025-10-03", case)

    assert case.state == "cancelled"


def test_payment_after_the_cut_orders_reconnection_and_the_fee_is_charged_once(case, contract):
    cut(case)
    pay_up(case, "2025-10-03")
    assert (case.state, str(case.due_on)) == ("reconnecting", "2025-10-06")

    reconnect(case, "2025-10-06")
    watch("2025-10-07", case)
    read(contract, "2025-08-31", all_day=1300)
    read(contract, "2025-09-30", all_day=1400)

    assert (credits(contract), str(case.closed_on)) == ([FEE], "2025-10-06")
    assert [amounts(one.lines.all()).get("reconnection") for one in bill("2025-09-30", "2025-10-08")] == [
        "115.85",
        None,
    ]


def test_a_cut_after_the_order_was_withdrawn_is_wrongful_and_free(case, contract):
    order(case, "2025-10-02", "2025-10-06")
    pay_up(case, "2025-10-03")

    manual_steps.record_cut(case=case, day=day("2025-10-06"), place="premises", today=day("2025-10-06"))
    assert (case.state, case.wrongful) == ("reconnecting", True)
    reconnect(case, "2025-10-06")

    assert credits(contract) == []


def test_a_fee_already_invoiced_is_returned_when_the_cut_proves_wrongful(case, contract):
    cut(case)
    pay_up(case, "2025-10-03")
    reconnect(case, "2025-10-03")
    read(contract, "2025-08-31", all_day=1300)
    bill("2025-08-31", "2025-10-08")

    manual_steps.find_wrongful(case=case, grounds="Wpłata zaginęła.", today=day("2025-10-09"))

    assert credits(contract) == [FEE, ("-1", "115.85", "-115.85")]


@pytest.mark.parametrize(("received", "holds"), [("2025-10-01", True), ("2025-10-02", False)])
def test_a_complaint_holds_the_cut_only_within_the_notices_days(case, contract, received, holds):
    complain(contract, received)

    if holds:
        assert "not yet decided" in str(refusal(order, case, "2025-10-03"))
    else:
        order(case, "2025-10-03")
        assert case.state == "ordered"


def test_a_complaint_that_is_registered_late_withdraws_the_order(case, contract):
    order(case, "2025-10-02", "2025-10-06")

    complain(contract, "2025-10-03", received_on=day("2025-10-01"))

    assert Suspension.objects.get().state == "waiting"


@pytest.mark.parametrize(
    ("today", "states"), [("2025-10-15", ("", "waiting")), ("2025-10-16", ("deemed", "cancelled"))]
)
def test_silence_for_fourteen_days_upholds_it(case, contract, today, states):
    complaint = complain(contract, "2025-10-01")

    watch(today, complaint, case)

    assert (complaint.outcome, case.state) == states


def test_it_is_upheld_by_silence_even_if_no_job_ran_and_its_debts_are_not_proposed_again(case, contract):
    complaint = complain(contract, "2025-10-01")

    assert refusal(decide, complaint, "2025-10-16").code == "too_late"
    assert "was upheld" in str(refusal(order, case, "2025-11-20"))
    watch("2025-11-20", complaint)

    assert (str(complaint.answered_on), proposed(contract, "2025-11-21"), credits(contract)) == (
        "2025-10-16",
        None,
        [],
    )


def test_after_a_refusal_the_cut_waits_fourteen_days_for_the_coordinator(case, contract):
    complaint = complain(contract, "2025-10-01")
    decide(complaint, "2025-10-15")

    assert "Until 2025-10-29" in str(refusal(order, case, "2025-10-29"))
    late = {"case": complaint, "day": day("2025-10-30"), "today": day("2025-10-30")}
    assert refusal(record_coordinator, **late).code == "too_late"
    order(case, "2025-10-30")


def test_the_coordinator_holds_it_until_the_dispute_ends(case, contract):
    complaint = complain(contract, "2025-10-01")
    decide(complaint, "2025-10-15")
    record_coordinator(case=complaint, day=day("2025-10-29"), today=day("2025-10-29"))

    assert "before the Negotiation Coordinator" in str(refusal(order, case, "2025-12-01"))
    record_coordinators_end(case=complaint, day=day("2025-12-02"), upheld=False, today=day("2025-12-02"))
    order(case, "2025-12-02")


@pytest.mark.parametrize(("outcome", "fee"), [("upheld", []), ("rejected", [FEE])])
def test_a_complaint_after_the_cut_restores_supply_in_three_days_and_decides_the_fee(
    case, contract, outcome, fee
):
    cut(case)
    complaint = complain(contract, "2025-10-03", "suspension")
    case.refresh_from_db()
    assert (case.state, str(case.due_on)) == ("reconnecting", "2025-10-06")
    reconnect(case, "2025-10-06")
    assert credits(contract) == []

    decide(complaint, "2025-10-10", outcome)
    watch("2025-10-25", case)

    assert (credits(contract), bool(case.closed_on)) == (fee, True)


def test_a_dangerous_installation_is_cut_at_once_and_stays_cut_despite_a_complaint(contract):
    case = manual_steps.propose(contract=contract, ground="danger", today=day("2025-08-01"))
    cut(case, "2025-08-01")

    complain(contract, "2025-08-02", "suspension")
    watch("2025-08-10", case)

    assert case.state == "cut"


@pytest.mark.parametrize(
    ("on", "allowed"),
    [
        ("2025-10-30", True),
        ("2025-10-31", False),  # The eve of All Saints' Day
        ("2025-10-25", False),
        ("2025-10-26", False),
        ("2025-11-03", False),
        ("2026-03-31", False),
        ("2026-04-01", True),
    ],
)
def test_a_vulnerable_customers_protected_days(case, on, allowed):
    case.customer.vulnerable = True
    case.customer.save()

    if allowed:
        order(case, on)
        assert case.state == "ordered"
    else:
        assert "vulnerable" in str(refusal(order, case, on))


def test_fixed_charges_go_on_during_a_disconnection_that_the_customer_ordered(contract):
    case = manual_steps.propose(contract=contract, ground="request", today=day("2025-08-01"))
    cut(case, "2025-08-01")
    read(contract, "2025-08-01", all_day=1200)

    watch("2025-10-01")
    september = bill("2025-09-30", "2025-10-01")[-1]
    manual_steps.order_reconnection(case=case, grounds="Na życzenie.", today=day("2025-10-02"))
    reconnect(case, "2025-10-02")

    assert str(september.net) == "16.64"  # 10.88 + 2.88 + 0.02 + 2.86
    assert credits(contract) == []


@pytest.mark.parametrize(("place", "fee"), [("network", "75.00"), ("premises", "82.00")])
def test_rzes_fee_depends_on_the_place_of_the_cut(issuer, place, fee):
    TariffVersion.objects.filter(slug="rze-2001").update(valid_from=date(2001, 8, 1), status="published")
    contract = make_contract(
        issuer, start="2002-01-01", distribution="rze", sale="rze", customer=make_customer()
    )
    case = manual_steps.propose(contract=contract, ground="illegal", today=day("2002-02-01"))
    cut(case, "2002-02-01", place)
    manual_steps.order_reconnection(case=case, grounds="Usunięto.", today=day("2002-02-05"))

    reconnect(case, "2002-02-05")

    assert str(contract.pending_charges.get().amount) == fee


def test_with_no_tariff_in_force_on_the_day_of_reconnection_the_fee_waits(case, contract):
    cut(case, "2025-12-30")
    pay_up(case, "2025-12-31")

    reconnect(case, "2026-01-02")

    assert (credits(contract), case.closed_on) == ([], None)
    assert "in force on 2026-01-02" in str(case.problem)


def test_a_notice_received_on_15_march_2027_runs_past_easter_monday(contract):
    case = proposed(contract, "2025-09-16")
    manual_steps.send_notice(case=case, today=day("2027-03-10"))
    manual_steps.record_receipt(case=case, day=day("2027-03-15"), today=day("2027-03-15"))

    assert "until 2027-03-30" in str(refusal(order, case, "2027-03-30"))
    order(case, "2027-03-31")
    assert case.state == "ordered"
