"""A deposit and a store month by month, for one invoice or for a run of periods."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from taryfikator.common.messages import Message
from taryfikator.customers.registers import register_name
from taryfikator.tariffs.rating.prosumers import deposit, store
from taryfikator.tariffs.rating.prosumers.months import last_day_of_use, read_month

Json = Mapping[str, Any]


def balances_shown(
    results: Sequence[Json], zone_names: Mapping[str, Message] | None = None
) -> dict[str, Any]:
    """`results` are the periods', in order."""
    deposits, stores = ([one[name] for one in results if name in one] for name in ("deposit", "store"))
    return {
        "deposit": _deposit(deposits) if deposits else None,
        "store": _store(stores, zone_names or {}) if stores else None,
    }


def _by_month(rows: Iterable[Json], summed: Sequence[str]) -> dict[date, dict[str, Any]]:
    """A month that lies in two periods is one row. What is not summed is the later one's."""
    months: dict[date, dict[str, Any]] = {}
    for row in rows:
        month = read_month(row["month"])
        sums = {name: Decimal(row[name]) + months.get(month, {}).get(name, 0) for name in summed}
        months[month] = {**row, "month": month, **sums}
    return months


def _deposit(periods: Sequence[Json]) -> dict[str, Any]:
    credits = [credit for one in periods for credit in one["credits"]]
    fed_in = _by_month((one for one in credits if not one["from_store"]), ("kwh", "value"))
    months = _by_month((row for one in periods for row in one["months"]), ("owed", *deposit.TOTALS))
    return {
        "opening": periods[0]["opening"],
        "left": periods[-1]["left"],
        "months": [row | {"credit": fed_in.get(month)} for month, row in months.items()],
        "from_store": [one for one in credits if one["from_store"]],
        "refunded": sum(row["refunded"] for row in months.values()),
        "kept": [_dated(one) for one in periods[-1]["kept"] if Decimal(one["left"])],
    }


def _store(periods: Sequence[Json], zone_names: Mapping[str, Message]) -> dict[str, Any]:
    fed_in = _by_month((row for one in periods for row in one["fed_in"]), ("kwh",))
    months = _by_month((row for one in periods for row in one["months"]), store.TOTALS)
    kept = {(one["month"], one["zone"]): one["kwh"] for one in periods[-1]["kept"]}
    kept_months, zones = (list(dict.fromkeys(key[place] for key in kept)) for place in (0, 1))
    names = {zone: zone_names.get(zone) or register_name(zone) for zone in zones}

    def left_from(month: str) -> dict[str, Any]:
        by_zone = [(names[zone], kept[month, zone]) for zone in zones if (month, zone) in kept]
        return _dated({"month": month, "zones": by_zone})

    return {
        "opening": periods[0]["opening_kwh"],
        "left": periods[-1]["left_kwh"],
        "months": [row | {"fed_in": fed_in.get(month)} for month, row in months.items()],
        "kept": [left_from(month) for month in kept_months],
        "zones": [(names[zone], [kept.get((month, zone), 0) for month in kept_months]) for zone in zones],
    }


def _dated(part: Json) -> dict[str, Any]:
    month = read_month(part["month"])
    return {**part, "month": month, "until": last_day_of_use(month)}
