"""Payments against their transfers, accounts and interest against a fresh working, and VAT against the register."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.db.models import F, Q, Sum, Value
from django.db.models.functions import Coalesce
from django.urls import reverse

from taryfikator.billing.arrears.stale_notes import wrong_notes
from taryfikator.billing.documents.models import Document
from taryfikator.billing.ledger.admin import account_url
from taryfikator.billing.ledger.stored import load_accounts
from taryfikator.billing.ledger.transfers import BankTransfer
from taryfikator.billing.reports.taxed_sales import taxed_sales
from taryfikator.billing.verifying.models import Finding, found
from taryfikator.common.admin.base import admin_url
from taryfikator.common.fields import MoneyField
from taryfikator.common.messages import msg
from taryfikator.common.numbers import ZERO
from taryfikator.common.periods import Period, month_of
from taryfikator.customers.models import Customer
from taryfikator.tariffs.models import Company

Check, State = Finding.Check, BankTransfer.State


def check_transfers(first_id: int, last_id: int) -> Iterator[Finding]:
    """A transfer that waits, or was dismissed, may be booked in part."""
    standing = Sum("payments__amount", filter=Q(payments__reversal=None))
    transfers = BankTransfer.objects.filter(pk__range=(first_id, last_id)).annotate(
        payments_total=Coalesce(standing, Value(0), output_field=MoneyField())
    )
    for one in transfers.annotate(refunded=F("refund__amount")).order_by("pk"):
        if one.amount < 0:
            booked = ZERO - one.payments_total - (one.refunded or ZERO)
            is_right = booked in (0, one.amount)
        else:
            booked = ZERO - one.payments_total
            least = one.amount if one.state == State.MATCHED else 0
            is_right = least <= booked <= (0 if one.state == State.WITHDRAWN else one.amount)
        if not is_right:
            text = msg(
                "The transfer of %(amount)s zł on %(day)s is booked as %(booked)s zł.",
                amount=one.amount,
                day=one.day,
                booked=booked,
            )
            yield found(Check.TRANSFERS, text, admin_url(one))


def check_workings(first_customer: int, last_customer: int) -> Iterator[Finding]:
    customers = Customer.objects.filter(pk__range=(first_customer, last_customer))
    numbers = dict(customers.values_list("pk", "number"))
    # No lock is held, so an account that was read halfway through a change gets a second look.
    wrong = set(numbers)
    for _look in range(2):
        wrong = {one.customer_id for one in load_accounts(wrong).values() if one.needs_reworking}
    for pk in sorted(wrong):
        text = msg(
            "The account of customer %(customer)s is not settled as its dates require.", customer=numbers[pk]
        )
        yield found(Check.SETTLING, text, account_url(pk))
    for one in wrong_notes({one.note.customer_id for one in wrong_notes(numbers)}):
        text = msg(
            "%(number)s charges %(charged)s zł of interest, but its days now give %(due)s zł.",
            number=one.note.number,
            charged=one.charged,
            due=one.due,
        )
        page = reverse(
            "admin:billing_arrearsletter_interest", args=[one.note.customer_id, one.note.issuer_id]
        )
        yield found(Check.INTEREST, text, page)


def months_with_documents() -> list[tuple[int, str]]:
    issued = Document.objects.filter(status=Document.Status.ISSUED)
    return [
        (issuer, month.isoformat())
        for issuer in Company.objects.order_by("pk").values_list("pk", flat=True)
        for month in issued.filter(issuer=issuer).dates("issued_on", "month")
    ]


def check_vat(issuer_id: int, month: str) -> Iterator[Finding]:
    issuer, days = Company.objects.get(pk=issuer_id), month_of(date.fromisoformat(month))

    def registered(period: Period) -> dict[str, Decimal]:
        return {
            sale.number: sum((one.vat for one in sale.sums), ZERO) for sale in taxed_sales(issuer, period)
        }

    issued = Document.objects.filter(issuer=issuer, status=Document.Status.ISSUED, issued_on__range=days)
    documents = list(issued.exclude(vat=0).order_by("pk").values_list("number", "vat", "end"))
    register = registered(days)
    # An advance or a service is taxed on its own day, which may be in an earlier month.
    for day in {end for number, _, end in documents if number not in register and end < days.start}:
        register |= registered(Period(day, day))
    for number, vat, _ in documents:
        if register.get(number) != vat:
            text = msg(
                "%(number)s carries %(vat)s zł of VAT, but the register has %(registered)s zł.",
                number=number,
                vat=vat,
                registered=register.get(number, ZERO),
            )
            yield found(Check.VAT, text)
