"""The codes that tariffs and requests use, with their names."""

from collections.abc import Mapping
from typing import Literal

from taryfikator.common.messages import Message, msg, verbatim

Voltage = Literal["low", "medium", "high"]
Metering = Literal["direct", "semi_indirect", "indirect"]
Cycle = Literal["10d", "1m", "2m", "3m", "6m", "12m"]
Clock = Literal["local", "winter"]
Direction = Literal["add", "subtract"]
Purpose = Literal["household", "public_charging", "fire_service"]
CapacityClass = Literal["K1", "K2", "K3", "K4"]
ConnectionGroup = Literal["I", "II", "III", "IV", "V", "VI"]
Scheme = Literal["net_billing_monthly", "net_billing_hourly", "net_metering"]
Scope = Literal["sale", "distribution", "both"]
DayName = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday", "holiday"]
Unit = Literal[
    "kWh", "MWh", "kvarh", "month", "kW-month", "MW-month", "kW", "m", "each", "hour", "day",
    "percent", "factor", "PLN",
]  # fmt: skip

ALL_DAY = "all_day"
QUALITY = "quality"
MONTHLY_NET_BILLING, HOURLY_NET_BILLING, NET_METERING = (
    "net_billing_monthly",
    "net_billing_hourly",
    "net_metering",
)
# The price series by which energy fed in is valued.
RCE, RCEM = "rce", "rcem"
KWH_IN = {"kWh": 1, "MWh": 1000}
SALE_CHARGES = frozenset({"energy", "excise", "trade_fee"})
# The clause of a line that no tariff sets. Clauses are cited in Polish.
CONTRACT = "Umowa"

CHARGES = {
    "energy": msg("Electricity"),
    "excise": msg("Excise"),
    "trade_fee": msg("Trade fee"),
    "network_fixed": msg("Fixed network charge"),
    "network_variable": msg("Variable network charge"),
    "quality": msg("Quality charge"),
    "subscription": msg("Subscription"),
    "transitional": msg("Transitional fee"),
    "renewables": msg("Renewables fee (OZE)"),
    "cogeneration": msg("Cogeneration fee"),
    "capacity": msg("Capacity fee"),
    "solidarity": msg("Solidarity fee"),
    "power_excess": msg("Contracted power exceeded"),
    "reactive_inductive": msg("Inductive reactive energy"),
    "reactive_capacitive": msg("Capacitive reactive energy"),
    "connection": msg("Connection fee"),
    "reconnection": msg("Reconnection fee"),
    "service": msg("Service"),
    "bonification": msg("Bonification"),
}

# Tables that rules read, but that make no line of their own.
FACTORS = {
    "system": msg("System rate"),
    "capacity_coefficient": msg("Capacity fee coefficient"),
    "industrial_share": msg("Share of energy charged to industrial customers"),
    "cluster_share": msg("Share of energy charged to a cluster's members"),
    "reactive_multiplier": msg("Multiplier k for reactive energy"),
    "connection_length": msg("Connection fee for length"),
    "visit_discount": msg("Discount for a shared visit"),
    "wage_divisor": msg("Bonification: the average wage divided by"),
    "cogeneration_purchase": msg("Network rate used to price purchased cogeneration"),
}

FIGURES = {
    "vat": msg("VAT"),
    "excise": msg("Excise"),
    "market_price": msg("Average market price of energy (Crk)"),
    "average_wage": msg("Average wage"),
    "interest": msg("Interest for delay"),
    "commercial_interest": msg("Interest between businesses"),
    "permitted_outage": msg("Permitted outages"),
    "special_coefficient": msg("Special customer's coefficient"),
    "cluster_relief": msg("Relief for energy clusters"),
}

# What a statute requires from a day on. Each is a statutory figure, and `law.py` reads them.
LAWS = {
    "subscription_ended": msg("Distributors charge no subscription"),
    "subscription_by_days": msg("A seller's subscription goes by days"),
    "yearly_levies": msg("A printed levy serves only its own year"),
    "quality_zones": msg("The quality rate has zones of its own"),
    "longest_new_cycle": msg("Longest billing cycle in a new contract"),
    "longest_cycle": msg("Longest billing cycle in any contract"),
    "forecast_notice": msg("Customers on forecasts are told of billing on real data"),
    "household_summary": msg("A household's invoice comes with a plain summary"),
    "electronic_correspondence": msg("Correspondence with new customers is electronic"),
    "seller_information": msg("A seller's invoice gives last year's use and the fuel mix"),
    "deposit_factor": msg("Factor by which a prosumer's deposit is raised"),
    "deposit_refund_monthly": msg("Most that is refunded of a month's value, at monthly prices"),
    "deposit_refund_hourly": msg("Most that is refunded of a month's value, at hourly prices"),
    "store_ratio": msg("Share of the energy fed in that enters a prosumer's store"),
}

