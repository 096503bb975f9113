"""Which of a meter's registers an OBIS code means."""

from taryfikator.customers.models import Meter
from taryfikator.customers.registers import (
    BEFORE_NETTING,
    FED_IN,
    MAX_DEMAND,
    OTHER_REGISTERS,
    ZONES_IN_ORDER,
)
from taryfikator.tariffs.rating.vocabulary import ALL_DAY

TOTALS = {
    "O180": ALL_DAY,
    "O280": "export_kwh",
    "O580": "inductive_kvarh",
    "O880": "capacitive_kvarh",
    "O160": MAX_DEMAND,
}


def registers_by_obis(meter: Meter) -> dict[str, str]:
    """Zones with names of a tariff's own are numbered in the order of the meter's registers."""
    own = [one.code for one in meter.registers.all()]
    zones = [code for code in own if code not in (ALL_DAY, *OTHER_REGISTERS)]
    if set(zones) <= set(ZONES_IN_ORDER):
        zones.sort(key=ZONES_IN_ORDER.index)
    codes = dict(TOTALS)
    if zones and ALL_DAY not in own:
        del codes["O180"]
    for number, zone in enumerate(zones[:4], 1):
        codes[f"O18{number}"] = zone
        if FED_IN.get(zone) in own:
            codes[f"O28{number}"] = FED_IN[zone]
            codes.pop("O280", None)
    if set(own) & set(BEFORE_NETTING.values()):
        # Its other registers of active energy are netted, which no dial is.
        return {obis: BEFORE_NETTING.get(code, code) for obis, code in codes.items() if obis[:3] != "O28"}
    return codes
