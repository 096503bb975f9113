"""Changing the group and the billing cycle."""

from datetime import date, timedelta

from django.db import transaction

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import DAY, add_months, month_of, term_end
from taryfikator.customers.amending.dated_terms import (
    check_day,
    check_terms_from,
    last_change,
    locked,
    refuse_unless,
    rule_on,
    write_terms,
)
from taryfikator.customers.models import Contract
from taryfikator.customers.supply import terms_on
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.rating.law import lawful_cycles
from taryfikator.tariffs.rating.rules.procedure import CycleChange, GroupChange


@transaction.atomic
def change_group(
    *,
    contract: Contract,
    group: str,
    day: date,
    applied_on: date,
    sales_group: str = "",
    cycle: str = "",
    exception: str = "",
) -> None:
    """`cycle` is for a group that does not offer the present one."""
    contract = locked(contract)
    _check_request(contract, "group", group, day, applied_on, exception)
    check_not_locked(contract, day)
    rule, changed = rule_on(contract, day - DAY, GroupChange), last_change(contract, "group", day)
    since = changed or (contract.start if rule and rule.from_contract_start else None)
    if (
        rule
        and since
        and day < add_months(since, rule.months)
        and not _after_new_tariff(contract, rule, applied_on, since)
    ):
        text = msg(
            "The group has held since %(since)s, so it can change from %(day)s (point %(clause)s).",
            since=since,
            day=add_months(since, rule.months),
            clause=rule.clause,
        )
        refuse_unless(exception, text)
    write_terms(contract, day, None, exception, group=group, sales_group=sales_group, reactive_zones=[])
    if cycle and cycle != terms_on(contract, day).cycle:
        write_terms(contract, day, None, exception, cycle=cycle)
    check_terms_from(contract, day)


@transaction.atomic
def change_cycle(*, contract: Contract, cycle: str, day: date, applied_on: date, exception: str = "") -> None:
    """A period that is under way on that day ends as planned."""
    contract = locked(contract)
    _check_request(contract, "cycle", cycle, day, applied_on, exception)
    rule, since = rule_on(contract, day, CycleChange), last_change(contract, "cycle", day)
    lawful = lawful_cycles(StoredCatalogue().figures, day, day)
    # The tariff's wait cannot hold a contract to a cycle that the law is ending.
    shortens = cycle in lawful and terms_on(contract, day).cycle not in lawful
    if rule and since and day < add_months(since, rule.months) and not shortens:
        text = msg(
            "The cycle was changed on %(since)s, so it can change again from %(day)s (point %(clause)s).",
            since=since,
            day=add_months(since, rule.months),
            clause=rule.clause,
        )
        refuse_unless(exception, text)
    write_terms(contract, day, None, exception, cycle=cycle)
    check_terms_from(contract, day)


@transaction.atomic
def stop_forecasts(*, contract: Contract, applied_on: date) -> None:
    """Billing on real data starts with the month after the request."""
    contract, last_day = locked(contract), month_of(applied_on).end
    if not contract.has_forecasts_on(last_day + DAY):
        raise Refusal("invalid_input", msg("The contract has no forecasts after %(day)s.", day=last_day))
    if applied_on < contract.day_of_signing:
        raise Refusal("invalid_input", msg("The request cannot be older than the contract."))
    contract.forecasts_until = last_day
    contract.save()


def check_not_locked(contract: Contract, day: date) -> None:
    rule, group = rule_on(contract, day - DAY, GroupChange), terms_on(contract, day - DAY).group
    if rule and group in rule.locked_groups:
        text = msg(
            "Group %(group)s holds for the whole contract (point %(clause)s).",
            group=group,
            clause=rule.clause,
        )
        raise Refusal("not_allowed", text)


def check_not_backdated(day: date, applied_on: date, exception: str) -> None:
    if day < applied_on:
        refuse_unless(exception, msg("A change cannot start before it was applied for."))


def _check_request(
    contract: Contract, field: str, value: str, day: date, applied_on: date, exception: str
) -> None:
    check_day(contract, day)
    check_not_backdated(day, applied_on, exception)
    if getattr(terms_on(contract, day), field) == value:
        raise Refusal("invalid_input", msg("The contract already has these terms on that day."))
    if (latest := last_change(contract, field, date.max)) and latest > day:
        text = msg(
            "A later change is already entered, from %(day)s. Remove it from the contract's terms first.",
            day=latest,
        )
        raise Refusal("invalid_input", text)


def _after_new_tariff(contract: Contract, rule: GroupChange, applied_on: date, since: date) -> bool:
    """One change for each new tariff: one made since it came into force has used that right."""
    tariff = contract.ruling_tariff_on(applied_on)
    window = timedelta(days=rule.days_after_new_tariff)
    starts = [
        version.valid_from for version in StoredCatalogue().followed(tariff).versions if version.valid_from
    ]
    return bool(window) and any(since < start <= applied_on <= term_end(start, window) for start in starts)
