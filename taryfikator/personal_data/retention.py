"""How long a customer's personal data must be kept."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from django.db.models import Max, Q, QuerySet

from taryfikator.billing.connections.models import ConnectionContract, ServiceOrder
from taryfikator.billing.documents.models import Document
from taryfikator.billing.documents.pending_charges import PendingCharge
from taryfikator.billing.ksef.models import KsefSubmission
from taryfikator.common.messages import Message, msg
from taryfikator.common.periods import add_months
from taryfikator.customers.models import Customer

# Tax Ordinance, art. 70 § 1 and 86 § 1; VAT act, art. 112.
YEARS_KEPT = 5


def kept_until(customer: Customer) -> date | None:
    """From the year in which the last document's tax fell due. Any later dealings start it again."""
    issued_on = customer.documents.aggregate(day=Max("issued_on"))["day"]
    days = [
        # A month's VAT is due in the next month (VAT act, art. 103(1)).
        issued_on and add_months(issued_on.replace(day=1), 1),
        customer.ledger_entries.aggregate(day=Max("booked_on"))["day"],
        customer.contracts.aggregate(day=Max("end"))["day"],
        customer.cases.aggregate(day=Max("closed_on"))["day"],
        *customer.connections.aggregate(Max("applied_on"), Max("connected_on")).values(),
    ]
    last = max(filter(None, days), default=None)
    return last and date(min(last.year + YEARS_KEPT, date.max.year), 12, 31)


def reasons_to_keep(customer: Customer, today: date) -> Iterator[Message]:
    """None when the customer may be anonymised."""
    ended = (ConnectionContract.State.CONNECTED, ConnectionContract.State.WITHDRAWN)
    unfinished = (
        customer.documents.filter(status=Document.Status.DRAFT),
        PendingCharge.objects.filter(contract__customer=customer, document=None),
        ServiceOrder.objects.filter(contract__customer=customer, done_on=None),
        KsefSubmission.objects.unfinished().filter(document__customer=customer),
    )
    checks: list[tuple[Sequence[QuerySet[Any]], Message]] = [
        ([customer.contracts.filter(Q(end=None) | Q(end__gte=today))], msg("A contract is still running.")),
        ([customer.connections.exclude(state__in=ended)], msg("A connection is not finished.")),
        ([customer.ledger_entries.exclude(remaining=0)], msg("The account is not settled.")),
        ([customer.cases.filter(closed_on=None)], msg("A case is still open.")),
        (unfinished, msg("A draft, a charge, a service order or an invoice for KSeF is still waiting.")),
    ]
    yield from (reason for found, reason in checks if any(rows.exists() for rows in found))
    if (until := kept_until(customer)) and today <= until:
        yield msg("The records must be kept until %(day)s.", day=until)
