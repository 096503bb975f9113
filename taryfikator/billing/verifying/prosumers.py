"""What must hold between prosumers' invoices and the ledger."""

from collections.abc import Iterator

from django.db.models import Q, Sum

from taryfikator.billing.documents.deposits import drawn_by
from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.ledger.deposits import Refunds
from taryfikator.billing.ledger.models import DepositRefund, LedgerEntry
from taryfikator.billing.verifying.models import Finding, found
from taryfikator.common.messages import msg
from taryfikator.customers.models import Contract


def check_deposits(first_customer: int, last_customer: int) -> Iterator[Finding]:
    own = (first_customer, last_customer)
    issued = Document.objects.filter(customer__pk__range=own, status=Document.Status.ISSUED)
    drawing = Settlement.objects.filter(document__in=issued, results__has_key="deposit")
    entries = LedgerEntry.objects.filter(customer__pk__range=own, kind=LedgerEntry.Kind.DEPOSIT)
    documents = issued.filter(Q(pk__in=drawing.values("document")) | ~Q(from_deposit=0))
    # Issuing goes on meanwhile, so the documents are read before their entries.
    listed = list(documents.prefetch_related("settlements", "lines"))
    posted = dict(entries.values_list("earmarks__target__document").annotate(Sum("amount")))
    for one in listed:
        if (
            not one.from_deposit
            == drawn_by(one, one.settlements.all(), one.lines.all())
            == -posted.get(one.pk, 0)
        ):
            text = msg("What the deposit pays of %(number)s is not as the ledger has it.", number=one.number)
            yield found(Finding.Check.LEDGER, text)
    refunded = DepositRefund.objects.filter(entry__customer__pk__range=own)
    accounts = {
        *drawing.order_by().values_list("contract", "document__customer", "document__issuer"),
        *refunded.values_list("contract", "entry__customer", "entry__issuer"),
    }
    contracts = Contract.objects.in_bulk({pk for pk, _customer, _issuer in accounts})
    for pk, customer, issuer in sorted(accounts):
        refunds = Refunds(contracts[pk], customer, issuer)
        # No lock is held, so the ledger is read both before and after the invoices.
        if refunds.posted() != refunds.due() != refunds.posted():
            text = msg(
                "Contract %(contract)s: the deposit's refunds in the ledger are not those of its invoices.",
                contract=contracts[pk].number,
            )
            yield found(Finding.Check.LEDGER, text)
