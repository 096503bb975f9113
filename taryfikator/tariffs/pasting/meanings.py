"""What a row of the grid can be in a given version."""

import json
from typing import NamedTuple

from taryfikator.tariffs.pasting.labels import When
from taryfikator.tariffs.rating.rates import Rate
from taryfikator.tariffs.rating.rules.capacity import CapacityFee
from taryfikator.tariffs.rating.rules.charges import MONTHLY_UNITS, PerEnergy, PerMonth, QualityFee
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.tariff import Version
from taryfikator.tariffs.rating.vocabulary import KWH_IN, QUALITY

# A seller's table may print these though the pattern has no rule for them. Storing them adds it.
SELLERS_FEES = ("trade_fee", "subscription")


class Meaning(NamedTuple):
    """`conditions` is JSON, so that a meaning can be compared and sent in a form."""

    charge: str
    zone: str = ""
    conditions: str = "{}"

    @classmethod
    def of(cls, charge: str, zone: str, when: When) -> "Meaning":
        return cls(charge, zone, json.dumps(when, sort_keys=True))

    @classmethod
    def of_rate(cls, rate: Rate) -> "Meaning":
        return cls.of(rate.charge, rate.zone, rate.model_dump(mode="json", exclude_none=True)["when"])

    @property
    def when(self) -> When:
        return json.loads(self.conditions)

    @property
    def key(self) -> str:
        return "|".join(self)

    def rate(self, **fields: object) -> Rate:
        own = {"charge": self.charge, "zone": self.zone, "when": self.when}
        return parse(Rate, own | {"value": None, "unit": "kWh", "clause": "-"} | fields)


def units_of_charges(version: Version) -> dict[str, tuple[str, ...]]:
    """The charges that a table of rates can give, each with the units that its rule takes."""
    units: dict[str, tuple[str, ...]] = {}
    for rule in version.rules:
        if isinstance(rule, PerEnergy):
            units |= dict.fromkeys((rule.charge, *rule.plus), tuple(KWH_IN))
        elif isinstance(rule, QualityFee):
            units[QUALITY] = tuple(KWH_IN)
        elif isinstance(rule, PerMonth):
            units[rule.charge] = MONTHLY_UNITS
        elif isinstance(rule, CapacityFee):
            units["capacity"] = (*KWH_IN, "month")
    for charge in SELLERS_FEES if version.scope != "distribution" else ():
        units.setdefault(charge, ("month",))
    return units


def zoned_charges(version: Version) -> set[str]:
    return {rule.charge for rule in version.rules if isinstance(rule, PerEnergy) and rule.by_zone}


def usual_meanings(version: Version) -> list[Meaning]:
    charges, zoned = units_of_charges(version), zoned_charges(version)
    zones = [zone for group in version.groups for zone in version.calendar_of(group.code).zones]
    found = [Meaning.of_rate(rate) for rate in version.rates if rate.charge in charges]
    found += [
        Meaning(charge, zone) for charge in charges for zone in ("", *(zones if charge in zoned else ()))
    ]
    return list(dict.fromkeys(found))
