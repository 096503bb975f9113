import hashlib
import io
from base64 import urlsafe_b64decode, urlsafe_b64encode

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.utils import encode_dss_signature
from pypdf import PdfReader

from taryfikator.billing.corrections.drafting import correct_one_off
from taryfikator.billing.delivery.tasks import ready_to_send
from taryfikator.billing.ksef.models import KsefAccount
from taryfikator.billing.ksef.queue.rejections import send_again
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.billing.runs.pdfs_ahead import render_ahead
from taryfikator.common.jobs.models import JobChunk
from taryfikator.common.jobs.running import without_workers
from taryfikator.customers.models import Customer
from tests.billing.ksef.invoicing import (
    SUBJECT,
    give_certificate,
    issued,
    sell,
    send,
    send_later,
    submission_of,
)
from tests.billing.ksef.keys import identity
from tests.billing.printing.looking import scanned
from tests.factories import faults, make_customer, pdf_text
from tests.portal.visiting import Visit

SIGNER = identity("offline.invalid", offline=True)


def links(pdf):
    """Each code is also a link to what it holds."""
    found = (
        one.get_object()["/A"]["/URI"]
        for page in PdfReader(io.BytesIO(pdf)).pages
        for one in page.annotations or ()
    )
    return list(dict.fromkeys(found))


def hash_in_link(filed):
    return urlsafe_b64encode(hashlib.sha256(filed.content).digest()).decode().rstrip("=")


def ready():
    return [delivery.document for delivery in ready_to_send().order_by("pk")]


def test_an_accepted_invoice_carries_its_number_and_one_code(issuer, account, ksef):
    invoice = sell(issuer, on="2026-04-01")
    preview = pdf_of(invoice)
    assert "nie ma jeszcze numeru KSeF" in pdf_text(preview)
    assert (links(preview), invoice.pdfs.count(), ready()) == ([], 0, [])

    send()

    [filed], pdf = ksef.filed.values(), pdf_of(invoice)
    assert links(pdf) == [f"https://qr.ksef.mf.gov.pl/invoice/9999999999/01-04-2026/{hash_in_link(filed)}"]
    # In the heading, under the code, and as a business's transfer title.
    assert pdf_text(pdf).count(filed.number) == 3
    assert ready() == [invoice]


def test_the_portal_withholds_a_pdf_until_it_has_its_number(issuer, account, ksef):
    invoice = sell(issuer)
    visit = Visit(invoice.customer)

    held = visit.client.get(visit.url("document_pdf", invoice.pk), follow=True)
    assert "will be ready once KSeF" in held.text and not invoice.pdfs.exists()

    send()
    assert submission_of(invoice).number in pdf_text(visit.get("document_pdf", invoice.pk).content)


def test_an_offline_pdf_has_both_codes_and_stays_stored(issuer, account, ksef, clerk):
    give_certificate(account, "offline", SIGNER)
    invoice = sell(issuer)
    offline = pdf_of(invoice)
    assert set(scanned(offline)) > set(links(offline))
    assert pdf_of(invoice) == offline

    send()

    [filed], numbered = ksef.filed.values(), pdf_of(invoice)
    first, second = links(offline)
    signed, _, signature = second.removeprefix("https://").rpartition("/")
    assert (
        signed
        == f"qr.ksef.mf.gov.pl/certificate/Nip/9999999999/9999999999/01F20A5D352AE590/{hash_in_link(filed)}"
    )
    halves = urlsafe_b64decode(signature + "==")
    as_der = encode_dss_signature(int.from_bytes(halves[:32]), int.from_bytes(halves[32:]))
    SIGNER.key.public_key().verify(as_der, signed.encode(), ec.ECDSA(hashes.SHA256()))
    assert "OFFLINE" in pdf_text(offline) and "CERTYFIKAT" in pdf_text(offline)
    assert filed.offline
    assert links(numbered) == [first]
    assert "OFFLINE" not in pdf_text(numbered)
    stored = [
        clerk.get(f"/admin/billing/document/{invoice.pk}/pdf/{one.pk}/").content
        for one in invoice.pdfs.order_by("pk")
    ]
    assert stored == [offline, numbered]
    assert faults() == []


def test_in_an_outage_only_a_consumers_pdf_goes_out_and_only_with_both_codes(issuer, account, ksef):
    outside = sell(issuer, customer=make_customer())
    KsefAccount.objects.update(consumers=True)
    firm, consumer = sell(issuer), sell(issuer, customer=make_customer())
    correction = issued(correct_one_off(original=consumer, reason=SUBJECT))
    ksef.is_down = True
    send()
    assert ready() == [outside]

    give_certificate(account, "offline", SIGNER)
    assert ready() == [outside, consumer]
    with without_workers():
        render_ahead(ready_to_send(), today=consumer.issued_on)
    assert JobChunk.objects.get(job__kind="billing.render").items == [outside.pk]
    assert [len(links(pdf_of(one))) for one in (outside, consumer, correction)] == [0, 2, 0]

    ksef.is_down = False
    send_later()
    assert ready() == [outside, firm, consumer, correction]
    assert f"Numer KSeF faktury korygowanej: {submission_of(consumer).number}" in pdf_text(pdf_of(correction))


def test_a_mended_invoices_pdf_agrees_with_its_xml_and_a_trial_says_so(admin_client, issuer, account, ksef):
    KsefAccount.objects.update(environment="test")
    invoice = sell(issuer)
    ksef.verdicts[invoice.number] = [450]
    send()
    assert ready() == []
    Customer.objects.update(name="Nowa Nazwa S.A.")
    send_again(submission_of(invoice), with_current_parties=True)
    send()

    pdf = pdf_of(invoice)

    assert "Nowa Nazwa S.A." in admin_client.get(f"/admin/billing/document/{invoice.pk}/change/").text
    assert "Nowa Nazwa S.A." in pdf_text(pdf) and "nie mają skutków prawnych" in pdf_text(pdf)
    assert links(pdf)[0].startswith("https://qr-test.ksef.mf.gov.pl/invoice/")
