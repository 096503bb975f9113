from decimal import Decimal

import pytest

from taryfikator.billing.ledger.entries import reverse_entry, write_off
from taryfikator.billing.ledger.instalments import agree_instalments, withdraw_plan
from taryfikator.billing.ledger.payment_states import State, in_state, payment_of
from taryfikator.billing.models import Document
from taryfikator.common.admin.base import admin_url
from tests.factories import bill, day, make_contract, make_customer, read
from tests.filling import text_of
from tests.paying import corrected, drafted, invoice, pay


@pytest.fixture
def customer(issuer):
    return make_customer()


def standing(document, on="2025-08-12"):
    """Its state and what is left. The list's filter must agree with each document's own page."""
    today = day(on)
    for one in Document.objects.all():
        found_as = [state for state in State if one in in_state(Document.objects.all(), state, today)]
        assert found_as == [payment_of(one, today).state]
    payment = payment_of(Document.objects.get(pk=document.pk), today)
    return payment.state, str(payment.left)


def test_payments_and_their_reversal(issuer, customer):
    drafted(issuer, customer, "5")
    one = invoice(issuer, customer, "100")
    assert standing(one) == ("unpaid", "100.00")
    first = pay(issuer, customer, "40")
    assert standing(one) == ("part_paid", "60.00")
    assert standing(one, "2025-08-19") == ("overdue", "60.00")
    second = pay(issuer, customer, "60")
    assert standing(one, "2025-08-19") == ("paid", "0.00")

    reverse_entry(entry=first, reason="Zwrot", today=day("2025-08-11"))
    assert standing(one) == ("part_paid", "40.00")
    reverse_entry(entry=second, reason="Zwrot", today=day("2025-08-11"))
    assert standing(one) == ("unpaid", "100.00")


def test_it_is_overdue_only_after_a_working_day(issuer, customer):
    """Fourteen days end on the holiday of 15 August, a Friday."""
    one = invoice(issuer, customer, "100", on="2025-08-01")

    assert [standing(one, f"2025-08-{on}")[0] for on in (16, 18, 19)] == ["unpaid", "unpaid", "overdue"]


def test_a_lowering_correction_is_no_payment(issuer, customer):
    one = invoice(issuer, customer, "100")
    correction = corrected(one, "70", "2025-08-05")
    assert (standing(one), standing(correction)) == (("unpaid", "70.00"), ("nothing_due", "0.00"))

    pay(issuer, customer, "70")
    assert payment_of(Document.objects.get(pk=one.pk), day("2025-08-12"))[:5] == ("paid", 70, 30, 0, 0)


def test_an_invoice_corrected_to_zero_was_never_paid(issuer, customer):
    one = invoice(issuer, customer, "100")
    corrected(one, None, "2025-08-05")

    assert standing(one, "2025-09-30") == ("nothing_due", "0.00")


def test_a_raising_correction_is_a_debt_of_its_own(issuer, customer):
    one = invoice(issuer, customer, "100")
    pay(issuer, customer, "100", on="2025-08-05")
    correction = corrected(one, "120", "2025-08-11")

    assert (standing(one), standing(correction, "2025-08-20")) == (("paid", "0.00"), ("unpaid", "20.00"))


def test_a_write_off_is_no_payment_either(issuer, customer):
    one = invoice(issuer, customer, "100")
    write_off(entry=one.ledger_entry, reason="Ugoda", today=day("2025-08-05"), amount=Decimal(30))
    assert standing(one) == ("unpaid", "70.00")
    rest = write_off(entry=one.ledger_entry, reason="Ugoda", today=day("2025-08-06"))
    assert standing(one, "2025-09-30") == ("written_off", "0.00")

    reverse_entry(entry=rest, reason="Pomyłka", today=day("2025-08-07"))
    assert standing(one, "2025-09-30") == ("overdue", "70.00")


def test_a_plan_moves_the_due_dates(issuer, customer):
    one = invoice(issuer, customer, "90")
    plan = agree_instalments(
        entry=one.ledger_entry, count=3, first_due_on=day("2025-09-01"), today=day("2025-08-25")
    )
    assert standing(one, "2025-09-01") == ("unpaid", "90.00")
    assert standing(one, "2025-09-02") == ("overdue", "90.00")
    assert payment_of(one, day("2025-09-02")).overdue == 30
    pay(issuer, customer, "30", on="2025-09-02")
    assert standing(one, "2025-09-30") == ("part_paid", "60.00")

    withdraw_plan(plan=plan, today=day("2025-09-03"))
    assert standing(one, "2025-09-30") == ("overdue", "60.00")


@pytest.mark.parametrize("is_paid", [False, True])
def test_a_forecast_that_was_too_high_is_lowered_by_its_settlement(issuer, is_paid):
    contract = make_contract(issuer, cycle="6m", contract={"forecasts": True})
    contract.expected_uses.create(valid_from=contract.start, annual_kwh=36_500)
    read(contract, "2025-06-30", all_day=0)
    [forecast] = bill("2025-07-31")
    if is_paid:
        pay(issuer, contract.customer, forecast.gross, on="2025-08-05")
    read(contract, "2025-12-31", all_day=10)
    settlement = bill("2025-12-31")[-1]

    real = forecast.gross + settlement.gross
    assert settlement.gross < 0 < real
    if is_paid:
        assert standing(forecast, "2026-01-02") == ("paid", "0.00")
        assert standing(settlement, "2026-01-02") == ("credit", str(settlement.gross))
    else:
        assert standing(forecast, "2026-01-02") == ("overdue", str(real))
        assert payment_of(forecast, day("2026-01-02")).paid == 0


def test_the_list_filters_by_state_and_days_and_sums_what_it_finds(clerk, issuer, customer, set_today):
    set_today("2025-09-10")
    _paid, late = invoice(issuer, customer, "100"), invoice(issuer, customer, "50", on="2025-08-05")
    fresh = invoice(issuer, customer, "7", on="2025-09-01")
    pay(issuer, customer, "120")

    def found(**filters):
        listed = clerk.get("/admin/billing/document/", filters).context["cl"]
        return list(listed.result_list), [str(amount) for _label, amount in listed.totals[-2:]]

    assert found(state="overdue") == ([late], ["50.00", "30.00"])
    assert found(state="open") == ([fresh, late], ["57.00", "37.00"])
    assert found(date_from="2025-08-05", date_to="2025-08-31") == ([late], ["50.00", "30.00"])
    assert found(state="rubbish")[1] == ["157.00", "37.00"]
    text = text_of(clerk.get(admin_url(late)))
    assert "Paid so far20.00 zł left to pay30.00 zł Amount overdue30.00 zł" in text
