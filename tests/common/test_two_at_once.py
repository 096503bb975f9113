import re
from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from taryfikator.billing.corrections.tasks import start_corrections
from taryfikator.billing.documents.models import Document
from taryfikator.billing.drafting.models import BillRun
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.billing.runs.tasks import start_run
from taryfikator.common import sent_twice
from taryfikator.common.admin.base import admin_url
from taryfikator.common.admin.links import edit_url
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.running import run_here, without_workers
from taryfikator.common.models import ApiToken, Job, KeptAnswer
from taryfikator.complaints.cases.models import Attachment, Case
from taryfikator.customers.models import ContractTerms, Customer
from taryfikator.tariffs.editing import drafts
from taryfikator.tariffs.models import TariffVersion
from tests.factories import bill, day, household, make_contract, make_customer, make_issuer
from tests.filling import OpenForm, text_of
from tests.portal.visiting import Visit

JULY = {"until": day("2025-07-31"), "today": day("2025-08-04")}


@pytest.fixture
def contract(issuer, set_today):
    set_today("2025-08-20")
    return household(issuer)


def payment_form(clerk, contract):
    return OpenForm(clerk, reverse("admin:billing_ledgerentry_payment", args=[contract.customer_id]))


def test_a_payment_sent_twice_is_booked_once(clerk, contract):
    form = payment_form(clerk, contract)
    first = form.send(amount="50")
    del clerk.cookies["messages"]  # After a double click, the browser never reads the first answer.

    second = form.send(amount="50", follow=True)

    assert LedgerEntry.objects.get().amount == -50
    assert second.redirect_chain == [(first.url, 302)]
    assert "Saved. This form was sent twice. It counts once." in text_of(second)


def test_the_same_payment_from_a_new_page_and_another_from_the_old_are_both_booked(clerk, contract):
    form = payment_form(clerk, contract)
    form.send(amount="50")
    form.send(amount="60")
    payment_form(clerk, contract).send(amount="50")

    assert sorted(LedgerEntry.objects.values_list("amount", flat=True)) == [-60, -50, -50]


def test_a_refused_form_may_be_sent_again_as_it_is(clerk, contract, set_today):
    form = payment_form(clerk, contract)
    assert "in the future" in text_of(form.send(amount="50", paid_on="2025-08-21"))
    assert not KeptAnswer.objects.exists()

    set_today("2025-08-21")
    form.send(amount="50", paid_on="2025-08-21")

    assert LedgerEntry.objects.count() == 1


def test_a_twin_of_a_form_whose_process_died_repeats_nothing(clerk, contract, monkeypatch):
    form = payment_form(clerk, contract)
    form.send(amount="50")
    KeptAnswer.objects.update(status=None, body="")
    monkeypatch.setattr(sent_twice, "MOST_SECONDS_WAITED", 0)

    assert "This form was already sent." in text_of(form.send(amount="50", follow=True))
    assert LedgerEntry.objects.count() == 1


def test_a_prepaid_sale_sent_twice_is_one_sale(clerk, issuer, set_today):
    set_today("2025-07-10")
    prepaid = make_contract(issuer, prepaid=True)
    form = OpenForm(clerk, reverse("admin:billing_prepaidcontract_sell", args=[prepaid.pk]))

    answers = [form.send(kwh_all_day="100") for _ in range(2)]

    assert [one.url for one in answers] == [admin_url(Document.objects.get())] * 2


def test_a_complaint_sent_twice_from_the_portal_is_one_case(contract):
    visit = Visit(contract.customer)
    form = OpenForm(visit.client, visit.url("complaint"))

    for content in (b"%PDF-1.4 first", b"%PDF-1.4 first", b"%PDF-1.4 other"):
        form.send(topic="other", description="Za drogo", file=SimpleUploadedFile("list.pdf", content))

    assert Case.objects.count() == 2
    assert [one.file.read() for one in Attachment.objects.all()] == [b"%PDF-1.4 first", b"%PDF-1.4 other"]


def test_a_page_that_shows_a_secret_is_shown_again_but_not_stored_readable(clerk):
    form = OpenForm(clerk, reverse("admin:common_apitoken_make"))

    first, second = (form.send(name="CRM").content.decode() for _ in range(2))

    secret = re.search(re.escape(ApiToken.objects.get().beginning) + r"[\w-]+", first)[0]
    assert secret in second
    assert secret not in KeptAnswer.objects.get().body


