"""Payments, write-offs, opening balances and reversals."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Max, Q

from taryfikator.billing.documents.models import Document
from taryfikator.billing.ledger.allocating import allocate, lock_accounts
from taryfikator.billing.ledger.closing import first_open_days
from taryfikator.billing.ledger.models import Allocation, LedgerEntry, Refund
from taryfikator.billing.ledger.references import key_of
from taryfikator.billing.ledger.reworking import check_not_held
from taryfikator.billing.ledger.transfers import BankTransfer, Doubt
from taryfikator.common.bulk import insert_rows, new
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.numbers import round_money
from taryfikator.customers.models import Customer
from taryfikator.tariffs.models import Company

Kind = LedgerEntry.Kind
NOTE_LENGTH, REFERENCE_LENGTH = 250, 60


def check_amount(amount: Decimal) -> None:
    if amount <= 0 or amount != round_money(amount):
        raise Refusal("invalid_input", msg("The amount must be above zero, in whole grosze."))


def add_entry(
    customer_id: int, issuer_id: int, kind: str, amount: Decimal, day: date, note: str, user: Any, **more: Any
) -> LedgerEntry:
    """Unallocated. One about a closed month is booked on the first open day. The caller holds the customer's lock."""
    return LedgerEntry.objects.create(
        customer_id=customer_id,
        issuer_id=issuer_id,
        kind=kind,
        amount=amount,
        remaining=amount,
        booked_on=max(day, first_open_days().get(issuer_id, date.min)),
        note=note[:NOTE_LENGTH],
        entered_by=user,
        **{"value_on": day, "due_on": day} | more,
    )


@transaction.atomic
def record_payment(
    *,
    customer: Customer,
    issuer: Company,
    amount: Decimal,
    today: date,
    paid_on: date | None = None,
    pays: Sequence[Document | LedgerEntry] = (),
    note: str = "",
    user: Any = None,
) -> LedgerEntry:
    """One made in a closed month is booked on the first open day, and still stops interest on its own."""
    check_amount(amount)
    paid_on = paid_on or today
    if paid_on > today:
        raise Refusal("invalid_input", msg("A payment cannot be dated in the future."))
    lock_accounts([customer.pk])
    entry = add_entry(customer.pk, issuer.pk, Kind.PAYMENT, -amount, paid_on, note, user)
    meant = (one.ledger_entry if isinstance(one, Document) else one for one in pays)
    allocate([customer.pk], {entry.pk: [one.pk for one in meant if one.customer_id == customer.pk]})
    entry.refresh_from_db(fields=["remaining"])
    return entry


class Payment(NamedTuple):
    customer_id: int
    issuer_id: int
    amount: Decimal
    paid_on: date
    pays: Sequence[LedgerEntry] = ()
    note: str = ""


@transaction.atomic
def record_payments(*, payments: Sequence[Payment], user: Any = None) -> list[int]:
    """As `record_payment` for each in turn, in a few queries for them all. Gives their entries' ids."""
    for payment in payments:
        check_amount(payment.amount)
    lock_accounts({payment.customer_id for payment in payments})
    open_from, ids = first_open_days(), list[int]()
    for some in _one_for_each_customer(payments):
        entries = insert_rows([_entry_of(payment, open_from, user) for payment in some])
        named = {
            entry.pk: [debt.pk for debt in payment.pays if debt.customer_id == payment.customer_id]
            for entry, payment in zip(entries, some, strict=True)
        }
        allocate([payment.customer_id for payment in some], named)
        ids += named
    return ids


def _one_for_each_customer(payments: Sequence[Payment]) -> Iterator[list[Payment]]:
    """In their order. `allocate` starts from the day of an account's last entry, so it takes one at a time."""
    some: dict[int, Payment] = {}
    for payment in payments:
        if payment.customer_id in some:
            yield list(some.values())
            some = {}
        some[payment.customer_id] = payment
    if some:
        yield list(some.values())


def _entry_of(payment: Payment, open_from: Mapping[int, date], user: Any) -> LedgerEntry:
    return new(
        LedgerEntry,
        customer_id=payment.customer_id,
        issuer_id=payment.issuer_id,
        kind=Kind.PAYMENT.value,
        amount=-payment.amount,
        remaining=-payment.amount,
        booked_on=max(payment.paid_on, open_from.get(payment.issuer_id, date.min)),
        value_on=payment.paid_on,
        due_on=payment.paid_on,
        note=payment.note[:NOTE_LENGTH],
        entered_by=user,
    )


