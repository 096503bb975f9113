"""What a meter's registers can count. A register's code is a zone's, or one of these."""

from collections.abc import Collection

from taryfikator.common.messages import Message, msg
from taryfikator.common.tables.cells import spelling
from taryfikator.tariffs.rating.vocabulary import ALL_DAY, ZONES, name_of

MAX_DEMAND = "max_kw"

# The codes are the fields of rating's `Usage`.
USAGE_REGISTERS = {
    MAX_DEMAND: msg("maximum demand"),
    "capacity_kwh": msg("energy in capacity hours"),
    "inductive_kvarh": msg("inductive reactive energy"),
    "capacitive_kvarh": msg("capacitive reactive energy"),
    "excess_kvarh": msg("excess reactive energy"),
    "export_kwh": msg("energy fed back"),
    "other_use_kwh": msg("energy not for storing"),
    "direct_line_kwh": msg("direct line"),
    "transformer_loss_kwh": msg("transformer losses"),
    "transformer_loss_kvarh": msg("reactive transformer losses"),
    "line_loss_kwh": msg("line losses"),
}
# A prosumer's, by zone. Beside them the zones' own registers, like those for energy fed in, are already netted.
FED_IN = {zone: "export_kwh" if zone == ALL_DAY else f"export_{zone}" for zone in ZONES}
BEFORE_NETTING = {zone: f"raw_{zone}" for zone in ZONES}
OTHER_REGISTERS = (
    USAGE_REGISTERS
    | {FED_IN[zone]: msg("fed in, %(zone)s", zone=name) for zone, name in ZONES.items() if zone != ALL_DAY}
    | {BEFORE_NETTING[zone]: msg("before netting, %(zone)s", zone=name) for zone, name in ZONES.items()}
)
REGISTERS = ZONES | OTHER_REGISTERS
# As operators number them: T1 is the dearest, and the rest of the day comes last.
ZONES_IN_ORDER = (ALL_DAY, "morning_peak", "afternoon_peak", "peak", "day", "off_peak", "night", "rest")
# A zone by its number, as on a meter's display: 2, T2, II, strefa 2, or the OBIS code 1.8.2.
ZONE_NUMBERS = {
    f"{prefix}{mark}": number
    for number, roman in enumerate(("i", "ii", "iii"), 1)
    for mark in (number, roman)
    for prefix in ("", "t", "s", "strefa", "zone", "18")
}


def code_meant(typed: str, codes: Collection[str]) -> str:
    """Of a meter with these registers: a numbered zone, or with nothing typed its only one. Else what was typed."""
    if typed in codes:
        return typed
    zones = [code for code in ZONES_IN_ORDER if code in codes] + [
        code for code in codes if code not in REGISTERS
    ]
    number = ZONE_NUMBERS.get(spelling(typed), 0) if typed else int(len(zones) == 1)
    return zones[number - 1] if 0 < number <= len(zones) else typed


def register_name(code: str) -> Message:
    return name_of(code, REGISTERS)


def register_unit(code: str) -> str:
    return "kW" if code == MAX_DEMAND else "kvarh" if code.endswith("_kvarh") else "kWh"
