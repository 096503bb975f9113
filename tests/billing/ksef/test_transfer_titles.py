from django.core import mail
from django.utils import timezone

from taryfikator.billing.delivery.emailing import send_email
from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.documents.transfer_titles import transfer_title
from taryfikator.billing.ksef.models import KsefAccount
from taryfikator.billing.ledger.dues import dues_of
from taryfikator.billing.printing import layout
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.customers.models import Customer
from tests.billing.ksef.invoicing import sell, send
from tests.factories import make_customer, pdf_text


def test_a_business_pays_by_the_ksef_number_and_the_code_keeps_ours(issuer, account, ksef, monkeypatch):
    codes = []
    monkeypatch.setattr(layout, "qr_svg", codes.append)
    invoice = sell(issuer)
    send()
    [filed], now = ksef.filed.values(), timezone.now()

    assert f"przelewu:{filed.number}" in pdf_text(pdf_of(invoice)).replace(" ", "")
    assert [code.split("|")[5] for code in codes] == [invoice.number]
    [due] = dues_of(invoice.customer, invoice.issued_on)
    assert (due.title_to_type, due.title) == (filed.number, invoice.number)

    Customer.objects.update(by_email=True, email="firma@example.org")
    Delivery.objects.update(state=Delivery.State.QUEUED, next_try_at=now)
    send_email(Delivery.objects.get().pk, now)
    assert f"przelewu: {filed.number}" in mail.outbox[0].body


def test_a_consumer_pays_by_our_number(issuer, account, ksef):
    KsefAccount.objects.update(consumers=True)
    invoice = sell(issuer, customer=make_customer())
    send()

    assert (len(ksef.filed), transfer_title(invoice)) == (1, invoice.number)
