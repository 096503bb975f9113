from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from taryfikator.billing.ledger.models import Refund
from taryfikator.common.messages import verbatim
from taryfikator.complaints.bonifications.granting import open_bonification
from taryfikator.complaints.cases.models import Case
from taryfikator.complaints.cases.work import Work, add_note, attach
from taryfikator.complaints.handling.answering import answer, file_complaint
from taryfikator.complaints.suspensions.manual_steps import cancel, propose
from taryfikator.customers.models import Customer, Reading
from taryfikator.customers.models.queue import QueuedReading
from tests.factories import bill, day, draft, household, read
from tests.paying import OWN_ACCOUNT, invoice, pay

TODAY = day("2025-08-20")


def upload(name="zdjecie.png", content=b"\x89PNG made up"):
    return SimpleUploadedFile(name, content)


def complaint_of(contract):
    return file_complaint(contract=contract, topic="other", description="Miga światło", today=TODAY)


def test_home_says_what_is_due_and_how_to_pay(visit, issuer):
    invoice(issuer, visit.customer, "100", on="2025-08-01")
    invoice(issuer, visit.customer, "50", on="2025-08-10")
    pay(issuer, visit.customer, "30")
    response = visit.get("home")
    [due] = response.context["dues"]
    assert (due.amount, due.overdue, due.title) == (120, 70, visit.customer.number)
    assert "08 9990 0000 0000 0000 0000 0001" in response.text.replace("\xa0", " ")
    assert visit.get("payments").text.count("<li><span>") == 3


def test_drafts_are_not_shown(visit):
    unissued = draft().documents.get()
    assert "There are no invoices yet." in visit.get("documents").text
    assert [visit.get(name, unissued.pk).status_code for name in ("document", "document_pdf")] == [404, 404]


def test_what_is_another_customers_is_not_found(visit, issuer):
    other = household(issuer)
    document, case = bill()[1], complaint_of(other)
    file = attach(case=case, file=upload(), today=TODAY, internal=False)
    assert document.customer == other.customer
    for name, row in (
        ("document", document),
        ("document_pdf", document),
        ("case", case),
        ("case_letter", case.letters.get()),
        ("attachment", file),
    ):
        assert visit.get(name, row.pk).status_code == 404
    for name in ("use", "readings"):
        assert visit.get(name, contract=other.pk).status_code == 404
    assert visit.client.get(f"/portal/accounts/{other.customer_id}/").status_code == 404
    form = visit.post("complaint", contract=other.pk, document=document.pk, topic="other", description="x")
    assert set(form.context["form"].errors) == {"contract", "document"}


def test_a_complaint_is_filed_with_a_file_and_followed_to_its_answer(visit, contract):
    values = {"contract": contract.pk, "topic": "other", "description": "<b>Za drogo</b>"}
    assert "not really a .png" in visit.post("complaint", **values, file=upload(content=b"MZ")).text
    assert not Case.objects.exists()
    page = visit.post("complaint", **values, file=upload()).text
    assert "&lt;b&gt;Za drogo" in page and "zdjecie.png" in page
    case = Case.objects.get().specific
    download = visit.get("attachment", case.attachments.get().pk)
    assert download["Content-Disposition"].startswith("attachment") and download.content == b"\x89PNG made up"
    answer(case=case, outcome="rejected", text="Stawki są z taryfy.", today=TODAY)
    assert "Stawki są z taryfy." in visit.post("case", case.pk, file=upload()).text
    assert case.attachments.count() == 1


def test_nothing_internal_is_shown(visit, contract, admin_user):
    case = open_bonification(
        contract=contract,
        ground="outage",
        occurred_on=TODAY,
        today=TODAY,
        description="TAJNE",
        user=admin_user,
    )
    add_note(case=case, text="TAJNE", today=TODAY, user=admin_user)
    file = attach(case=case, file=upload("TAJNE.png"), today=TODAY, user=admin_user)
    letter = Work(case, TODAY).write(verbatim("TAJNE"), internal=True)
    page = visit.get("case", case.pk).text
    assert "A bonification is due" in page and "TAJNE" not in page and admin_user.username not in page
    assert (
        visit.get("attachment", file.pk).status_code == visit.get("case_letter", letter.pk).status_code == 404
    )


