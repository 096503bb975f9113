"""A mistake and its mending leave the same balance as no mistake."""

from decimal import Decimal

import pytest
from django.urls import reverse

from taryfikator.billing.connections import steps, undoing
from taryfikator.billing.connections.models import ConnectionContract, ServiceOrder
from taryfikator.billing.corrections.drafting import correct_one_off
from taryfikator.billing.corrections.flagging import flag_changed_invoices, open_flags
from taryfikator.billing.documents.models import Document
from taryfikator.billing.drafting.models import BillRun
from taryfikator.billing.inputs.models import AssessedUse
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.ledger.balances import balance_of
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.billing.prepaid.purchases import sell_energy
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.common.admin.base import admin_url
from taryfikator.common.jobs.running import run_here, without_workers
from taryfikator.common.messages import verbatim
from taryfikator.customers.models import DeliveryPoint
from tests.billing.test_connections import TODAY, apply, build, order_services, signed
from tests.cases import proposed, watch
from tests.factories import (
    ADDRESS,
    bill,
    correct,
    day,
    draft,
    faults,
    household,
    issue,
    make_contract,
    pdf_text,
    ppe,
    read,
)
from tests.filling import OpenForm, text_of
from tests.paying import pay
from tests.quoting import refusal


def run_from(form, **typed):
    with without_workers():
        assert form.send(**typed).status_code == 302
        run = BillRun.objects.latest("pk")
        run_here(run.job)
    return BillRun.objects.get(pk=run.pk)


def page_form(clerk, name, *arguments):
    return OpenForm(clerk, reverse(f"admin:billing_{name}", args=arguments))


def forecasting(issuer, declared=None, earlier=None):
    made = make_contract(issuer, cycle="6m", contract={"forecasts": True, "previous_annual_kwh": earlier})
    if declared:
        made.expected_uses.create(valid_from=made.start, annual_kwh=declared)
    read(made, "2025-06-30", all_day=0)
    return made


@pytest.mark.parametrize("source", ["declared", "earlier"])
def test_a_forecast_from_a_mistyped_yearly_use_is_corrected_and_ends_the_suspension(
    issuer, clerk, set_today, source
):
    mistaken, never = forecasting(issuer, **{source: 18_250}), forecasting(issuer, **{source: 1825})
    wrong, right = bill("2025-07-31")
    for one in (mistaken, never):
        pay(issuer, one.customer, right.gross)
    bill("2025-08-31")
    suspension = proposed(mistaken, "2025-09-16")
    set_today("2025-09-17")
    assert "Correct the forecast" in text_of(clerk.get(admin_url(wrong)))

    run = run_from(page_form(clerk, "flag_forecast", wrong.pk), annual_kwh="1825", reason="Zero za dużo")
    corrections = issue(run, "2025-09-17")

    watch("2025-09-17", suspension)
    assert (len(corrections), suspension.state, proposed(mistaken, "2025-09-17")) == (2, "cancelled", None)
    assert balance_of(mistaken.customer) == balance_of(never.customer)
    assert wrong.number in pdf_text(pdf_of(corrections[0]))
    assert not correct().documents.exists()
    for one in (mistaken, never):
        read(one, "2025-12-31", all_day=1000)
    bill("2025-12-31")
    assert balance_of(mistaken.customer) == balance_of(never.customer)
    assert faults() == []


def test_mending_the_expected_use_flags_its_forecasts_until_they_are_settled(issuer):
    contract = forecasting(issuer, declared=18_250)
    bill("2025-07-31")
    expected = contract.expected_uses.get()
    expected.annual_kwh = 1825
    expected.save()
    flag_changed_invoices()
    assert open_flags().count() == 1
    run = correct(since=None)
    assert run.documents.get().gross_after == Decimal("67.45")  # As in the tests of forecasts.

    read(contract, "2025-12-31", all_day=1000)
    bill("2025-12-31")

    assert (issue(run, "2025-12-31"), open_flags().count()) == ([], 0)
    assert (balance_of(contract.customer), faults()) == (Decimal("457.34"), [])


