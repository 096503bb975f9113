import io
from datetime import timedelta
from smtplib import SMTPRecipientsRefused

import pytest
from django.core.mail import EmailMessage
from django.utils import timezone
from pypdf import PdfReader

from taryfikator.billing.arrears.letters import write_letters
from taryfikator.billing.arrears.withdrawing import withdraw_letter
from taryfikator.billing.delivery.emailing import send_email
from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.delivery.tasks import email, ready_to_send, send_waiting
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.billing.runs.pdfs_ahead import render_ahead
from taryfikator.common.commands import finish_here
from taryfikator.common.jobs.models import Job, JobChunk
from taryfikator.common.jobs.running import without_workers
from tests.factories import bill, day, household, make_customer, make_issuer, pdf_text
from tests.paying import invoice


@pytest.fixture
def issuer(db):
    return make_issuer(name='Prąd "i"\nŚwiatło, S.A.')


@pytest.fixture
def by_email(db):
    return make_customer(by_email=True, email="ewa@example.com")


def send():
    with without_workers():
        sent = send_waiting()
        for job in sent.jobs:
            finish_here(job)
    return sent


def failing(monkeypatch, error):
    def fail(self):
        raise error

    monkeypatch.setattr(EmailMessage, "send", fail)


def test_those_who_agreed_get_one_email_and_the_rest_one_merged_pdf(issuer, by_email, mailoutbox, clerk):
    emailed = invoice(issuer, by_email, "100")
    for customer in (make_customer(email="bez.zgody@example.com"), make_customer()):
        invoice(issuer, customer, "50")

    [batch] = send().batches
    send()

    [mail] = mailoutbox
    assert (mail.to, mail.subject) == (["ewa@example.com"], 'Faktura FV/2025/00001 – Prąd "i" Światło, S.A.')
    assert "Do zapłaty: 100,00" in mail.body
    assert tuple(mail.attachments[0]) == ("FV_2025_00001.pdf", pdf_of(emailed), "application/pdf")
    merged = clerk.get(f"/admin/billing/postbatch/{batch.pk}/pdf/").content
    pages = [page.extract_text() for page in PdfReader(io.BytesIO(merged)).pages]
    assert ("FV/2025/00002" in pages[0], pages[1], "FV/2025/00003" in pages[2]) == (True, "", True)


def test_with_no_mail_server_nothing_reads_as_emailed(issuer, by_email, clerk, settings, tmp_path):
    with_server, settings.EMAIL_FILE_PATH = settings.EMAIL_BACKEND, tmp_path / "mail"
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    delivery = invoice(issuer, by_email, "100").delivery

    page = clerk.post("/admin/billing/delivery/send/", follow=True)
    send_email(delivery.pk, timezone.now())

    assert "Messages that are not sent: 1." in page.text and "By e-mail: 0." in page.text
    assert Delivery.objects.values_list("state", "sent_at").get() == ("failed", None)
    assert "no e-mail leaves this installation" in clerk.get("/admin/billing/delivery/").text
    assert len(list(settings.EMAIL_FILE_PATH.iterdir())) == 1

    settings.EMAIL_BACKEND = with_server
    clerk.post("/admin/billing/delivery/", {"action": "email_again", "_selected_action": delivery.pk})
    send_email(delivery.pk, timezone.now())
    assert Delivery.objects.get().state == "emailed"


def test_a_withdrawn_letter_is_not_sent_again(issuer, by_email, clerk):
    document = invoice(issuer, by_email, "100")
    write_letters(customer_ids=[by_email.pk], today=day("2025-09-01"))
    Delivery.objects.update(state="emailed")
    withdraw_letter(letter=by_email.arrears_letters.get(), today=day("2025-09-02"))

    both = list(Delivery.objects.values_list("pk", flat=True))
    clerk.post("/admin/billing/delivery/", {"action": "post_instead", "_selected_action": both})

    assert len(both) == 2 and Delivery.objects.get(state="posted").document == document


def test_reminders_go_the_same_way(issuer, by_email, mailoutbox):
    invoice(issuer, by_email, "100")
    write_letters(customer_ids=[by_email.pk], today=day("2025-09-01"))

    send()

    assert "Przypomnienie" in pdf_text(mailoutbox[1].attachments[0][1])


def test_a_server_that_is_down_is_tried_again_after_a_wait(issuer, by_email, mailoutbox, monkeypatch):
    delivery, now = invoice(issuer, by_email, "100").delivery, timezone.now()
    with monkeypatch.context() as patch:
        failing(patch, ConnectionRefusedError("no server"))
        send()

    send_email(delivery.pk, now + timedelta(minutes=9))
    assert (mailoutbox, "no server" in str(Delivery.objects.get().error)) == ([], True)
    for _ in range(2):
        send_email(delivery.pk, now + timedelta(minutes=11))

    assert (len(mailoutbox), Delivery.objects.get().state) == (1, "emailed")


def test_it_gives_up_after_six_attempts_and_can_then_go_by_post(issuer, by_email, monkeypatch, clerk):
    delivery = invoice(issuer, by_email, "100").delivery
    failing(monkeypatch, TimeoutError())
    send()
    for days in range(1, 9):
        send_email(delivery.pk, timezone.now() + timedelta(days=days))
    assert Delivery.objects.values_list("state", "attempts").get() == ("failed", 6)
    assert "E-mails that failed" in clerk.get("/admin/").text

    clerk.post("/admin/billing/delivery/", {"action": "post_instead", "_selected_action": delivery.pk})

    assert Delivery.objects.get().batch.size == 1


@pytest.mark.parametrize(("code", "state"), [(550, "failed"), (450, "queued")])
def test_only_a_final_refusal_of_the_address_ends_the_attempts(issuer, by_email, monkeypatch, code, state):
    invoice(issuer, by_email, "100")
    failing(monkeypatch, SMTPRecipientsRefused({"ewa@example.com": (code, b"no")}))

    send()

    assert Delivery.objects.get().state == state


def test_recent_pdfs_are_rendered_ahead_but_not_while_a_run_works(issuer, bundled):
    household(issuer)
    [invoice] = bill(on="2025-08-04")
    billing = Job.objects.create(kind="billing.issue")

    def planned(today):
        with without_workers():
            render_ahead(ready_to_send(), today=day(today))
        return list(JobChunk.objects.values_list("items", flat=True))

    assert planned("2025-08-04") == []
    billing.delete()
    assert planned("2025-08-12") == []
    assert planned("2025-08-11") == planned("2025-08-11") == [[invoice.pk]]


def test_an_email_sent_again_has_a_new_id_so_that_no_mailbox_drops_it(issuer, by_email, mailoutbox):
    delivery = invoice(issuer, by_email, "100").delivery
    send()

    with without_workers():
        finish_here(email([delivery.pk]))

    assert len({mail.extra_headers["Message-ID"] for mail in mailoutbox}) == 2
