import logging
from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction
from django.utils import timezone

from taryfikator.billing.corrections.drafting import correct_one_off
from taryfikator.billing.documents.advances import draft_advance
from taryfikator.billing.ksef.connection import gateway
from taryfikator.billing.ksef.connection.credentials import seal
from taryfikator.billing.ksef.models import KsefAccount, KsefSubmission
from taryfikator.billing.ksef.queue import exchange, rejections, results
from taryfikator.billing.ksef.queue.rejections import leave_out, send_again
from taryfikator.billing.ksef.tasks import start_sending
from taryfikator.common.jobs.models import Job
from taryfikator.customers.models import Customer
from tests.billing.ksef import ministry
from tests.billing.ksef.invoicing import (
    SUBJECT,
    Xml,
    give_certificate,
    issued,
    item,
    sell,
    send,
    send_later,
    submission_of,
)
from tests.billing.ksef.keys import identity
from tests.billing.ksef.serving import Reply, Request, reply
from tests.billing.ksef.stand_in import EXPIRED, LOST, OUTAGE, TOKEN, bad_request, sha, too_many
from tests.factories import day, make_customer
from tests.quoting import refusal

STEPS = ["open", "upload", "close", "status", "invoices", "session_receipt"]


class Killed(BaseException):
    pass


def assert_accepted_once(ksef, *documents):
    assert ksef.accepted == sorted(one.number for one in documents)
    by_number = {one.own_number: one for one in ksef.filed.values()}
    for document in documents:
        submission, filed = submission_of(document), by_number[document.number]
        assert (submission.state, submission.number) == ("accepted", filed.number)
        assert submission.xml.encode() == filed.content
        assert sha(filed.content).encode() in bytes(submission.receipt.content)
    assert KsefAccount.objects.get().error is None
    assert start_sending() is None


def test_a_run_goes_in_batches_and_gets_numbers_and_receipts(issuer, account, ksef, monkeypatch):
    monkeypatch.setattr(exchange, "MOST_IN_A_BATCH", 3)
    ksef.page_size = 2
    invoices = [sell(issuer) for _ in range(5)]
    assert submission_of(invoices[0]).state == "waiting"

    send()

    assert_accepted_once(ksef, *invoices)
    assert [len(session.answers) for session in ksef.sessions.values()] == [3, 2]
    assert [ksef.calls.count(name) for name in ("redeem", "session_receipt", "invoice_receipt")] == [1, 2, 0]


@pytest.mark.parametrize("uses_rsa", [False, True])
def test_a_certificate_logs_in(issuer, account, ksef, uses_rsa):
    ksef.known_signer = identity("firma.invalid", uses_rsa=uses_rsa)
    give_certificate(account, "login", ksef.known_signer)
    invoice = sell(issuer)

    send()

    assert_accepted_once(ksef, invoice)
    assert "token_login" not in ksef.calls


def test_nothing_is_sent_while_it_is_off(issuer, account, ksef):
    sell(issuer)
    KsefAccount.objects.update(enabled=False)
    sell(issuer)

    send()
    exchange.exchange(account.pk)

    assert (ksef.calls, KsefSubmission.objects.count(), Job.objects.count()) == ([], 1, 0)


def test_only_what_belongs_is_queued(issuer, account):
    sell(issuer, on="2026-01-31")
    sell(issuer, customer=make_customer())
    sell(issuer, item("1", None), kind="debit_note")
    trader = sell(issuer, customer=make_customer(nip="1111111111"))
    KsefAccount.objects.update(consumers=True)
    consumer = sell(issuer, customer=make_customer())

    assert [one.document for one in KsefSubmission.objects.order_by("pk")] == [trader, consumer]


def test_an_invoice_of_an_earlier_day_goes_as_offline(issuer, account, ksef):
    late, fresh = sell(issuer, on="2026-04-01"), sell(issuer)

    send()

    assert {one.own_number: one.offline for one in ksef.filed.values()} == {
        late.number: True,
        fresh.number: False,
    }


def test_it_stays_sent_while_ksef_works(issuer, account, ksef):
    invoice, ksef.is_slow = sell(issuer), True
    send()
    send()
    assert submission_of(invoice).state == "sent"

    ksef.is_slow = False
    send()

    assert_accepted_once(ksef, invoice)
    assert len(ksef.sessions) == 1


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (exchange, "_record"),
        (gateway.Gateway, "close"),
        (exchange, "collect"),
        (results, "_accept"),
        (exchange, "Receipts"),
    ],
)
def test_a_crash_at_any_step_ends_with_one_accepted_invoice(issuer, account, ksef, monkeypatch, owner, name):
    def die(*arguments, **options):
        raise Killed

    invoice = sell(issuer)
    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(owner, name, die)
        exchange.exchange(account.pk)

    send()

    assert_accepted_once(ksef, invoice)
    assert sum(len(session.answers) for session in ksef.sessions.values()) == 1


