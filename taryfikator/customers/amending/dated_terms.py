"""Writing terms from a day on, while those before it stay as they were."""

from copy import copy
from datetime import date
from itertools import pairwise
from typing import Any, TypeVar

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.periods import DAY
from taryfikator.customers.models import Contract, ContractTerms
from taryfikator.customers.supply import check_against_tariffs, spans_for, terms_on
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.rating.rules.base import Rule

SomeRule = TypeVar("SomeRule", bound=Rule)


def locked(contract: Contract) -> Contract:
    """Read afresh, with no terms prefetched. Call it in a transaction."""
    return Contract.objects.select_for_update(no_key=True).get(pk=contract.pk)


def copy_of(terms: ContractTerms, **values: Any) -> ContractTerms:
    """Not yet stored."""
    row = copy(terms)
    row.pk, row._state.adding = None, True
    for name, value in values.items():
        setattr(row, name, value)
    return row


def rule_on(contract: Contract, day: date, kind: type[SomeRule]) -> SomeRule | None:
    """That of the distribution tariff, or else of the sales tariff."""
    spans = spans_for(copy_of(terms_on(contract, day), valid_from=day), StoredCatalogue())
    return next((rule for span in spans if (rule := span.rule(kind))), None)


def last_change(contract: Contract, field: str, before: date) -> date | None:
    rows = list(contract.terms.filter(valid_from__lt=before))
    changes = [new.valid_from for old, new in pairwise(rows) if getattr(old, field) != getattr(new, field)]
    return max(changes, default=None)


def check_day(contract: Contract, day: date) -> None:
    if not contract.first_billed_day < day <= (contract.end or day):
        raise Refusal(
            "invalid_input", msg("A change must start after the contract's first day, and by its last.")
        )


def refuse_unless(exception: str, reason: Message) -> None:
    """The tariffs leave room for what the parties agree. The clerk's reason goes into the history."""
    if not exception:
        raise Refusal("not_allowed", reason)


def write_terms(contract: Contract, start: date, end: date | None, reason: str = "", **values: Any) -> None:
    """Sets the values in all terms of those days, adding a row at either end where it is needed."""
    rows = {row.valid_from: row for row in contract.terms.all()}
    edges = [start] if end is None or end >= (contract.end or date.max) else [start, end + DAY]
    for day in edges:
        current = terms_on(contract, day)
        if day not in rows and any(getattr(current, name) != value for name, value in values.items()):
            rows[day] = copy_of(current, valid_from=day)
    for day, row in sorted(rows.items()):
        changed = start <= day <= (end or day) and any(
            getattr(row, name) != value for name, value in values.items()
        )
        if changed:
            for name, value in values.items():
                setattr(row, name, value)
        if changed or row.pk is None:
            row._change_reason = reason[:100] or None  # type: ignore[attr-defined]
            row.save()


def check_terms_from(contract: Contract, day: date) -> None:
    catalogue = StoredCatalogue()
    for row in contract.terms.filter(valid_from__gte=day):
        check_against_tariffs(row, catalogue)
