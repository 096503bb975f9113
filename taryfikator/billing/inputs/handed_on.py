"""How a doubt about a prosumer's invoice reaches those that its deposit or store went on to."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Exists, OuterRef, Q, QuerySet

from taryfikator.billing.documents.models import Settlement
from taryfikator.common.periods import DAY
from taryfikator.customers.models import Contract


def before_in_turn(settlements: QuerySet[Settlement]) -> QuerySet[Settlement]:
    """As a subquery: those of them that hand a deposit or store on to the outer settlement."""
    return settlements.of_prosumers().filter(  # type: ignore[attr-defined]
        contract__point=OuterRef("contract__point"),
        contract__customer=OuterRef("contract__customer"),
        start__lt=OuterRef("start"),
    )


def renewals_since(since: datetime) -> Iterator[tuple[datetime, Q]]:
    """A contract that follows a prosumer's own takes the deposit over, so the last invoice is no longer final."""
    ended = Settlement.objects.of_prosumers().filter(
        contract__point=OuterRef("point"),
        contract__customer=OuterRef("customer"),
        contract__end__isnull=False,
    )
    recent = Contract.history.filter(Exists(ended.exclude(contract=OuterRef("id"))), history_date__gte=since)
    for at, point, customer, start in recent.values_list("history_date", "point", "customer", "start"):
        yield at, Q(contract__point=point, contract__customer=customer, end=start - DAY)
