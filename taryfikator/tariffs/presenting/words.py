"""Codes, conditions and limits as a reader would say them, in the active language."""

from collections.abc import Iterable, Iterator
from datetime import date

from django.utils.dates import MONTHS
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from taryfikator.common.messages import join, msg
from taryfikator.common.translation import is_polish, show, show_number
from taryfikator.tariffs.models import ZoneWindow
from taryfikator.tariffs.rating import vocabulary as words
from taryfikator.tariffs.rating.calendars import Times
from taryfikator.tariffs.rating.conditions import Conditions, describe
from taryfikator.tariffs.rating.rates import Rate
from taryfikator.tariffs.rating.tariff import Group, Version

NOT_MONEY_PER_UNIT = ("percent", "factor", "PLN")


def months_text(months: Iterable[int]) -> str:
    """Runs of months, such as “October–March”."""
    chosen = set(months)
    if len(chosen) in (0, 12):
        return _("all year")
    runs = []
    for first in sorted(month for month in chosen if (month - 2) % 12 + 1 not in chosen):
        last = first
        while last % 12 + 1 in chosen:
            last = last % 12 + 1
        runs.append("–".join(str(MONTHS[month]) for month in dict.fromkeys((first, last))))
    return ", ".join(runs).lower() if is_polish() else ", ".join(runs)


def times_text(times: Times) -> str:
    """Its months and days."""
    if isinstance(times.days, str):
        days = str(ZoneWindow.Days(times.days).label)
    else:
        days = ", ".join(show(words.DAY_NAMES[name]) for name in times.days)
    return f"{months_text(times.months)}, {days}"


def dates_text(start: date | None, end: date | None) -> str:
    if start and end:
        return f"{date_format(start)} – {date_format(end)}"
    if start:
        return show(msg("from %(limit)s", limit=date_format(start)))
    return show(msg("until %(day)s", day=date_format(end))) if end else ""


def own_names(version: Version) -> dict[str, dict[str, str]]:
    """For each fact whose values the version itself defines, their names by code."""
    services = [dict(rule) for rule in version.rules if rule.rule == "service"]
    return {
        "season": {season.code: months_text(season.months) for season in version.seasons},
        "price_set": {one.code: one.name for one in version.price_sets},
        "service": {service["code"]: service["name"] for service in services},
    }


def conditions_text(version: Version, conditions: Conditions) -> str:
    if not conditions:
        return ""
    names = own_names(version)
    named: Conditions = {
        fact: tuple(names[fact].get(code, code) for code in value)
        if fact in names and isinstance(value, tuple)
        else value
        for fact, value in conditions.items()
    }
    return show(describe(named))


def rate_label(version: Version, rate: Rate) -> tuple[str, str]:
    """Its name, and the conditions and dates that tell it from others of that name."""
    name, conditions = show(rate.name), dict(rate.when)
    if rate.zone:
        name = show(join([name, version.zone_name(rate.zone)], " – "))
    for fact, names in (
        ("service", own_names(version)["service"] if "service" in conditions else {}),
        (
            "ground",
            {code: show(text) for code, text in words.GROUNDS.items()} if "ground" in conditions else {},
        ),
    ):
        if isinstance(codes := conditions.pop(fact, None), tuple):
            name = " / ".join(names.get(code, code) for code in codes)
    hours = [f"{times.hours} ({times_text(times)})" for times in getattr(rate, "windows", ())]
    details = [conditions_text(version, conditions), *hours, dates_text(rate.valid_from, rate.valid_to)]
    return name[:1].upper() + name[1:], "; ".join(filter(None, details))


def per_text(rate: Rate) -> str:
    if rate.charge == "wage_divisor":
        return _("of the average wage a day") if rate.unit == "day" else _("of the average wage")
    unit = show(words.UNITS[rate.unit])
    if rate.charge in words.LAWS:
        return unit
    return unit if rate.unit in NOT_MONEY_PER_UNIT or rate.charge == "permitted_outage" else f"zł/{unit}"


def unit_text(version: Version, rate: Rate) -> str:
    """With a word on VAT, where the rate differs in that from the version's others."""
    text = per_text(rate)
    if rate.gross in (None, version.gross_prices):
        return text
    return f"{text} {_('gross') if rate.gross else _('net')}"


def value_text(rate: Rate) -> str:
    if rate.value is None:
        return _("missing")
    return ("1/" if rate.charge == "wage_divisor" else "") + show_number(rate.value)


def group_text(group: Group) -> str:
    """Whom the group is for."""
    return "; ".join(_group_limits(group)) or _("any customer")


def _group_limits(group: Group) -> Iterator[str]:
    if group.purpose:
        yield show(words.PURPOSES[group.purpose])
    if group.unmetered:
        yield _("without a meter")
    if group.voltage:
        yield f"{_('voltage')}: {show(words.VOLTAGES[group.voltage])}"
    for limit, text in (
        (group.power_up_to_kw, _("power up to %(limit)s kW")),
        (group.fuse_up_to_a, _("fuse up to %(limit)s A")),
        (group.power_above_kw, _("power above %(limit)s kW")),
        (group.or_fuse_above_a, _("or fuse above %(limit)s A")),
    ):
        if limit is not None:
            yield text % {"limit": show_number(limit)}
