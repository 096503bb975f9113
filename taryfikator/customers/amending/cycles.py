"""The law's limit on billing cycles, and the contracts that are still over it."""

from datetime import date
from typing import Any

from django.db.models import Case, DateField, Exists, F, OuterRef, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import DAY
from taryfikator.customers.models import Contract, ContractTerms
from taryfikator.customers.supply import spans_for
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.rating.law import cycles_offered, first_day_of, law_on, lawful_cycles
from taryfikator.tariffs.rating.rates import RateTable
from taryfikator.tariffs.rating.vocabulary import CYCLES


def cycles_for(contract: Contract, day: date, figures: RateTable) -> list[str]:
    """Those that may start on that day. A contract with no dates yet is taken to be signed then."""
    return lawful_cycles(figures, contract.signed_on or contract.start or day, day)


def check_cycle(contract: Contract, cycle: str, day: date, figures: RateTable) -> None:
    if cycle not in cycles_for(contract, day, figures):
        law = law_on(figures, "longest_new_cycle", contract.day_of_signing) or law_on(
            figures, "longest_cycle", day
        )
        assert law
        text = msg(
            "This contract's billing cycle may be at most %(months)s months (%(law)s).",
            months=law.value,
            law=law.clause,
        )
        raise Refusal("forbidden_by_law", text)


def lawful_cycle_for(terms: ContractTerms, catalogue: StoredCatalogue) -> str:
    """Its own, or else the longest that the law and its groups allow."""
    allowed = cycles_for(terms.contract, terms.valid_from, catalogue.figures)
    if terms.cycle in allowed:
        return terms.cycle
    for span in spans_for(terms, catalogue):
        printed = span.version.group(span.group_code).cycles
        offered = cycles_offered(printed, catalogue.figures, terms.valid_from)
        allowed = [cycle for cycle in allowed if cycle in offered] or allowed
    return allowed[-1]


def long_cycles(figures: RateTable, today: date) -> Any:
    """Running contracts whose last terms have too long a cycle, each with its `cycle` and `deadline`.

    The deadline is the last day that it may last, which for a new contract is the day of signing.
    """
    new_from, all_from = (first_day_of(figures, code) for code in ("longest_new_cycle", "longest_cycle"))
    too_long = set(CYCLES) - set(lawful_cycles(figures, date.max, date.max))
    later = ContractTerms.objects.filter(contract=OuterRef("contract"), valid_from__gt=OuterRef("valid_from"))
    last_terms = ContractTerms.objects.filter(~Exists(later), cycle__in=too_long)
    contracts: QuerySet[Contract] = Contract.objects.filter(pk__in=last_terms.values("contract"))
    deadline = Case(
        When(signing__gte=new_from or date.max, then=F("signing")),
        default=Value(all_from - DAY if all_from else date.max),
        output_field=DateField(),
    )
    return (
        contracts.exclude(end__lt=today)
        .alias(signing=Coalesce("signed_on", "start"))
        .annotate(
            deadline=deadline, cycle=Subquery(last_terms.filter(contract=OuterRef("pk")).values("cycle"))
        )
        .order_by("deadline", "number")
    )
