"""How many contracts have a period that has ended and is not billed."""

from datetime import date

from django.db.models import Count, OuterRef, Subquery
from django.db.models.functions import Coalesce

from taryfikator.billing.inputs.schedule import end_of_cycle, unbilled
from taryfikator.common.periods import DAY
from taryfikator.customers.models import ContractTerms


def count_due(until: date) -> int:
    """By the cycle in force on that day. Contracts that are alike are judged once, and prepaid ones left out."""
    terms = ContractTerms.objects.filter(contract=OuterRef("pk"), valid_from__lte=until).order_by(
        "-valid_from"
    )
    alike = (
        unbilled(until)
        .annotate(
            first_day=Coalesce("billing_start", "start"),
            cycle=Subquery(terms.values("cycle")[:1]),
            prepaid=Subquery(terms.values("prepaid")[:1]),
        )
        .order_by()
        .values_list("billed_until", "first_day", "end", "reading_day", "cycle", "prepaid")
        .annotate(number=Count("pk"))
    )
    due = 0
    for billed_until, first_day, last_day, reading_day, cycle, prepaid, number in alike:
        if cycle and not prepaid:
            start = max(billed_until + DAY, first_day) if billed_until else first_day
            end = end_of_cycle(cycle, start, reading_day=reading_day, is_first=billed_until is None)
            due += number if min(end, last_day or date.max) <= until else 0
    return due
