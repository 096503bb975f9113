"""Each function stores a draft, which is then issued like any other."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction

from taryfikator.billing.by_hand.models import WrittenInvoice
from taryfikator.billing.documents.drafts import Draft, discard_drafts, store_drafts
from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Document, Line, OutsideInvoice
from taryfikator.billing.documents.parties import recipient_of
from taryfikator.billing.documents.snapshots import can_invoice
from taryfikator.billing.documents.vat import as_they_were
from taryfikator.billing.items.models import Vat, pricing_errors, vat_rate_of
from taryfikator.billing.ksef.xml.faults import fault_of
from taryfikator.billing.ksef.xml.sources import Source, completed
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg, verbatim
from taryfikator.common.numbers import ZERO, trimmed
from taryfikator.common.periods import Period
from taryfikator.customers.models import Customer, Recipient
from taryfikator.tariffs.models import Company
from taryfikator.tariffs.rating.lines import Bill, sum_vat
from taryfikator.tariffs.rating.other_items import WRITTEN, OtherItem

MOST_LINES = 100
UNITS_OFFERED = ("each", "kWh", "MWh", "kvarh", "kW", "month", "day", "hour", "m")
KSEF_NUMBER = re.compile(r"[0-9]{10}-20[0-9]{6}-[0-9A-F]{6}-?[0-9A-F]{6}-[0-9A-F]{2}")


class WrittenLine(NamedTuple):
    name: str
    price: Decimal
    vat: str = Vat.STANDARD.value
    quantity: Decimal = Decimal(1)
    unit: str = "each"
    includes_vat: bool = False
    exemption: str = ""

    @classmethod
    def of(cls, line: Line) -> "WrittenLine":
        vat = (
            Vat.OUTSIDE
            if line.vat_rate is None
            else Vat.EXEMPT
            if line.exemption
            else Vat(str(line.vat_rate))
        )
        quantity = trimmed(line.quantity)
        return cls(str(line.name), line.rate, vat.value, quantity, line.unit, line.gross, line.exemption)

    @classmethod
    def given(cls, values: Mapping[str, Any]) -> "WrittenLine":
        return cls(**{name: values[name] for name in cls._fields if values.get(name) not in (None, "")})


def lines_of(document: Document) -> list[WrittenLine]:
    return [WrittenLine.of(line) for line in document.lines.filter(withdrawn=False, code=WRITTEN)]


def withdrawn_by(document: Document) -> list[WrittenLine]:
    return [WrittenLine.of(line) for line in as_they_were(document.lines.all())]


def last_written(original: Document) -> Document:
    """The one whose lines stand: it, or the latest correction that changed them."""
    corrections = WrittenInvoice.objects.filter(corrects=original.pk, status=Document.Status.ISSUED)
    return corrections.order_by("pk").last() or original


@transaction.atomic
def write_invoice(
    *,
    issuer: Company,
    customer: Customer,
    days: Period,
    lines: Sequence[WrittenLine],
    subject: str = "",
    recipient: Recipient | None = None,
    payment_days: int | None = None,
    replaces: Document | None = None,
) -> Document:
    """`replaces` is an earlier draft of it."""
    _discard(replaces)
    draft = _between(issuer, customer, recipient, payment_days, subject=subject and verbatim(subject))
    if not lines:
        raise _refusal(msg("An invoice needs at least one line."))
    draft.add(_bill_of(lines, days))
    return _stored(draft)


@transaction.atomic
def correct_written(
    *, original: Document, reason: str, lines: Sequence[WrittenLine], days: Period | None = None
) -> Document:
    """The lines take the place of those that stand. It replaces any draft of a correction."""
    original = Document.objects.select_for_update(no_key=True).get(pk=original.corrects_id or original.pk)
    if not WrittenInvoice.objects.filter(
        pk=original.pk, status=Document.Status.ISSUED, corrects_outside__isnull=True
    ):
        raise _refusal(msg("Only an issued invoice that was written here by hand is corrected in this way."))
    _check_parties(original.customer)
    discard_drafts(list(original.corrections.values_list("pk", flat=True)))
    last = last_written(original)
    standing = list(last.lines.filter(withdrawn=False))
    days = days or days_of(last)
    if list(lines) == lines_of(last) and (days == days_of(last) or not lines):
        raise Refusal("invalid_input", msg("This would change nothing."), "unchanged")
    draft = Draft.correcting(original, _reason(reason))
    draft.withdraw(standing)
    draft.add(_bill_of(lines, days))
    return _stored(draft)


@transaction.atomic
def correct_outside_invoice(
    *,
    issuer: Company,
    customer: Customer,
    invoice: OutsideInvoice,
    days: Period,
    reason: str,
    was: Sequence[WrittenLine],
    lines: Sequence[WrittenLine],
    today: date,
    recipient: Recipient | None = None,
    payment_days: int | None = None,
    replaces: Document | None = None,
) -> Document:
    """`was` are that invoice's wrong lines, as its earlier corrections left them."""
    _discard(replaces)
    # Two clerks who correct the same invoice take turns.
    Customer.objects.select_for_update(no_key=True).get(pk=customer.pk)
    if list(was) == list(lines):
        raise Refusal("invalid_input", msg("This would change nothing."), "unchanged")
    _check_outside(issuer, invoice, today)
    _check_not_repeated(issuer, invoice, was, lines)
    cited = invoice._asdict() | {"issued_on": invoice.issued_on.isoformat()}
    own = {"kind": Kind.CORRECTION, "subject": _reason(reason), "corrects_outside": cited}
    draft = _between(issuer, customer, recipient, payment_days, **own)
    draft.withdraw(Line(**line._asdict()) for line in _bill_of(was, days).lines)
    draft.add(_bill_of(lines, days))
    return _stored(draft)


