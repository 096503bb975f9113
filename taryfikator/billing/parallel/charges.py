"""What the old system's names of charges stand for here.

A name is matched to a key: the code of a charge, or several codes joined by `+` where it is their sum.
"""

import re
from collections.abc import Iterable

from taryfikator.common.messages import Message, join, msg
from taryfikator.common.text import fold
from taryfikator.tariffs.models import Rate
from taryfikator.tariffs.rating.other_items import OTHER_ITEM
from taryfikator.tariffs.rating.vocabulary import CHARGES, RATE_NAMES, SALE_CHARGES, name_of

LEFT_OUT, UNKNOWN = "-", "unknown"
NOT_IN_A_RUN = ("connection", "reconnection", "service", "bonification")
DISTRIBUTION = "+".join(code for code in CHARGES if code not in (*SALE_CHARGES, *NOT_IN_A_RUN))
NAMES = CHARGES | {
    OTHER_ITEM: msg("A contract's other items"),
    DISTRIBUTION: msg("All distribution charges together"),
    UNKNOWN: msg("A charge that has no counterpart here"),
}
SUMS = ("network_variable+quality", "network_fixed+transitional", "reactive_inductive+reactive_capacitive")
# The first that is found in a name wins.
GUESSES = {
    r"\b(razem|suma|ogolem|lacznie|total|stawka|cena|ilosc|zuzycie|wskazanie|lp|nr|numer|nip)\b": LEFT_OUT,
    r"^(kwota |podatek )?vat\b": LEFT_OUT,
    r"\boze\b|renewable": "renewables",
    r"kogen|cogen": "cogeneration",
    r"przekr|exceed": "power_excess",
    r"mocow|capacity": "capacity",
    r"przejsc|transitional": "transitional",
    r"zmienn.*jakosc": "network_variable+quality",
    r"jakosc|quality": "quality",
    r"abon|subscription": "subscription",
    r"handl|trade": "trade_fee",
    r"akcyz|excise": "excise",
    r"solidar": "solidarity",
    r"pojemn|capacitive": "reactive_capacitive",
    r"biern|reactive": "reactive_inductive",
    r"zmienn|\bzm\b|variable": "network_variable",
    r"\bstal|fixed": "network_fixed",
    r"^(oplata |usluga )?(dystrybuc\w+|distribution)$": DISTRIBUTION,
    r"energ|sprzedaz|electricity": "energy",
}


def guess_charge(name: str) -> str | None:
    return next((key for pattern, key in GUESSES.items() if re.search(pattern, fold(name))), None)


def name_of_key(key: str) -> Message:
    return NAMES.get(key) or join((name_of(code, NAMES) for code in key.split("+")), " + ")


def keys_on_offer() -> list[str]:
    """With the codes that the stored tariffs have made up."""
    own = Rate.objects.exclude(charge__in=RATE_NAMES).order_by("charge").values_list("charge", flat=True)
    return [*CHARGES, *own.distinct(), OTHER_ITEM, *SUMS, DISTRIBUTION, UNKNOWN]


def grouped(keys: Iterable[str]) -> dict[str, str]:
    """For each code and key, the key under which it is compared. Sums that share a charge become one."""
    groups: list[list[str]] = []
    keys = sorted(set(keys) - {LEFT_OUT}, key=lambda key: (-key.count("+"), key))
    for key in keys:
        codes = key.split("+")
        touched = [group for group in groups if not set(group).isdisjoint(codes)]
        merged = list(dict.fromkeys(code for group in (*touched, codes) for code in group))
        groups = [*(group for group in groups if group not in touched), merged]
    by_code = {code: "+".join(group) for group in groups for code in group}
    return by_code | {key: by_code[key.partition("+")[0]] for key in keys}