def test_the_second_editor_is_told_what_changed_and_undoes_nothing(clerk, db):
    url = edit_url(make_customer())
    first, second = OpenForm(clerk, url), OpenForm(clerk, url)
    first.send(street="ul. Nowa 2", vulnerable="on")

    answer = second.send(phone="600100200")

    assert "ul. Testowa 1 → ul. Nowa 2 (admin, " in text_of(answer)
    assert "no → yes" in text_of(answer)
    assert Customer.objects.get().phone == ""
    assert second.shown_again(answer).send().status_code == 302
    assert Customer.objects.values_list("street", "vulnerable", "phone").get() == (
        "ul. Nowa 2",
        True,
        "600100200",
    )


def test_a_form_shown_again_for_a_slip_still_notices_another_editor(clerk, db):
    url = edit_url(make_customer())
    form = OpenForm(clerk, url)
    again = form.shown_again(form.send(postcode="x"))
    OpenForm(clerk, url).send(city="Kutno")

    assert "Łódź → Kutno" in text_of(again.send(postcode="99-300"))


def test_rows_edited_in_place_are_compared_too(clerk, contract):
    gone = ContractTerms.objects.create(
        contract=contract, valid_from=day("2025-09-01"), group="G11", phases=1
    )
    form = OpenForm(clerk, edit_url(contract))
    gone.delete()
    contract.terms.update(phases=3)
    ContractTerms.objects.create(contract=contract, valid_from=day("2025-10-01"), group="G12", phases=3)
    new_row = {
        name.replace("terms-0", "terms-2"): value for name, value in form.values.items() if "terms-0" in name
    } | {"terms-2-id": "", "terms-2-valid_from": "2025-11-01", "terms-TOTAL_FORMS": "3"}

    answer = form.send(**new_row, **{"terms-0-fuse_a": "25"})

    assert all(told in text_of(answer) for told in ("): removed", "): added", ": 1 → 3"))
    assert form.shown_again(answer).send().status_code == 302
    assert [(one.valid_from.month, one.phases, one.fuse_a) for one in contract.terms.all()] == [
        (7, 3, 25),
        (10, 3, None),
        (11, 1, None),
    ]


def test_two_editors_of_a_tariffs_rates(clerk, bundled):
    old = TariffVersion.objects.get(slug="srk-2015")
    version = drafts.copy(version=old, tariff=old.tariff, slug="srk-2027", name="SRK 2027")
    one, other = version.rates.exclude(value=None)[:2]
    url = reverse("admin:tariffs_tariffversion_rates", args=[version.pk])
    first, second = OpenForm(clerk, url), OpenForm(clerk, url)
    first.send(**{f"rate_{one.pk}": "7.77"})

    answer = second.send(**{f"rate_{other.pk}": "8.88"})
    second.shown_again(answer).send()

    assert "→ 7.77" in text_of(answer)
    assert [version.rates.get(pk=row.pk).value for row in (one, other)] == [Decimal("7.77"), Decimal("8.88")]


def test_a_second_run_over_the_same_contracts_is_refused_until_the_first_is_done(contract, issuer):
    other = make_issuer("inna", nip="1111111111")
    household(other)
    with without_workers():
        first = start_run(**JULY, issuer=issuer)
        with pytest.raises(Refusal, match=f"Run {first.pk} is already working"):
            start_run(**JULY)
        start_run(**JULY, issuer=other)
        assert BillRun.objects.count() == 2

        run_here(first.job)
        assert start_run(**JULY, issuer=issuer).job.total == 0


def test_a_run_that_has_stalled_holds_up_no_other(contract):
    with without_workers():
        stalled = start_run(**JULY)
        Job.objects.update(advanced_at=timezone.now() - timedelta(minutes=11))
        run_here(start_run(**JULY).job)
        run_here(stalled.job)

    assert Document.objects.count() == 1


def test_two_checks_of_the_same_invoices_take_turns(contract):
    bill()
    days = {"reason": "Odczyt", "since": day("2025-07-01"), "until": day("2025-07-31")}
    with without_workers():
        start_corrections(**days)
        with pytest.raises(Refusal, match="already working"):
            start_corrections(**days)
