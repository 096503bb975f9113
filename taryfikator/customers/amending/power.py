"""Changing contracted power, and ordering it for a year."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby

from django.db import transaction
from django.db.models import Exists, OuterRef

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.periods import DAY, Period, month_of, working_day_from
from taryfikator.customers.amending.choices import check_not_backdated, check_not_locked
from taryfikator.customers.amending.dated_terms import (
    check_day,
    check_terms_from,
    locked,
    refuse_unless,
    rule_on,
    write_terms,
)
from taryfikator.customers.amending.models import PowerOrder
from taryfikator.customers.models import Contract
from taryfikator.customers.supply import terms_on
from taryfikator.tariffs.rating.rules import procedure
from taryfikator.tariffs.rating.rules.power import PowerReduction


@transaction.atomic
def change_power(
    *,
    contract: Contract,
    power_kw: Decimal,
    day: date,
    applied_on: date,
    fuse_a: Decimal | None = None,
    group: str = "",
    exception: str = "",
) -> None:
    """It holds until the next ordered year. `group` is for a power that the present group does not allow."""
    contract = locked(contract)
    check_day(contract, day)
    check_not_backdated(day, applied_on, exception)
    before, mid_year = terms_on(contract, day), (day.month, day.day) != (1, 1)
    if before.power_kw == power_kw:
        raise Refusal("invalid_input", msg("The contract already has these terms on that day."))
    rule = rule_on(contract, day, procedure.PowerOrder)
    if rule and mid_year and not rule.may_vary_by_month:
        refuse_unless(exception, _same_all_year(rule))
    if mid_year and before.power_kw and power_kw < before.power_kw and rule_on(contract, day, PowerReduction):
        # The surcharge is for the time that the reduction corrects: the rest of the ordered year.
        write_terms(contract, day, date(day.year, 12, 31), exception, power_reduced=True)
    write_terms(contract, day, _until_next_order(contract, day.year), exception, power_kw=power_kw)
    if fuse_a is not None:
        write_terms(contract, day, None, exception, fuse_a=fuse_a)
    for order in contract.power_orders.filter(year=day.year):
        order.rolls_over = False
        order.save()
    try:
        check_terms_from(contract, day)
    except Refusal:
        if not group:
            raise
        check_not_locked(contract, day)
        write_terms(contract, day, None, exception, group=group, sales_group="", reactive_zones=[])
        check_terms_from(contract, day)
    if group and group != terms_on(contract, day).group:
        raise Refusal(
            "not_allowed", msg("The present group allows this power. Change the group in a step of its own.")
        )


@transaction.atomic
def order_power(
    *, contract: Contract, year: int, monthly_kw: Sequence[Decimal], ordered_on: date, exception: str = ""
) -> PowerOrder:
    """A second order for the same year replaces the first."""
    contract, first_day = locked(contract), date(year, 1, 1)
    check_day(contract, first_day)
    rule = rule_on(contract, first_day, procedure.PowerOrder)
    if rule is None:
        raise Refusal(
            "not_allowed", msg("The contract's tariff has no yearly orders of power for this group.")
        )
    deadline = first_day - DAY
    if rule.order_by_end_of_month:
        deadline = working_day_from(month_of(date(year - 1, rule.order_by_end_of_month, 1)).end)
    if ordered_on > deadline:
        text = msg(
            "Power for %(year)s had to be ordered by %(day)s (point %(clause)s).",
            year=year,
            day=deadline,
            clause=rule.clause,
        )
        refuse_unless(exception, text)
    if len(set(monthly_kw)) > 1 and not rule.may_vary_by_month:
        refuse_unless(exception, _same_all_year(rule))
    order = _write_order(contract, year, monthly_kw, ordered_on, exception)
    check_terms_from(contract, first_day)
    return order


def roll_over_orders(*, today: date) -> int:
    """With no new order, last year's holds again, month for month. Gives the number that rolled over."""
    following = PowerOrder.objects.filter(contract=OuterRef("contract"), year=OuterRef("year") + 1)
    lapsed = PowerOrder.objects.filter(~Exists(following), year=today.year - 1, rolls_over=True)
    first_day, count = date(today.year, 1, 1), 0
    for order in lapsed.exclude(contract__end__lt=first_day).select_related("contract"):
        with transaction.atomic():
            contract = locked(order.contract)
            # Any other power in the new year's terms was entered on purpose.
            later = contract.terms.filter(valid_from__year=today.year)
            powers = {terms_on(contract, first_day).power_kw, *(row.power_kw for row in later)}
            if powers == {order.powers[-1]} and not contract.power_orders.filter(year=today.year).exists():
                _write_order(contract, today.year, order.powers, None, "")
                count += 1
    return count


def _write_order(
    contract: Contract, year: int, monthly_kw: Sequence[Decimal], ordered_on: date | None, reason: str
) -> PowerOrder:
    months = Period(date(year, 1, 1), date(year, 12, 31)).by_month()
    until = _until_next_order(contract, year)
    for kw, run in groupby(zip(months, monthly_kw, strict=True), key=lambda pair: pair[1]):
        if (start := next(run)[0].start) <= (contract.end or start):
            write_terms(contract, start, until, reason, power_kw=kw, power_reduced=False)
    values = {"monthly_kw": [f"{kw:f}" for kw in monthly_kw], "ordered_on": ordered_on, "rolls_over": True}
    return contract.power_orders.update_or_create(year=year, defaults=values)[0]


def _until_next_order(contract: Contract, year: int) -> date | None:
    order = contract.power_orders.filter(year__gt=year).first()
    return date(order.year, 1, 1) - DAY if order else None


def _same_all_year(rule: procedure.PowerOrder) -> Message:
    return msg("Contracted power is the same in all months of a year (point %(clause)s).", clause=rule.clause)
