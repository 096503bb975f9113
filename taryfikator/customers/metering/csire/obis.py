"""Which of a meter's registers an OBIS code means."""

from taryfikator.customers.models import Meter
from taryfikator.customers.registers import MAX_DEMAND, OTHER_REGISTERS
from taryfikator.tariffs.rating.vocabulary import ALL_DAY

# As operators number them: T1 is the dearest, and the rest of the day comes last.
ZONES_IN_ORDER = ("morning_peak", "afternoon_peak", "peak", "day", "off_peak", "night", "rest")
TOTALS = {
    "O180": ALL_DAY,
    "O280": "export_kwh",
    "O580": "inductive_kvarh",
    "O880": "capacitive_kvarh",
    "O160": MAX_DEMAND,
}


def registers_by_obis(meter: Meter) -> dict[str, str]:
    """Zones with names of a tariff's own are numbered in the order of the meter's registers."""
    zones = [one.code for one in meter.registers.all() if one.code not in (ALL_DAY, *OTHER_REGISTERS)]
    if set(zones) <= set(ZONES_IN_ORDER):
        zones.sort(key=ZONES_IN_ORDER.index)
    codes = TOTALS | {f"O18{number}": zone for number, zone in enumerate(zones[:4], 1)}
    if zones and not any(one.code == ALL_DAY for one in meter.registers.all()):
        del codes["O180"]
    return codes