def test_a_dead_workers_lease_runs_out(issuer, account, ksef):
    invoice = sell(issuer)
    KsefAccount.objects.update(busy_until=timezone.now() + timedelta(minutes=1))
    exchange.exchange(account.pk)
    assert ksef.calls == []

    KsefAccount.objects.update(busy_until=timezone.now())
    send()

    assert_accepted_once(ksef, invoice)


@pytest.mark.parametrize("mishap", [OUTAGE, LOST], ids=["outage", "lost reply"])
@pytest.mark.parametrize("step", ["challenge", *STEPS])
def test_an_outage_at_any_step_ends_with_one_accepted_invoice(issuer, account, ksef, step, mishap):
    invoice, ksef.mishaps[step] = sell(issuer), [mishap]
    send()
    assert "KSeF" in str(KsefAccount.objects.get().error)
    assert start_sending() is None

    send_later()
    send_later()

    assert_accepted_once(ksef, invoice)


@pytest.mark.parametrize("step", [step for step in STEPS if step != "upload"])
def test_a_429_is_waited_out(issuer, account, ksef, step):
    invoice, ksef.mishaps[step], before = sell(issuer), [too_many(1800)], timezone.now()
    send()
    calls = len(ksef.calls)
    send()
    assert len(ksef.calls) == calls
    assert before <= KsefAccount.objects.get().retry_at - timedelta(seconds=1800) <= timezone.now()

    send_later()

    assert_accepted_once(ksef, invoice)


@pytest.mark.parametrize("step", [step for step in STEPS if step != "upload"])
def test_an_expired_access_token_is_renewed(issuer, account, ksef, step):
    invoice, ksef.mishaps[step] = sell(issuer), [EXPIRED]

    send()

    assert_accepted_once(ksef, invoice)
    assert (ksef.calls.count("redeem"), ksef.calls.count("refresh")) == (1, 1)


def test_a_revoked_token_is_reported_without_being_shown(issuer, account, ksef, caplog):
    caplog.set_level(logging.DEBUG)
    invoice = sell(issuer)
    KsefAccount.objects.update(token=seal("stary-sekret"))
    send()
    error = str(KsefAccount.objects.get().error)
    assert "450 Nieprawidłowy token" in error

    KsefAccount.objects.update(token=seal(TOKEN))
    send_later()

    assert_accepted_once(ksef, invoice)
    assert not [
        secret for secret in ("stary-sekret", TOKEN, *ksef.access_tokens) if secret in error + caplog.text
    ]


def test_a_duplicate_of_its_own_file_takes_the_originals_number(issuer, account, ksef):
    """As after restoring a backup made before the sending."""
    invoice, ksef.is_slow = sell(issuer), True
    send()
    KsefSubmission.objects.update(state="waiting", session=None, xml="", xml_hash="")
    account.sessions.all().delete()
    ksef.is_slow = False

    send()

    assert_accepted_once(ksef, invoice)
    assert [session.answers[0]["status"]["code"] for session in ksef.sessions.values()] == [200, 440]


def test_a_duplicate_is_accepted_only_if_it_is_the_same_file(issuer, account, ksef):
    exported, clashing = sell(issuer), sell(issuer)
    ksef.rights.add("Introspection")
    ksef.file_from_elsewhere(Xml(exported).content)
    ksef.file_from_elsewhere(Xml(clashing).content.replace(b"1111111111", b"2222222222"))

    send()

    assert [submission_of(one).state for one in (exported, clashing)] == ["accepted", "rejected"]
    assert "a different invoice with this number: 9999999999-" in str(submission_of(clashing).reason)


def test_ksefs_own_failures_are_tried_again(issuer, account, ksef):
    invoice = sell(issuer)
    ksef.failing_sessions, ksef.verdicts[invoice.number] = [500], [550]

    for code in (500, 550):
        send_later()
        assert (submission_of(invoice).state, submission_of(invoice).reason.values["code"]) == (
            "waiting",
            str(code),
        )
        assert start_sending() is None
    send_later()

    assert_accepted_once(ksef, invoice)


