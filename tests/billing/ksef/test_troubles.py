"""Faults that the ministry's tracker reports of the real KSeF."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from taryfikator.billing.ksef.account import store_account
from taryfikator.billing.ksef.connection import login
from taryfikator.billing.ksef.connection.credentials import read_key_pair
from taryfikator.billing.ksef.models import KsefAccount, KsefSession, KsefSubmission
from taryfikator.billing.ksef.tasks import start_sending
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.common.admin.base import admin_url
from tests.billing.ksef.invoicing import Xml, give_certificate, sell, send, send_later, submission_of
from tests.billing.ksef.keys import identity
from tests.billing.ksef.stand_in import EXPIRED, LOST, OUTAGE, TOKEN, bad_request, forbidden
from tests.billing.ksef.test_pages import configure
from tests.billing.ksef.test_pdfs import SIGNER, links
from tests.billing.ksef.test_sending import assert_accepted_once
from tests.factories import pdf_text
from tests.quoting import refusal


def error():
    return str(KsefAccount.objects.get().error)


def change_credentials(account, ksef):
    ksef.known_signer = identity("firma.invalid")
    give_certificate(account, "login", ksef.known_signer)


def grant_and_save(ksef, right):
    ksef.rights.add(right)
    store_account(KsefAccount.objects.get())


def test_new_credentials_get_the_number_of_what_the_old_ones_sent(issuer, account, ksef, clerk):
    invoice, ksef.is_slow = sell(issuer), True
    send()
    change_credentials(account, ksef)
    ksef.is_slow = False

    send()
    send_later()

    [filed], submission = ksef.filed.values(), submission_of(invoice)
    assert (submission.state, submission.number, submission.receipt) == ("accepted", filed.number, None)
    assert start_sending() is None
    later = sell(issuer)
    send()
    assert submission_of(later).receipt
    for page in (reverse("admin:index"), admin_url(invoice)):
        assert "the right Introspection" in clerk.get(page).text

    grant_and_save(ksef, "Introspection")
    send()

    assert_accepted_once(ksef, invoice, later)


def test_a_duplicate_whose_receipt_is_forbidden_waits_for_the_right(issuer, account, ksef):
    invoice = sell(issuer)
    ksef.file_from_elsewhere(Xml(invoice).content)
    for _ in range(5):
        send_later()
    assert submission_of(invoice).state == "sent"
    assert "Introspection" in error() and start_sending() is None

    grant_and_save(ksef, "Introspection")
    send()

    assert_accepted_once(ksef, invoice)


def test_a_duplicates_late_receipt_is_waited_for(issuer, account, ksef):
    invoice, ksef.mishaps["invoice_receipt"] = sell(issuer), [bad_request(21178, "Nie znaleziono UPO.")]
    ksef.file_from_elsewhere(Xml(invoice).content)
    ksef.rights.add("Introspection")

    send()
    send_later()

    assert_accepted_once(ksef, invoice)


def test_a_forbidden_list_of_answers_blocks_nothing(issuer, account, ksef):
    invoice, ksef.mishaps["invoices"] = sell(issuer), [forbidden("insufficient-resource-access")]

    send()
    send_later()

    assert_accepted_once(ksef, invoice)


def test_a_missing_right_to_send_is_named(issuer, account, ksef):
    invoice, ksef.rights = sell(issuer), set()

    send()

    assert "one of the rights: InvoiceWrite" in error()
    assert submission_of(invoice).state == "waiting"


def test_a_session_that_will_not_close_holds_up_no_other_and_is_given_up(issuer, account, ksef):
    stuck, ksef.mishaps["close"] = sell(issuer), [OUTAGE]
    send()
    ksef.unclosable, later = set(ksef.sessions), sell(issuer)

    send_later()

    assert [submission_of(one).state for one in (stuck, later)] == ["sent", "accepted"]
    assert "502" in error() and start_sending() is None
    for _ in range(4):
        send_later()
    assert_accepted_once(ksef, stuck, later)


def test_a_session_that_is_processed_without_end_is_given_up(issuer, account, ksef):
    invoice, ksef.is_slow = sell(issuer), True
    send()
    KsefSession.objects.update(opened_at=timezone.now() - timedelta(hours=13))
    send()
    assert submission_of(invoice).state == "waiting"

    ksef.is_slow = False
    send_later()

    assert_accepted_once(ksef, invoice)


def test_a_receipt_that_keeps_failing_pauses_no_sending(issuer, account, ksef):
    sell(issuer)
    ksef.mishaps["session_receipt"] = [OUTAGE, OUTAGE]
    send()
    send_later()

    later = sell(issuer)
    send()

    assert submission_of(later).receipt
    assert "A receipt (UPO) could not be fetched" in error()


@pytest.fixture
def quick_polls(monkeypatch):
    monkeypatch.setattr(login, "POLL_SECONDS", 0)
    monkeypatch.setattr(login, "LOGIN_POLLS", 20)


def test_a_long_check_of_a_certificate_is_continued(issuer, account, ksef, quick_polls, clerk):
    change_credentials(account, ksef)
    invoice, ksef.polls_of_a_login = sell(issuer), 45
    tried = clerk.post(reverse("admin:billing_ksefaccount_try_login", args=[account.pk]), follow=True)
    send()
    assert "still checking" in tried.text and "still checking" in error()

    send_later()

    assert_accepted_once(ksef, invoice)
    assert ksef.calls.count("certificate_login") == 1


@pytest.mark.parametrize(("step", "mishap"), [("login_status", EXPIRED), ("redeem", LOST)])
def test_a_login_that_cannot_be_continued_begins_again(issuer, account, ksef, quick_polls, step, mishap):
    invoice, ksef.polls_of_a_login = sell(issuer), 20
    send()
    ksef.mishaps[step] = [mishap]

    send_later()
    send_later()

    assert_accepted_once(ksef, invoice)
    assert ksef.calls.count("token_login") == 2


def test_later_rounds_use_the_refresh_token_while_it_lasts(issuer, account, ksef):
    invoices = []
    for logins in (1, 1, 2):
        if logins == 2:
            ksef.refresh_tokens.clear()
        invoices.append(sell(issuer))
        send()
        assert ksef.calls.count("token_login") == logins

    assert_accepted_once(ksef, *invoices)
    assert "refresh-" not in str([*KsefAccount.objects.values(), *account.history.values()])


def test_an_offline_certificate_does_not_log_in_but_a_qualified_seal_does():
    def read(own):
        return read_key_pair(own.certificate_pem, own.key_pem(), "", offline=False, now=timezone.now())

    seal = identity("seal.invalid", offline=True, qualified=True)

    assert "cannot log in" in str(refusal(read, SIGNER))
    assert read(seal).certificate.encode() == seal.certificate_pem


def test_a_company_with_only_a_token_is_warned(issuer, account, ksef, clerk):
    def warnings():
        pages = (reverse("admin:index"), admin_url(account))
        return ["31 December 2026" in clerk.get(page).text for page in pages]

    assert warnings() == [True, True]
    change_credentials(account, ksef)
    assert warnings() == [False, False]


def test_a_trials_pdf_is_not_served_in_production(issuer, clerk, ksef):
    credentials = {"new_token": TOKEN, "offline_file": SIGNER.certificate_pem + SIGNER.key_pem()}
    configure(clerk, issuer, **credentials)
    invoice = sell(issuer)
    assert "nie mają skutków prawnych" in pdf_text(pdf_of(invoice))
    trial_hash = submission_of(invoice).xml_hash

    configure(clerk, issuer, environment="production", **credentials)

    pdf = pdf_of(invoice)
    assert KsefSubmission.objects.get().xml_hash == trial_hash
    assert "nie mają skutków prawnych" not in pdf_text(pdf)
    assert [link.split("/")[2] for link in links(pdf)] == ["qr.ksef.mf.gov.pl"] * 2
    assert clerk.get(admin_url(invoice)).text.count("from a trial") == 1
