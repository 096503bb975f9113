"""What a meter's registers can count. A register's code is a zone's, or one of these."""

from taryfikator.common.messages import Message, msg
from taryfikator.tariffs.rating.vocabulary import ZONES, name_of

MAX_DEMAND = "max_kw"

# The codes are the fields of rating's `Usage`.
OTHER_REGISTERS = {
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
REGISTERS = ZONES | OTHER_REGISTERS


def register_name(code: str) -> Message:
    return name_of(code, REGISTERS)


def register_unit(code: str) -> str:
    return "kW" if code == MAX_DEMAND else "kvarh" if code.endswith("_kvarh") else "kWh"