def test_a_suspension_that_was_only_proposed_is_never_shown(visit, contract):
    case = propose(contract=contract, ground="danger", today=TODAY)
    assert visit.get("case", case.pk).status_code == 404
    cancel(case=case, grounds="Pomyłka", today=TODAY)
    assert visit.get("case", case.pk).status_code == 404
    assert "There are no cases." in visit.get("cases").text


def test_a_bonification_is_asked_for_once(visit, contract):
    values = {"contract": contract.pk, "ground": "outage", "description": "Nie było prądu"}
    assert "cannot be before" in visit.post("bonification", **values, occurred_on="2025-06-30").text
    assert "Nie było prądu" in visit.post("bonification", **values, occurred_on="2025-08-01").text
    assert "is already about this" in visit.post("bonification", **values, occurred_on="2025-08-01").text
    assert Case.objects.get().specific.asked_on == TODAY


def test_a_refund_is_at_most_the_overpayment(visit, issuer):
    assert "no overpayment" in visit.post("refund").text
    pay(issuer, visit.customer, "40")
    values = {"issuer": issuer.pk, "account": OWN_ACCOUNT}
    assert "can be refunded is 40.00" in visit.post("refund", **values, amount="40.01").text
    assert "to be paid out" in visit.post("refund", **values, amount="40").text
    assert Refund.objects.get().amount == 40


def test_choosing_email_needs_an_address_and_is_recorded(visit):
    assert "need an address" in visit.post("preferences", by_email="email").text
    Customer.objects.update(email="ewa@example.com")
    visit.post("preferences", by_email="email")
    change = visit.customer.history.first()
    assert (change.by_email, change.history_user) == (True, visit.login)


def test_use_has_a_chart_and_other_groups(visit):
    response = visit.get("use")
    assert response.context["months"] == [(day("2025-07-01"), 200)]
    assert {"G11", "G12"} <= {offer.group for offer in response.context["offers"]}
    assert '<svg class="chart"' in response.text


def send(visit, value, on="2025-08-20"):
    register = visit.customer.contracts.get().point.meters.get().registers.get()
    return visit.post("readings", day=on, **{f"register_{register.pk}": value}).text


def test_a_doubtful_reading_waits_and_can_be_mended(visit):
    assert "we will check it" in send(visit, "130")
    assert QueuedReading.objects.get().value == 130
    assert "The reading is saved" in send(visit, "1 300")
    assert Reading.objects.filter(date=TODAY, method="customer").get().value == 1300
    assert not QueuedReading.objects.exists()


@pytest.mark.parametrize(
    ("on", "refusal"),
    [
        ("2025-08-18", "already have a reading of 2025-08-18"),
        ("2025-08-17", "already have a reading of 2025-08-18"),
        ("2025-08-12", "Give a date from 2025-08-13 to 2025-08-20"),
        ("2025-08-21", "Give a date from 2025-08-13 to 2025-08-20"),
    ],
)
def test_a_reading_replaces_nothing(visit, contract, on, refusal):
    read(contract, "2025-08-18", all_day=1300)
    assert refusal in send(visit, "1290", on)
    assert sorted(Reading.objects.values_list("value", flat=True)) == [1000, 1200, Decimal(1300)]


def test_a_reading_does_not_enter_a_billed_period(visit, set_today):
    bill()
    Reading.objects.filter(date="2025-07-31").delete()
    set_today("2025-08-02")
    assert "up to 2025-07-31 are already billed" in send(visit, "1150", "2025-07-30")


def test_an_earlier_tenants_readings_are_not_listed(visit, contract):
    read(contract, "2025-05-31", all_day=777)
    assert [reading.value for reading in visit.get("readings").context["earlier"]] == [1200, 1000]