RATE_NAMES = CHARGES | FACTORS | FIGURES | LAWS

DAY_NAMES = {
    "monday": msg("Mondays"),
    "tuesday": msg("Tuesdays"),
    "wednesday": msg("Wednesdays"),
    "thursday": msg("Thursdays"),
    "friday": msg("Fridays"),
    "saturday": msg("Saturdays"),
    "sunday": msg("Sundays"),
    "holiday": msg("holidays"),
}

ZONES = {
    ALL_DAY: msg("all day"),
    "day": msg("day zone"),
    "night": msg("night zone"),
    "peak": msg("peak"),
    "off_peak": msg("off-peak"),
    "morning_peak": msg("morning peak"),
    "afternoon_peak": msg("afternoon peak"),
    "rest": msg("other hours"),
}

UNITS = {
    "kWh": verbatim("kWh"),
    "MWh": verbatim("MWh"),
    "kvarh": verbatim("kvarh"),
    "month": msg("mo."),
    "kW-month": msg("kW·mo."),
    "MW-month": msg("MW·mo."),
    "kW": verbatim("kW"),
    "m": verbatim("m"),
    "each": msg("item"),
    "hour": verbatim("h"),
    "day": msg("day"),
    "percent": verbatim("%"),
    "factor": verbatim("×"),
    "PLN": verbatim("zł"),
}

VOLTAGES = {"low": msg("low (nN)"), "medium": msg("medium (SN)"), "high": msg("high (WN)")}
METERINGS = {"direct": msg("direct"), "semi_indirect": msg("semi-indirect"), "indirect": msg("indirect")}
CYCLES = {
    "10d": msg("10 days"),
    "1m": msg("1 month"),
    "2m": msg("2 months"),
    "3m": msg("3 months"),
    "6m": msg("6 months"),
    "12m": msg("12 months"),
}
CLOCKS = {"local": msg("local time"), "winter": msg("winter time all year")}
DIRECTIONS = {"add": msg("added"), "subtract": msg("subtracted")}
PURPOSES = {
    "household": msg("household"),
    "public_charging": msg("public charging station"),
    "fire_service": msg("volunteer fire service"),
}
SCHEMES = {
    MONTHLY_NET_BILLING: msg("net-billing at monthly prices"),
    HOURLY_NET_BILLING: msg("net-billing at hourly prices"),
    NET_METERING: msg("net-metering"),
}
SCOPES = {"sale": msg("sale"), "distribution": msg("distribution"), "both": msg("sale and distribution")}
YES_NO = {"true": msg("yes"), "false": msg("no")}

GROUNDS = {
    "voltage": msg("voltage outside its limits"),
    "outage": msg("undelivered energy"),
    "complaint_refused": msg("a report or complaint was not accepted"),
    "repair_delayed": msg("a fault was mended late without cause"),
    "restoration_time_withheld": msg("no word on when supply would return"),
    "outage_notice_low": msg("no notice of a planned outage, up to 1 kV"),
    "outage_notice_high": msg("no notice of a planned outage, above 1 kV"),
    "protection_notice": msg("no notice of changed protection settings"),
    "adaptation_notice_low": msg("no notice that the installation must be adapted, up to 1 kV"),
    "adaptation_notice_high": msg("no notice that the installation must be adapted, above 1 kV"),
    "safety_work_refused": msg("work to make the network safe was refused"),
    "tariff_information_withheld": msg("no information on billing or tariffs"),
    "late_answer": msg("a late answer to a complaint"),
    "late_meter_check": msg("a late meter check"),
    "expert_opinion_prevented": msg("a further expert opinion on the meter was prevented"),
}

CONNECTION_PURPOSES = {
    "consumption": msg("taking energy"),
    "charging": msg("public charging or public transport"),
    "storage": msg("energy store"),
    "micro_installation": msg("micro-installation"),
    "renewable": msg("renewable source"),
    "cogeneration": msg("cogeneration unit"),
    "source": msg("other source"),
    "network": msg("another distributor's network"),
}

