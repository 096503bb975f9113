"""Made-up documents, payments and statements."""

from decimal import Decimal

from taryfikator.billing.bank.tasks import import_statements, upload_statements
from taryfikator.billing.corrections.drafting import correct_one_off
from taryfikator.billing.documents.drafts import draft_one_off
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.ledger.balances import open_items_of
from taryfikator.billing.ledger.entries import record_payment
from taryfikator.billing.ledger.transfers import BankTransfer
from taryfikator.common.commands import finish_here
from taryfikator.common.jobs.running import without_workers
from taryfikator.common.messages import verbatim
from taryfikator.tariffs.rating.lines import Bill, Line, sum_vat
from tests.factories import day

OWN_ACCOUNT = "08999000000000000000000001"


def bill_of(amount):
    name, on, amount = verbatim("Usługa"), day("2025-07-01"), Decimal(amount)
    lines = (
        Line("other", "", name, on, on, Decimal(1), "each", amount, amount, False, None, "", "", name, False),
    )
    return Bill(lines, sum_vat(lines))


def drafted(issuer, customer, amount):
    return draft_one_off(
        issuer=issuer, customer=customer, bill=bill_of(amount), subject=verbatim("Usługa")
    ).pk


def corrected(document, amount, on):
    """To that amount, or with None to zero."""
    draft = correct_one_off(original=document, reason=verbatim("Pomyłka"), bill=amount and bill_of(amount))
    return issue_documents([draft.pk], today=day(on))[0]


def invoice(issuer, customer, amount, on="2025-08-04"):
    """Due in 14 days."""
    return issue_documents([drafted(issuer, customer, amount)], today=day(on))[0]


def pay(issuer, customer, amount, on="2025-08-10", **options):
    return record_payment(customer=customer, issuer=issuer, amount=Decimal(amount), today=day(on), **options)


def owed(customer, on=None):
    return [(str(item.due_on), str(item.amount)) for item in open_items_of(customer, day=day(on))]


def mt940(*transfers, opening="0.00", closing=None, account=OWN_ACCOUNT, currency="PLN"):
    """Each transfer is an amount and the labelled part of its field 86."""
    closing = closing or Decimal(opening) + sum(Decimal(amount) for amount, _ in transfers)
    rows = [":20:TEST", f":25:PL{account}", ":28C:1/1", f":60F:C250811{currency}{opening}"]
    for amount, details in transfers:
        rows += [f":61:2508110811CN{amount}NTRFNONREF", f":86:911 PRZELEW; {details}"]
    return "\r\n".join([*rows, f":62F:C250811{currency}{closing}", "-", ""]).encode("iso8859-2")


def imported(content):
    file = upload_statements(name="wyciag.sta", content=content)
    with without_workers():
        finish_here(import_statements(file=file, today=day("2025-08-12")).job)
    return list(BankTransfer.objects.filter(file=file).order_by("pk"))