@pytest.fixture
def stopped(issuer, clerk, set_today):
    """August's meter counted 10 kWh, and July's average is drafted for it."""
    set_today("2025-09-10")
    contract = household(issuer, kwh=186)
    read(contract, "2025-08-31", all_day=1196)
    bill("2025-08-31")
    days = {"since": "2025-08-01", "until": "2025-08-31"}
    return run_from(page_form(clerk, "flag_average"), contract=contract.pk, reason="Licznik stał", **days)


@pytest.mark.parametrize("whole_run", [False, True])
def test_a_discarded_correction_by_the_average_is_no_longer_in_force(stopped, clerk, whole_run):
    with without_workers():
        OpenForm(clerk, admin_url(stopped if whole_run else stopped.documents.get()), "Discard").send()
        run_here(BillRun.objects.get(pk=stopped.pk).job)

    assert not correct().documents.exists()
    assert "withdrawn on" in text_of(clerk.get(admin_url(AssessedUse.objects.get())))


def test_an_issued_average_is_shown_and_can_be_withdrawn(stopped, clerk):
    customer = stopped.contract.customer
    before = balance_of(customer)
    [correction] = issue(correct(), "2025-09-10")  # Checking again does not discard it.
    assessed = AssessedUse.objects.get()
    assert admin_url(assessed) in clerk.get(admin_url(correction)).text
    assert correction.number in text_of(clerk.get(admin_url(assessed)))

    issue(run_from(page_form(clerk, "assesseduse_withdraw", assessed.pk), reason="Był sprawny"), "2025-09-10")

    assert (correction.settlements.get().kwh, balance_of(customer), faults()) == (186, before, [])


@pytest.mark.parametrize("really", [100, 0])
def test_a_prepaid_sale_is_corrected_with_its_payment(issuer, clerk, set_today, really):
    set_today("2025-07-10")
    mistaken, never = (make_contract(issuer, prepaid=True) for _ in range(2))
    sale = {"today": day("2025-07-10")}
    wrong = sell_energy(contract=mistaken, kwh={"all_day": Decimal(1000)}, **sale)
    assert "Correct the sale" in text_of(clerk.get(admin_url(wrong)))

    form = page_form(clerk, "prepaidcontract_correct", wrong.pk)
    form.send(kwh_all_day=really, reason="Pomyłka", with_payment="on")

    for contract, kwh in ((mistaken, 200 - really), (never, 100), (never, 100)):
        sell_energy(contract=contract, kwh={"all_day": Decimal(kwh)}, **sale)
    assert len({sum(one.net for one in who.customer.documents.all()) for who in (mistaken, never)}) == 1
    assert (balance_of(mistaken.customer), correct().documents.count(), faults()) == (0, 0, [])


def issued(document):
    return issue_documents([document.pk], today=TODAY)[0]


@pytest.fixture
def overcharged(issuer):
    """A quarter of 2,400,000 zł, typed for 240,000, less an advance. The right fee is 73,800 zł with VAT."""
    connection = signed(apply(issuer, 500, network="medium", outlay=Decimal(200_000)))
    issued(steps.take_advance(connection=connection, gross=Decimal(24_600), day=TODAY, today=TODAY))
    build(connection, actual_outlay=Decimal(2_400_000))
    return ConnectionContract.objects.get()


@pytest.mark.parametrize("reached", ["draft", "issued", "zero"])
def test_a_connection_on_a_mistyped_outlay_is_invoiced_again(overcharged, clerk, reached):
    if reached != "draft":
        issued(overcharged.invoice)
    if reached == "zero":
        issued(correct_one_off(original=overcharged.invoice, reason=verbatim("Pomyłka")))
    assert ("Draft the invoice" in text_of(clerk.get(f"{admin_url(overcharged)}overview/"))) == (
        reached == "zero"
    )

    page_form(clerk, "connectioncontract_outlay", overcharged.pk).send(
        actual_outlay="240000", reason="Pomyłka"
    )
    issued(Document.objects.get(status="draft"))

    assert (balance_of(overcharged.customer), faults()) == (73_800, [])