@transaction.atomic
def write_off(
    *, entry: LedgerEntry, reason: str, today: date, amount: Decimal | None = None, user: Any = None
) -> LedgerEntry:
    """Gives up what is left of a debt, or a part of it."""
    lock_accounts([entry.customer_id])
    check_not_held(entry.customer_id, entry.issuer_id)
    entry = LedgerEntry.objects.get(pk=entry.pk)
    amount = entry.remaining if amount is None else amount
    if not 0 < amount <= entry.remaining:
        raise Refusal("invalid_input", msg("Only what is still owed can be written off."))
    check_amount(amount)
    day = _day_for(entry, today)
    made = add_entry(
        entry.customer_id,
        entry.issuer_id,
        Kind.WRITE_OFF,
        -amount,
        day,
        reason,
        user,
        reference=entry.reference,
    )
    allocate([entry.customer_id], {made.pk: [entry.pk]})
    made.refresh_from_db(fields=["remaining"])
    return made


@transaction.atomic
def reverse_entry(*, entry: LedgerEntry, reason: str, today: date, user: Any = None) -> LedgerEntry:
    """Adds the opposite entry. From then on, debts and interest are as if the first had never been made."""
    # Before the account, as when a transfer is assigned.
    list(BankTransfer.objects.filter(payments=entry).select_for_update(of=["self"]).values_list("pk"))
    lock_accounts([entry.customer_id])
    entry = LedgerEntry.objects.get(pk=entry.pk)
    if entry.kind == Kind.DOCUMENT:
        raise Refusal("invalid_input", msg("A document is mended by a correction, not by a reversal."))
    if entry.kind in LedgerEntry.OF_DEPOSITS:
        text = msg("This entry follows from a prosumer's deposit. Mend the data, and correct the invoice.")
        raise Refusal("invalid_input", text)
    if entry.kind == Kind.WRITE_BACK:
        raise Refusal("invalid_input", msg("This entry follows from a write-off. Reverse the write-off."))
    check_not_held(entry.customer_id, entry.issuer_id)
    if entry.kind == Kind.REVERSAL or LedgerEntry.objects.filter(reverses=entry).exists():
        raise Refusal("invalid_input", msg("This entry is already reversed, or is itself a reversal."))
    day = _day_for(entry, today)
    made = add_entry(
        entry.customer_id, entry.issuer_id, Kind.REVERSAL, -entry.amount, day, reason, user, reverses=entry
    )
    Refund.objects.filter(entry=entry).update(state=Refund.State.CANCELLED)
    BankTransfer.objects.filter(payments=entry).update(state=BankTransfer.State.WAITING, doubt=Doubt.REVERSED)
    allocate([entry.customer_id])
    made.refresh_from_db(fields=["remaining"])
    return made


@transaction.atomic
def record_opening_balance(
    *, customer: Customer, issuer: Company, amount: Decimal, day: date, due_on: date, reference: str = ""
) -> LedgerEntry | None:
    """A debt, or if negative an overpayment, from another system. None if it is there already."""
    if not 0 < abs(amount) < 10**10 or amount != round_money(amount):
        raise Refusal(
            "invalid_input", msg("The amount must be in whole grosze, not zero, and under ten billion.")
        )
    if len(reference) > REFERENCE_LENGTH:
        raise Refusal(
            "invalid_input", msg("A number may have up to %(most)s characters.", most=REFERENCE_LENGTH)
        )
    lock_accounts([customer.pk])
    same = customer.ledger_entries.filter(
        issuer=issuer, kind=Kind.OPENING, reference=reference, reversal=None
    )
    if earlier := same.first():
        if (earlier.amount, earlier.due_on) == (amount, due_on):
            return None
        raise Refusal(
            "invalid_input",
            msg("This opening balance is already entered with other values. Reverse it first."),
        )
    more = {"due_on": due_on, "reference": reference, "reference_key": key_of(reference)}
    entry = add_entry(customer.pk, issuer.pk, Kind.OPENING, amount, day, "", None, **more)
    allocate([customer.pk])
    return entry


def _day_for(entry: LedgerEntry, today: date) -> date:
    """Never before what has already happened to the entry."""
    allocations = Allocation.objects.filter(Q(debit=entry) | Q(credit=entry))
    return max(today, entry.booked_on, allocations.aggregate(last=Max("day"))["last"] or today)
