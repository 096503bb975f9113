"""What must hold of each customer's account."""

from collections.abc import Iterator

from django.db.models import F, OuterRef, Q, Subquery, Sum, Value
from django.db.models.functions import Coalesce

from taryfikator.billing.documents.models import Document
from taryfikator.billing.ledger.models import Allocation, LedgerEntry
from taryfikator.billing.verifying.models import Finding, found
from taryfikator.common.fields import MoneyField
from taryfikator.common.messages import msg

Check = Finding.Check


def check_accounts(first_customer: int, last_customer: int) -> Iterator[Finding]:
    def allocated(side: str) -> Coalesce:
        own = Allocation.objects.filter(**{side: OuterRef("pk")}).values(side).annotate(total=Sum("amount"))
        return Coalesce(Subquery(own.values("total")), Value(0), output_field=MoneyField())

    entries = LedgerEntry.objects.filter(customer__pk__range=(first_customer, last_customer))
    crossed = Allocation.objects.filter(debit__in=entries).exclude(
        credit__customer=F("debit__customer"), credit__issuer=F("debit__issuer")
    )
    wrong = (
        ~Q(remaining=F("amount") - allocated("debit") + allocated("credit"))
        | Q(kind=LedgerEntry.Kind.DOCUMENT) & ~Q(document__status=Document.Status.ISSUED)
        | Q(kind=LedgerEntry.Kind.REVERSAL) & ~Q(amount=-F("reverses__amount"))
        | Q(kind=LedgerEntry.Kind.REFUND)
        & ~Q(amount=Coalesce("refund__amount", Value(0), output_field=MoneyField()))
        | Q(pk__in=crossed.values("debit"))
    )
    for pk, customer in entries.filter(wrong).values_list("pk", "customer__number"):
        text = msg(
            "Ledger entry %(entry)s of customer %(customer)s disagrees with its allocations or its source.",
            entry=pk,
            customer=customer,
        )
        yield found(Check.LEDGER, text)