def test_an_outlay_far_above_the_expected_one_must_be_confirmed(issuer, clerk):
    connection = signed(apply(issuer, 500, network="medium", outlay=Decimal(200_000)))

    answer = page_form(clerk, "connectioncontract_built", connection.pk).send(
        day=TODAY, actual_outlay="2400000"
    )

    assert "far above the usual 200,000.00 zł" in text_of(answer)
    assert (ConnectionContract.objects.get().state, Document.objects.count()) == ("signed", 0)


def test_a_connection_is_taken_back_step_by_step(issuer):
    point = DeliveryPoint.objects.create(code=ppe(1), connection_power_kw=10, **ADDRESS)
    connection = signed(apply(issuer, 15, point=point))
    invoice = issued(build(connection))
    steps.connect(connection=connection, day=TODAY, today=TODAY)

    def back():
        undoing.step_back(connection=connection)
        return ConnectionContract.objects.get().state

    assert (back(), DeliveryPoint.objects.get().connection_power_kw) == ("built", 10)
    assert "Correct it to zero first" in str(refusal(back))
    issued(correct_one_off(original=invoice, reason=verbatim("Pomyłka")))
    assert back() == "signed"
    steps.withdraw(connection=connection)
    assert [back() for _ in range(3)] == ["signed", "conditions", "applied"]
    issued(build(signed(connection)))
    assert balance_of(connection.customer) == invoice.gross


def test_a_visit_is_taken_back_and_invoiced_again(issuer, clerk):
    order_services(clerk, make_contract(issuer), {"code": "seals", "count": 30})
    order = ServiceOrder.objects.get()
    wrong = issued(steps.complete_order(order=order, day=TODAY, today=TODAY))
    overview = reverse("admin:billing_serviceorder_overview", args=[order.pk])
    assert "Correct it to zero first" in text_of(OpenForm(clerk, overview, "Take back").send(follow=True))
    issued(correct_one_off(original=wrong, reason=verbatim("Pomyłka")))

    OpenForm(clerk, overview, "Take back").send()
    order.services.update(count=3)
    right = issued(steps.complete_order(order=order, day=TODAY, today=TODAY))

    assert (right.net, balance_of(order.contract.customer)) == (
        Decimal("57.44"),
        right.gross,
    )  # 40.46 + 2 × 8.49
    assert wrong.number in text_of(clerk.get(overview))


def test_a_payment_far_above_the_debt_is_booked_once_confirmed(issuer, clerk, set_today):
    set_today("2025-08-10")
    customer = household(issuer).customer
    bill()
    form, payments = (
        page_form(clerk, "ledgerentry_payment", customer.pk),
        LedgerEntry.objects.filter(kind="payment"),
    )

    assert "8,489 zł is far above the usual 84.89 zł" in text_of(form.send(amount="8489"))
    assert not payments.exists()
    form.send(amount="8489", amount_confirmed="8489.00")
    form.send(amount="900")

    assert payments.count() == 2


def test_a_draft_far_above_the_customers_invoices_is_pointed_out_before_it_is_issued(issuer, clerk):
    usual, unusual = household(issuer), household(issuer)
    bill()
    read(usual, "2025-08-31", all_day=1400)
    read(unusual, "2025-08-31", all_day=14_000)

    run = draft("2025-08-31")

    page = clerk.get(admin_url(run))
    assert [one.document.customer for one in page.context["unusual"] if one.is_far_above] == [
        unusual.customer
    ]
    assert 'data-confirm="An amount is far above' in page.text
    assert "largest invoice so far" in text_of(clerk.get(admin_url(unusual.customer.documents.latest("pk"))))
