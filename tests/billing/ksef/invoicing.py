"""Invoices to send, and ways to look at them."""

from decimal import Decimal

from django.utils import timezone
from lxml import etree

from taryfikator.billing.documents.drafts import draft_one_off
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.ksef.connection.credentials import read_key_pair
from taryfikator.billing.ksef.models import KsefAccount, KsefSubmission
from taryfikator.billing.ksef.tasks import start_sending
from taryfikator.billing.ksef.xml.files import xml_of
from taryfikator.billing.ksef.xml.sources import load_sources
from taryfikator.common.commands import finish_here
from taryfikator.common.jobs.running import without_workers
from taryfikator.common.messages import verbatim
from taryfikator.tariffs.rating.lines import Bill, Line, sum_vat
from tests.billing.ksef.ministry import invoice_schema
from tests.factories import day, make_customer

SUBJECT = verbatim("Usługa")


def business(**fields):
    return make_customer(**{"kind": "business", "nip": "1111111111"} | fields)


def item(amount, vat=23, *, gross=False, on="2026-03-02", name=SUBJECT):
    amount, rate = Decimal(amount), None if vat is None else Decimal(vat)
    return Line(
        "other",
        "",
        name,
        day(on),
        day(on),
        Decimal(1),
        "each",
        amount,
        amount,
        gross,
        rate,
        "",
        "",
        name,
        False,
    )


def bill_of(*lines):
    return Bill(lines, sum_vat(lines))


def issued(draft, on=None):
    return issue_documents([draft.pk], today=day(on) or timezone.localdate())[0]


def sell(issuer, *lines, customer=None, on=None, **options):
    bill = bill_of(*lines or [item("100")])
    return issued(
        draft_one_off(issuer=issuer, customer=customer or business(), bill=bill, subject=SUBJECT, **options),
        on,
    )


class Xml:
    """A document's XML, found valid. Indexing gives the texts at a path."""

    def __init__(self, document):
        self.content = xml_of(load_sources([document])[0]).encode()
        self.root = etree.fromstring(self.content)
        invoice_schema().assertValid(self.root)

    def __getitem__(self, path):
        return [
            one.text
            for one in self.root.iterfind(".//" + "/".join(f"{{*}}{name}" for name in path.split("/")))
        ]

    @property
    def totals(self):
        named = ((etree.QName(one).localname, one.text) for one in self.root.find("{*}Fa"))
        return {name: text for name, text in named if name.startswith(("P_13", "P_14", "P_15"))}

    def described(self, key):
        return [value for name, value in zip(self["Klucz"], self["Wartosc"], strict=True) if name == key]


def send():
    with without_workers():
        finish_here(start_sending())


def send_later():
    """As if every pause had run out."""
    KsefAccount.objects.update(retry_at=None, busy_until=None)
    KsefSubmission.objects.unfinished().update(next_try_at=None)
    send()


def submission_of(document):
    return KsefSubmission.objects.get(document=document)


def give_certificate(account, use, own):
    pair = read_key_pair(own.certificate_pem, own.key_pem(), "", offline=use == "offline", now=timezone.now())
    names = (f"{use}_certificate", f"{use}_key", f"{use}_expires_at")
    KsefAccount.objects.filter(pk=account.pk).update(**dict(zip(names, pair, strict=True)))


def ksef_number(serial, *, nip="9999999999", on="20261231"):
    """With its CRC-8."""
    start, check = f"{nip}-{on}-{serial:012X}", 0
    for byte in start.encode():
        check ^= byte
        for _ in range(8):
            check = (check << 1 ^ (0x107 if check & 0x80 else 0)) & 0xFF
    return f"{start}-{check:02X}"