# The terms that only some tariffs have a rule for.
OPTIONAL_TERMS = {
    "trade_fee": msg("trade fee, zł a month"),
    "power_control": msg("power is monitored"),
    "hourly_demand": msg("demand is averaged over an hour"),
    "power_reduced": msg("power was reduced"),
    "summing_meter": msg("summing meter"),
    "reliability_percent": msg("surcharge for reliability, per cent"),
    "reactive": msg("reactive energy is billed"),
    "transformer_losses": msg("transformer losses"),
    "line_losses": msg("line losses"),
    "sirens": msg("sirens"),
    "monthly_hours": msg("agreed hours of use a month"),
    "load_factor": msg("load factor"),
    "prosumer": msg("prosumer"),
    "prepaid": msg("prepaid meter"),
    "special_customer": msg("special customer"),
    "industrial_intensity_percent": msg("energy intensity, per cent"),
    "cluster_member": msg("member of an energy cluster"),
    "storage": msg("energy store"),
    "storage_with_generation": msg("store beside a generator"),
}

# What only some cases of a one-off charge need, beside the facts below.
EVENT_FIELDS = {
    "agreed_fee": msg("the agreed fee"),
    "outlay": msg("the outlay"),
    "length_m": msg("the connection's length"),
    "cost": msg("the cost"),
    "group": msg("tariff group"),
    "meter_current_a": msg("the meter's rated current"),
    "transformer_current_a": msg("the current transformer's primary current"),
    "transformer_voltage_kv": msg("the voltage transformer's upper voltage"),
    "load_current_a": msg("the loads' total rated current"),
    "deviation_percent": msg("the voltage deviation"),
    "day_kwh": msg("the day's energy"),
    "hours": msg("the hours outside the limits"),
    "undelivered_kwh": msg("undelivered energy"),
    "days": msg("the days of delay"),
}

# What a rate may depend on: its name, and the names of its values where they are a closed set.
FACTS: dict[str, tuple[Message, Mapping[str, Message]]] = {
    "voltage": (msg("voltage"), VOLTAGES),
    "phases": (msg("phases"), {}),
    "metering": (msg("metering"), METERINGS),
    "cycle": (msg("billing cycle"), CYCLES),
    "season": (msg("season"), {}),
    "price_set": (msg("price set"), {}),
    "power_kw": (msg("power, kW"), {}),
    "annual_kwh": (msg("yearly use, kWh"), {}),
    "utilisation": (msg("use of contracted power (Sm)"), {}),
    "household": (msg("household"), YES_NO),
    "energy_intensive": (msg("energy-intensive customer"), YES_NO),
    "industrial_intensity_percent": (msg("energy intensity, %%"), {}),
    "cluster_coverage_percent": (msg("cluster's own generation, %%"), {}),
    "baseline": (msg("against the baseline"), {"within": msg("within it"), "above": msg("above it")}),
    "basis": (msg("basis"), {"monthly": msg("monthly lump sum"), "energy": msg("energy in peak hours")}),
    "capacity_class": (msg("capacity class"), {}),
    "supply": (msg("kind of supply"), {"electricity": msg("electricity"), "other": msg("services alone")}),
    "connection_group": (msg("connection group"), {}),
    "line": (msg("kind of line"), {"cable": msg("cable"), "overhead": msg("overhead")}),
    "purpose": (msg("purpose"), CONNECTION_PURPOSES),
    "installed_kw": (msg("installed power, kW"), {}),
    "work": (
        msg("work"),
        {
            "new": msg("new connection"),
            "increase": msg("more power"),
            "rebuild": msg("rebuilding"),
            "rebuild_and_increase": msg("rebuilding for more power"),
        },
    ),
    "existing_network": (msg("no new line is built"), YES_NO),
    "reserve": (msg("reserve supply"), YES_NO),
    "additional": (msg("a further connection"), YES_NO),
    "outside_plan": (msg("outside the municipal supply plan"), YES_NO),
    "to_three_phases": (msg("from one phase to three"), YES_NO),
    "place": (msg("place"), {"network": msg("in the network"), "premises": msg("on the premises")}),
    "service": (msg("service"), {}),
    "part": (
        msg("part"),
        {
            "main": msg("basic fee"),
            "further": msg("each further one"),
            "handling": msg("removal and refitting"),
        },
    ),
    "power_indicator": (msg("meter with a power indicator"), YES_NO),
    "meter_zones": (msg("zones of the meter"), {}),
    "ground": (msg("ground"), GROUNDS),
    "outage": (msg("outage"), {"planned": msg("planned"), "unplanned": msg("unplanned")}),
    "limit": (msg("limit"), {"single": msg("at a time"), "yearly": msg("in a year")}),
}


def name_of(code: str, names: Mapping[str, Message]) -> Message:
    return names.get(code) or verbatim(code)
