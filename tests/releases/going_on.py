"""What an office does after upgrading `1.0.0-mid-work.tar.gz`. It runs inside that installation."""

from datetime import UTC, date, datetime
from unittest.mock import patch

from django.contrib.auth.models import User
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from taryfikator.billing.arrears.models import StaleNote
from taryfikator.billing.arrears.stale_notes import correct_interest_note
from taryfikator.billing.corrections.flagging import flag_changed_invoices, open_flags
from taryfikator.billing.ksef.connection.credentials import seal
from taryfikator.billing.ksef.models import KsefAccount, KsefSubmission
from taryfikator.billing.ksef.queue.rejections import send_again
from taryfikator.billing.models import BankTransfer, BillRun, Document, Line, Settlement
from taryfikator.common.admin.base import admin_url
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import run_here, without_workers
from taryfikator.common.translation import show
from taryfikator.complaints.cases.models import Case
from taryfikator.customers.models import Customer, Reading
from taryfikator.customers.models.queue import QueuedReading
from tests.billing.ksef.invoicing import send_later
from tests.billing.ksef.serving import in_place_of_ksef
from tests.billing.ksef.stand_in import TOKEN, StandIn
from tests.factories import correct, draft, issue

UPGRADED_ON, NEXT_RUN_ON = date(2026, 12, 20), date(2027, 1, 4)
NOVEMBERS_END, DECEMBERS_END = date(2026, 11, 30), date(2026, 12, 31)
SENT_ON_AT = datetime(2026, 12, 20, 9, tzinfo=UTC)
# The archive's sessions and KSeF numbers have lower ones.
FIRST_FREE_SERIAL = 100


def today_is(day):
    real = timezone.localdate
    return patch.object(timezone, "localdate", lambda *moment: real(*moment) if moment else day)


def unlawful_subscriptions():
    standing = Settlement.objects.in_force().filter(start__gte=date(2026, 10, 1))
    return Line.objects.filter(settlement__in=standing, code="subscription", withdrawn=False)


def open_unfinished_work():
    clerk = Client(SERVER_NAME="localhost")
    clerk.force_login(User.objects.get(username="admin"))
    unfinished = (
        KsefSubmission.objects.all(),
        Case.objects.all(),
        BankTransfer.objects.exclude(state="matched"),
        Job.objects.filter(state="running"),
        Document.objects.filter(status="draft").order_by("pk")[:3],
        BillRun.objects.order_by("-pk")[:2],
    )
    assert all(unfinished)
    for url in ["/admin/", *(admin_url(row) for rows in unfinished for row in rows)]:
        assert clerk.get(url, follow=True).status_code == 200, url


def submissions():
    return list(KsefSubmission.objects.select_related("document", "session", "receipt").order_by("pk"))


def send_to_ksef(ksef):
    before = accepted, rejected, left_out, sent, waiting = submissions()
    assert [one.state for one in before] == ["accepted", "rejected", "left_out", "sent", "waiting"]
    ksef.recall(sent.session.reference, sent.xml.encode())

    # The archive does not hold the key that sealed its token.
    assert run_here(Job.objects.get(kind="billing.ksef", state="running")).state == "done"
    assert "SECRET_KEY" in show(KsefAccount.objects.get().error) and ksef.calls == []
    KsefAccount.objects.update(token=seal(TOKEN))

    send_later()
    assert [one.state for one in submissions()] == [
        "accepted",
        "rejected",
        "left_out",
        "accepted",
        "accepted",
    ]
    send_again(rejected)
    send_later()

    after = {one.pk: one for one in submissions()}
    filed = {one.own_number: one for one in ksef.filed.values()}
    assert set(filed) == {one.document.number for one in (rejected, sent, waiting)}
    # One file in each: nothing went twice.
    assert [len(session.answers) for session in ksef.sessions.values()] == [1, 1, 1]
    for old in (rejected, sent, waiting):
        now, there = after[old.pk], filed[old.document.number]
        assert (now.state, now.number, now.xml.encode()) == ("accepted", there.number, there.content)
        assert now.receipt
    assert after[sent.pk].session == sent.session
    # The buyer holds a QR code of the very file that 1.0.0 wrote.
    offline = filed[waiting.document.number]
    assert waiting.handed_out and offline.offline and offline.content == waiting.xml.encode()
    assert after[accepted.pk].number == accepted.number and after[left_out.pk].state == "left_out"
    assert not KsefAccount.objects.get().error


def finish_jobs():
    assert {run_here(job).state for job in Job.objects.filter(state="running").order_by("pk")} == {"done"}
    assert not BankTransfer.objects.filter(state="new").exists()
    assert Customer.objects.filter(number__startswith="Z").count() == 5


def correct_subscriptions():
    flag_changed_invoices()
    charged = set(unlawful_subscriptions().values_list("document", flat=True))
    assert len(charged) > 20
    assert charged <= set(open_flags().values_list("settlement__document", flat=True))
    for run in BillRun.objects.filter(documents__status="draft").distinct().order_by("pk"):
        issue(run, UPGRADED_ON)
    issue(correct(since=None, until=UPGRADED_ON), UPGRADED_ON)
    assert not unlawful_subscriptions().exists()
    stale = [one.note for one in StaleNote.objects.all()]
    assert stale
    for note in stale:
        correct_interest_note(note=note, today=UPGRADED_ON)


def correct_september():
    """The archive's reading of 31 August was changed in the database, so nothing flagged the month that it opens."""
    [correction] = issue(correct(since="2026-09-01", until="2026-09-30"), UPGRADED_ON)
    assert correction.gross < 0


def bill_december():
    november = Reading.objects.filter(date=NOVEMBERS_END)
    for one in november:
        value = one.register.readings.latest("date").value + 20
        Reading.objects.create(register=one.register, date=DECEMBERS_END, value=value, method=one.method)
    issue(draft(DECEMBERS_END), NEXT_RUN_ON)
    monthly = Settlement.objects.in_force().filter(start=date(2026, 11, 1), end=NOVEMBERS_END)
    read = monthly.filter(contract__point__in=november.values("register__meter__point"), contract__end=None)
    # The demo has a customer whose own reading waits for a clerk.
    read = read.exclude(contract__point__in=QueuedReading.objects.values("register__meter__point"))
    billed = Settlement.objects.in_force().filter(end=DECEMBERS_END)
    assert len(read) > 15
    assert {one.contract_id for one in read} <= {one.contract_id for one in billed}


def go_on():
    with without_workers(), in_place_of_ksef(StandIn(FIRST_FREE_SERIAL)) as ksef:
        with today_is(UPGRADED_ON):
            open_unfinished_work()
            with patch.object(timezone, "now", return_value=SENT_ON_AT):
                send_to_ksef(ksef)
            finish_jobs()
            correct_subscriptions()
            correct_september()
        with today_is(NEXT_RUN_ON):
            bill_december()
            call_command("verify", "--language=en")
