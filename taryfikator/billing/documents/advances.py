"""Invoices for money taken beforehand. A later invoice sets them off."""

from datetime import date
from decimal import Decimal

from taryfikator.billing.documents.drafts import draft_one_off
from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Document
from taryfikator.common.messages import Message, msg
from taryfikator.customers.models import Customer
from taryfikator.tariffs.models import Company
from taryfikator.tariffs.rating.lines import Bill, Line, sum_vat


def draft_advance(
    *,
    issuer: Company,
    customer: Customer,
    gross: Decimal,
    vat_rate: Decimal,
    subject: Message,
    day: date,
    order: Bill | None = None,
) -> Document:
    line = Line(
        code="advance",
        zone="",
        name=msg("Advance payment"),
        start=day,
        end=day,
        quantity=Decimal(1),
        unit="each",
        rate=gross,
        amount=gross,
        gross=True,
        vat_rate=vat_rate,
        tariff="",
        clause="",
        explanation=msg("The final invoice will set it off."),
        unconfirmed=False,
    )
    bill = Bill((line,), sum_vat([line]))
    return draft_one_off(
        issuer=issuer, customer=customer, bill=bill, subject=subject, kind=Kind.ADVANCE, order=order
    )
