"""What a contract says about one delivery point."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from taryfikator.common.messages import msg
from taryfikator.tariffs.rating.calendars import Hours
from taryfikator.tariffs.rating.schema import Code, Day, Frozen, Invalid, Number, Percent, Text
from taryfikator.tariffs.rating.series import Price
from taryfikator.tariffs.rating.vocabulary import (
    HOURLY_NET_BILLING,
    MONTHLY_NET_BILLING,
    RCE,
    RCEM,
    Clock,
    Cycle,
    Direction,
    Metering,
    Purpose,
    Scheme,
    Voltage,
)

Count = Annotated[int, Field(ge=0, le=10_000)]
Phases = Annotated[Literal[1, 3], BeforeValidator(lambda value: int(value) if value in ("1", "3") else value)]


class Index(Frozen):
    """A price that follows a series. All is in zł/MWh."""

    series: Code
    margin: Price = Decimal(0)
    floor: Price | None = None
    cap: Price | None = None
    average_floor: Price | None = None
    average_cap: Price | None = None

    @model_validator(mode="after")
    def _limits_in_order(self) -> Self:
        for floor, cap in ((self.floor, self.cap), (self.average_floor, self.average_cap)):
            if floor is not None and cap is not None and floor > cap:
                raise Invalid(msg("the lower limit is above the upper one"))
        return self


class Terms(Frozen):
    """None leaves a matter to the tariff, or means that the contract is silent on it."""

    start: Day | None = None
    end: Day | None = None
    successor_takes_over: bool = False

    sales_group: Code | None = None
    purpose: Purpose | None = None
    voltage: Voltage | None = None
    power_kw: Number | None = None
    fuse_a: Number | None = None
    phases: Phases | None = None
    metering: Metering = "direct"
    cycle: Cycle = "1m"
    subscriptions: Count = 1
    prepaid: bool = False

    clock: Clock | None = None
    days_off: bool | None = None
    night_hours: Hours | None = None

    power_reduced: bool = False
    power_control: bool | None = None
    hourly_demand: bool = False
    reliability_percent: Number | None = None
    summing_meter: bool = False

    reactive: bool | None = None
    tg_phi0: Number | None = None
    reactive_zones: Annotated[tuple[Code, ...], Field(max_length=24)] = ()

    transformer_losses: Direction | None = None
    loss_percent: Percent | None = None
    reactive_loss_percent: Percent | None = None
    line_losses: Direction | None = None
    line_loss_percent: Percent | None = None

    prosumer: bool = False
    settlement: Scheme | None = None
    installed_kw: Number | None = None
    deposit_same_month: bool = True
    excise_on_netted: bool = False
    storage: bool = False
    storage_with_generation: bool = False
    cluster_member: bool = False
    special_customer: bool = False
    special_coefficient: Number | None = None
    energy_intensive: bool = False
    industrial_intensity_percent: Number | None = None

    price_set: Code | None = None
    trade_fee: Number | None = None
    prices: Annotated[dict[Code, Number], Field(max_length=24)] | None = None
    index: Index | None = None
    discount_percent: Percent | None = None
    excise_added: bool = False
    offer: Text = ""

    sirens: Count = 0
    monthly_hours: Annotated[Number, Field(le=744)] | None = None
    load_factor: Annotated[Number, Field(le=1)] | None = None

    @property
    def has_agreed_prices(self) -> bool:
        return bool(self.prices or self.index or self.discount_percent or self.excise_added or self.offer)

    @property
    def replaces_trade_fee(self) -> bool:
        """A fee of zero waives the printed one only among agreed prices; alone, it has always meant none given."""
        return bool(self.trade_fee) or (self.trade_fee is not None and self.has_agreed_prices)

    @property
    def is_netted(self) -> bool:
        return self.prosumer or self.settlement is not None

    @property
    def is_net_billing(self) -> bool:
        return self.settlement in (MONTHLY_NET_BILLING, HOURLY_NET_BILLING)

    @property
    def series_names(self) -> set[str]:
        """The market prices that a bill on these terms is given."""
        names = {self.index.series} if self.index else set()
        if self.is_net_billing:
            names.add(RCE if self.settlement == HOURLY_NET_BILLING else RCEM)
        return names

    @property
    def undated(self) -> str:
        """Equal only for terms that differ at most in the contract's dates. As text, it tells 12 kW from 12.0."""
        values = self.__dict__
        return str([(name, values[name]) for name in self.model_fields_set if name not in ("start", "end")])
