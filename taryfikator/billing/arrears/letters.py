"""Reminders and payment demands. A debt gets one reminder, and one demand once the reminder's term has passed."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import date, timedelta

from django.db import transaction

from taryfikator.billing.arrears.interest import accrue, debts_bearing_interest, sum_interest
from taryfikator.billing.arrears.models import ReminderPolicy
from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.documents.snapshots import buyer_of, seller_of
from taryfikator.billing.ledger.account_numbers import individual_accounts
from taryfikator.billing.ledger.allocating import lock_accounts
from taryfikator.billing.ledger.balances import OpenItem, overdue_items, total_of
from taryfikator.billing.letters.models import ArrearsLetter, ArrearsLetterItem
from taryfikator.common.errors import Refusal
from taryfikator.common.periods import working_day_from
from taryfikator.customers.models import Customer
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.models import Company

Kind = ArrearsLetter.Kind
# The term of the first letter of each kind, by the entry's id, its due date and the kind.
Terms = dict[tuple[int, date, str], date]


@transaction.atomic
def write_letters(*, customer_ids: Collection[int], today: date) -> list[ArrearsLetter]:
    lock_accounts(customer_ids)
    policies = {policy.issuer_id: policy for policy in ReminderPolicy.objects.all()}
    standing = ArrearsLetter.objects.filter(customer__in=customer_ids, withdrawn_on=None)
    earlier = ArrearsLetterItem.objects.filter(letter__in=standing).order_by("-pk")
    rows = earlier.values_list("entry", "due_on", "letter__kind", "letter__pay_by")
    terms: Terms = {(entry, due_on, kind): pay_by for entry, due_on, kind, pay_by in rows}
    # Nobody is written to again while the last letter's term runs.
    waiting = set(standing.filter(pay_by__gte=today).values_list("customer", "issuer"))
    customers, issuers = Customer.objects.in_bulk(customer_ids), Company.objects.in_bulk()
    individual, catalogue = individual_accounts(customer_ids), StoredCatalogue()
    letters, listed = [], []
    for (customer_id, issuer_id), items in overdue_items(customer_ids, day=today).items():
        policy = policies.get(issuer_id) or ReminderPolicy()
        if (customer_id, issuer_id) in waiting or not (kind := _kind_due(items, policy, terms, today)):
            continue
        issuer = issuers[issuer_id]
        letter = ArrearsLetter(
            kind=kind,
            customer=customers[customer_id],
            issuer=issuer,
            issued_on=today,
            pay_by=working_day_from(today + timedelta(days=policy.days_to_pay)),
            amount=total_of(items),
            seller=seller_of(issuer),
            buyer=buyer_of(customers[customer_id]),
            pay_to=individual(customer_id, issuer_id) or issuer.bank_account,
        )
        if kind == Kind.DEMAND:
            debts = debts_bearing_interest().filter(pk__in=[item.entry.pk for item in items])
            # With a rate missing, the demand still goes, and claims interest without a figure.
            with suppress(Refusal):
                letter.interest = sum_interest(accrue(debts, today, catalogue.figures))
        letters.append(letter)
        listed += [ArrearsLetterItem(letter=letter, **item._asdict()) for item in items]
    ArrearsLetter.objects.bulk_create(letters)
    ArrearsLetterItem.objects.bulk_create(listed)
    Delivery.objects.bulk_create(Delivery(customer_id=one.customer_id, letter=one) for one in letters)
    return letters


def _kind_due(items: Sequence[OpenItem], policy: ReminderPolicy, terms: Terms, today: date) -> str | None:
    if not policy.enabled or total_of(items) < policy.minimum:
        return None
    kind = None
    for item in items:
        debt, days = (item.entry.pk, item.due_on), item.days_overdue(today)
        if (*debt, Kind.DEMAND) in terms:
            continue
        if (*debt, Kind.REMINDER) in terms:
            if days >= policy.demand_after and terms[*debt, Kind.REMINDER] < today:
                return Kind.DEMAND
        elif days >= policy.reminder_after:
            kind = Kind.REMINDER
    return kind
