"""What a tariff says about procedure. These rules make no line; the back office follows them."""

from decimal import Decimal
from typing import Literal

from taryfikator.common.messages import msg
from taryfikator.tariffs.rating.rules.base import Codes, Rule
from taryfikator.tariffs.rating.schema import Number, param
from taryfikator.tariffs.rating.vocabulary import ConnectionGroup


class GroupChange(Rule):
    title = msg("Changing the group")
    rule: Literal["group_change"]
    months: int = param("At most once in so many months", 12, ge=0, le=120)
    from_contract_start: bool = param("The group first chosen holds for as long", True)
    days_after_new_tariff: int = param("Or within so many days of new rates", 0, ge=0, le=366)
    locked_groups: Codes = param("Groups that hold for the whole contract", ())

    @property
    def groups_named(self) -> Codes:
        return super().groups_named + self.locked_groups


class CycleChange(Rule):
    title = msg("Changing the billing cycle")
    rule: Literal["cycle_change"]
    months: int = param("At most once in so many months", 12, ge=0, le=120)


class PowerOrder(Rule):
    """Power that is not ordered anew rolls over to the next year."""

    title = msg("Ordering contracted power")
    rule: Literal["power_order"]
    may_vary_by_month: bool = param("It may differ from month to month", True)
    order_by_end_of_month: int | None = param("Next year's is ordered by the end of month", None, ge=1, le=12)


class FaultyMeter(Rule):
    title = msg("A faulty meter")
    rule: Literal["faulty_meter"]
    daily_average_after_months: int | None = param(
        "The daily average replaces a customer's faulty meter after, months", None, ge=0, le=36
    )
    connection_power_as_demand: bool = param("The connection power then stands for maximum demand", False)
    reserve_meter_first: bool = param("A reserve meter comes first", False)


class ConnectionGroups(Rule):
    title = msg("Connection groups")
    rule: Literal["connection_groups"]
    small_up_to_kw: Number = param("Group V is for power up to, kW", Decimal(40))
    small_up_to_a: Number | None = param("And for a fuse up to, A", None)
    without_advances: tuple[ConnectionGroup, ...] = param("Connection groups that pay no advance", ())
