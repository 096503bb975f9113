"""What a contract says about one delivery point."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from taryfikator.tariffs.rating.calendars import Hours
from taryfikator.tariffs.rating.schema import Code, Day, Frozen, Number, Percent
from taryfikator.tariffs.rating.vocabulary import Clock, Cycle, Direction, Metering, Purpose, Voltage

Count = Annotated[int, Field(ge=0, le=10_000)]
Phases = Annotated[Literal[1, 3], BeforeValidator(lambda value: int(value) if value in ("1", "3") else value)]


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
    storage: bool = False
    storage_with_generation: bool = False
    cluster_member: bool = False
    special_customer: bool = False
    special_coefficient: Number | None = None
    energy_intensive: bool = False
    industrial_intensity_percent: Number | None = None

    price_set: Code | None = None
    trade_fee: Number | None = None

    sirens: Count = 0
    monthly_hours: Annotated[Number, Field(le=744)] | None = None
    load_factor: Annotated[Number, Field(le=1)] | None = None

    @property
    def undated(self) -> str:
        """Equal only for terms that differ at most in the contract's dates. As text, it tells 12 kW from 12.0."""
        values = self.__dict__
        return str([(name, values[name]) for name in self.model_fields_set if name not in ("start", "end")])