@transaction.atomic
def correct_recipient(*, original: Document, recipient: Recipient | None, reason: str) -> Document:
    """For any invoice. The correction changes no amount."""
    original = Document.objects.select_for_update(no_key=True).get(pk=original.corrects_id or original.pk)
    if not (original.is_issued and original.is_invoice) or original.corrects_outside:
        raise _refusal(msg("Only an invoice that was issued here is corrected in this way."))
    _check_parties(original.customer, recipient)
    last = original.corrections.order_by("pk").last() or original
    if not last.is_issued:
        raise _refusal(
            msg("A correction of %(number)s is already drafted. Edit that draft.", number=original.number)
        )
    if last.recipient == (named := recipient_of(recipient)):
        raise Refusal("invalid_input", msg("This would change nothing."), "unchanged")
    draft = Draft.correcting_parties(original, _reason(reason), recipient=named)
    store_drafts([draft])
    return draft.document


def days_of(document: Document) -> Period:
    line = document.lines.order_by("withdrawn").first()
    return Period(line.start, line.end) if line else Period(document.start, document.end)


def _refusal(text: Message) -> Refusal:
    return Refusal("invalid_input", text)


def _reason(reason: str) -> Message:
    if not reason.strip():
        raise _refusal(msg("A correction needs its reason."))
    return verbatim(reason)


def _discard(draft: Document | None) -> None:
    if draft and not discard_drafts([draft.pk]):
        raise _refusal(msg("This draft has been issued or discarded in the meantime."))


def _check_parties(customer: Customer, recipient: Recipient | None = None) -> None:
    if recipient and recipient.customer_id != customer.pk:
        raise _refusal(msg("This recipient belongs to another customer."))
    if customer.anonymised_on:
        raise _refusal(msg("This customer has been anonymised. Add a new one instead."))


def _between(
    issuer: Company, customer: Customer, recipient: Recipient | None, payment_days: int | None, **fields: Any
) -> Draft:
    _check_parties(customer, recipient)
    if payment_days is not None:
        fields["payment_days"] = payment_days
    return Draft.between(issuer, customer, recipient=recipient_of(recipient), **fields)


def _bill_of(lines: Iterable[WrittenLine], days: Period) -> Bill:
    if days.days < 1:
        raise _refusal(msg("The end is before the start."))
    rated = []
    for place, line in enumerate(lines, 1):
        if place > MOST_LINES:
            raise _refusal(msg("An invoice written by hand has at most %(count)s lines.", count=MOST_LINES))
        if errors := pricing_errors(line.quantity, line.price, line.vat, line.exemption):
            raise _refusal(join([verbatim(line.name), join(map(verbatim, map(str, errors.values())))], ": "))
        item = OtherItem(
            name=line.name,
            charged="once",
            start=days.start,
            quantity=line.quantity,
            unit=line.unit,
            price=line.price + ZERO,
            gross=line.includes_vat,
            vat_rate=vat_rate_of(line.vat),
            exemption=line.exemption,
        )
        rated.append(item.line(days, trimmed(line.quantity), msg("Written by hand."), WRITTEN))
    bill = Bill(tuple(rated), sum_vat(rated))
    if bill.gross < 0:
        raise _refusal(msg("The lines come to less than nothing. To give money back, correct an invoice."))
    return bill


def _check_outside(issuer: Company, invoice: OutsideInvoice, today: date) -> None:
    if invoice.issued_on > today:
        raise _refusal(msg("The corrected invoice cannot have been issued in the future."))
    own = Document.objects.filter(issuer=issuer, status=Document.Status.ISSUED, number=invoice.number.upper())
    if own.exists():
        raise _refusal(
            msg("%(number)s was issued here. Correct it from its own page.", number=invoice.number)
        )
    if invoice.ksef_number and not (
        KSEF_NUMBER.fullmatch(invoice.ksef_number) and invoice.ksef_number.startswith(issuer.nip)
    ):
        raise _refusal(msg("A KSeF number has 35 characters, and begins with the seller's NIP."))


def _check_not_repeated(
    issuer: Company, invoice: OutsideInvoice, was: Sequence[WrittenLine], lines: Sequence[WrittenLine]
) -> None:
    earlier = WrittenInvoice.objects.filter(issuer=issuer, corrects_outside__number=invoice.number)
    last = earlier.order_by("pk").last()
    if last and not last.is_issued:
        raise _refusal(
            msg("A correction of %(number)s is already drafted. Edit that draft.", number=invoice.number)
        )
    if last and (withdrawn_by(last), lines_of(last)) == (list(was), list(lines)):
        raise _refusal(msg("%(number)s has already made this correction.", number=last.number))


def _stored(draft: Draft) -> Document:
    """What KSeF would refuse is said at once, while the clerk still has the form."""
    draft.total_up()
    [source] = completed([Source(draft.document, draft.lines, ())])
    if can_invoice(draft.document.seller) and (fault := fault_of(source)):
        raise fault
    store_drafts([draft])
    return draft.document
