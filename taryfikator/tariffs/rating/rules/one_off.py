"""Parameters of what is charged or credited on one occasion. The `events` package prices them."""

from decimal import Decimal
from typing import Literal

from taryfikator.common.messages import msg
from taryfikator.tariffs.rating.conditions import Conditions
from taryfikator.tariffs.rating.rules.base import Codes, Rule
from taryfikator.tariffs.rating.schema import Code, Number, Percent, Text, param

Offence = Literal["no_contract", "bypass", "tampering"]


class ConnectionFee(Rule):
    """One case. The first whose conditions hold decides."""

    title = msg("Connection fee")
    rule: Literal["connection_fee"]
    when: Conditions = param("Conditions", {})
    method: Literal["outlay", "rate", "rate_as_new", "split", "agreed", "free"] = param("Method")
    share: Number = param("Share of the outlay", Decimal(1))
    free_length_m: Number | None = param("Length included in the rate, m", None)


class OwnDocumentation(Rule):
    title = msg("Discount for the customer's own documentation")
    rule: Literal["own_documentation"]
    percent: Percent = param("Discount, per cent")


class Service(Rule):
    """A service that a customer orders, or a side fee after illegal consumption."""

    title = msg("Service")
    rule: Literal["service"]
    code: Code = param("Code")
    name: Text = param("Name")
    side_fee: bool = param("A side fee of illegal consumption", False)
    price: Literal["rate", "cost", "rate_or_cost", "power"] = param("Priced from", "rate")
    multiplier: Number = param("Multiplier of the cost or power", Decimal(1))
    handling: bool = param("Removal and refitting are added", False)
    further_rate: bool = param("Further ones have their own rate", False)
    free_if: Literal["fault", "fault_in_own_meter", "moved_outside"] | None = param("Free of charge if", None)
    due_after_illegal: bool = param("But not free after illegal consumption", False)
    self_reported_percent: Percent | None = param("Discount for self-reporting, per cent", None)


class SharedVisit(Rule):
    title = msg("Discount for a shared visit")
    rule: Literal["shared_visit"]


class IllegalConsumption(Rule):
    title = msg("Illegal consumption")
    rule: Literal["illegal_consumption"]
    offences: tuple[Offence, ...] = param("Offences")
    quantity: Literal["fuse", "metering", "proven"] = param("Energy is found from")
    multiplier: Number = param("Multiplier")
    single_zone: bool = param("At the rates of the single-zone group", False)
    charges: Codes = param("Charges", ("network_variable", "quality", "network_fixed", "subscription"))
    market_price: bool = param("Energy is added at the market price (Crk)", True)
    kwh_per_fuse_ampere: Number = param("kWh for each ampere of the fuse", Decimal(125))
    least_fuse_a: Number = param("Fuse assumed where there is none, A", Decimal(25))
    single_phase_kwh: Number = param("kWh for a single-phase meter", Decimal(3000))
    small_meter_kwh: Number = param("kWh for a small three-phase meter", Decimal(6000))
    small_meter_up_to_a: Number = param("A meter is small up to, A", Decimal(20))
    kwh_per_meter_ampere: Number = param("kWh for each ampere of a larger meter", Decimal(300))
    indirect_constant: Number = param("Constant for indirect metering, 1/kV", Decimal("2.5"))


class Bonification(Rule):
    unconfirmed: bool = param("Unconfirmed", False)
    days_to_grant: int = param("Days within which it is granted", 30, ge=1, le=366)


class VoltageBonification(Bonification):
    title = msg("Bonification for voltage deviations")
    rule: Literal["voltage_bonification"]
    threshold_percent: Number = param("Deviation that earns the full price, per cent", Decimal(10), gt=0)


class OutageBonification(Bonification):
    title = msg("Bonification for undelivered energy")
    rule: Literal["outage_bonification"]
    low_voltage_multiplier: Number = param("Multiplier up to 1 kV", Decimal(10))
    other_multiplier: Number = param("Multiplier above 1 kV", Decimal(5))
    automatic_above_1kv: bool = param("Granted without a request above 1 kV", False)
    request_covers_place: bool = param("One request serves all who are fed from that place", False)


class ServiceStandards(Bonification):
    title = msg("Bonifications for service standards")
    rule: Literal["service_standards"]
    automatic: bool = param("Granted without a request", False)