def test_a_late_receipt_does_not_hold_the_number(issuer, account, ksef):
    invoice, ksef.mishaps["session_receipt"] = sell(issuer), [bad_request(21178, "Nie znaleziono UPO.")]
    send()
    assert (submission_of(invoice).state, submission_of(invoice).receipt) == ("accepted", None)

    send()

    assert_accepted_once(ksef, invoice)


def test_an_upload_to_a_local_address_is_refused(issuer, account, ksef):
    sell(issuer)
    ksef.upload_to = ksef.url

    send()

    assert "insecure" in str(KsefAccount.objects.get().error)
    assert "upload" not in ksef.calls


def test_a_rejected_invoice_is_mended_and_its_correction_waits_for_it(issuer, account, ksef):
    rejected, sound = sell(issuer), sell(issuer)
    correction = issued(correct_one_off(original=rejected, reason=SUBJECT))
    ksef.verdicts[rejected.number] = [450]
    send()
    assert str(submission_of(rejected).reason) == "KSeF answered 450: Błąd Zły <nabywca>."
    assert (submission_of(correction).state, start_sending()) == ("waiting", None)
    assert "waits for the KSeF number" in str(refusal(Xml, correction))

    Customer.objects.filter(pk=rejected.customer_id).update(nip="2222222222")
    send_again(submission_of(rejected), with_current_parties=True)
    send()

    assert_accepted_once(ksef, rejected, sound, correction)
    assert Xml(rejected)["NIP"] == Xml(correction)["NIP"] == ["9999999999", "2222222222"]
    assert Xml(correction)["NrKSeFFaKorygowanej"] == [submission_of(rejected).number]
    assert refusal(send_again, submission_of(rejected)).code == "not_allowed"


def test_a_final_invoice_cites_its_advances_ksef_number(issuer, account, ksef):
    customer = make_customer(nip="1111111111")
    terms = {"gross": Decimal(10), "vat_rate": Decimal(23), "subject": SUBJECT, "day": day("2026-03-02")}
    advance = issued(draft_advance(issuer=issuer, customer=customer, **terms))
    final = sell(issuer, customer=customer, advances=[advance])

    send()

    assert_accepted_once(ksef, advance, final)
    assert Xml(final)["NrKSeFFaZaliczkowej"] == [submission_of(advance).number]


def test_a_changed_offline_file_goes_as_a_technical_correction(issuer, account, ksef, monkeypatch):
    invoice = sell(issuer)
    KsefSubmission.objects.update(handed_out=True)
    ksef.verdicts[invoice.number] = [430]
    send()
    first = submission_of(invoice)
    assert "cannot change" in str(refusal(send_again, first, with_current_parties=True))

    monkeypatch.setattr(
        rejections, "checked_xml", lambda source: first.xml.replace("Taryfikator", "Taryfikator 2")
    )
    send_again(first)
    send()

    assert_accepted_once(ksef, invoice)
    assert [(one.replaces, one.offline) for one in ksef.filed.values()] == [(first.xml_hash, True)]


def test_corrections_stay_out_with_an_invoice_that_was_given_up(issuer, account, ksef):
    invoice = sell(issuer)
    correction = issued(correct_one_off(original=invoice, reason=SUBJECT))
    ksef.verdicts[invoice.number] = [450]
    send()

    leave_out(submission_of(invoice), reason=SUBJECT)
    send()

    assert (submission_of(correction).state, ksef.accepted) == ("left_out", [])


def test_the_database_keeps_an_accepted_invoice(issuer, account):
    sell(issuer)
    send()

    for change in (lambda rows: rows.update(xml=""), lambda rows: rows.delete()):
        with pytest.raises(IntegrityError), transaction.atomic():
            change(KsefSubmission.objects.all())


@pytest.mark.parametrize(("today", "count"), [("2026-04-07", 0), ("2026-04-08", 1)])
def test_the_deadline_is_the_next_working_day(issuer, account, today, count):
    sell(issuer, on="2026-04-03")  # The Friday before Easter.

    assert KsefSubmission.objects.overdue(day(today)).count() == count


@pytest.mark.skipif(not ministry.IS_THERE, reason="needs the ministry's OpenAPI description")
def test_the_check_against_the_description_finds_faults():
    from jsonschema import ValidationError

    headers = {"Content-Type": "application/json", "Authorization": "Bearer x"}
    with pytest.raises(ValidationError, match="formCode"):
        ministry.check_exchange(
            Request("POST", "/sessions/batch", {}, headers, b'{"formCode": 1}'), Reply(503)
        )
    with pytest.raises(ValidationError, match="required"):
        ministry.check_exchange(Request("POST", "/auth/challenge", {}, {}, b""), reply(200, {}))
