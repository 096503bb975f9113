"""A version made from a pattern. Each price that the clerk must give is there as a rate with no value."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from taryfikator.tariffs.patterns.library import library, pattern_file
from taryfikator.tariffs.rating.calendars import Calendar
from taryfikator.tariffs.rating.law import SUBSCRIPTION, law_on
from taryfikator.tariffs.rating.rates import RateTable
from taryfikator.tariffs.rating.rules.charges import PerEnergy, PerMonth
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.tariff import Group, Version
from taryfikator.tariffs.rating.vocabulary import Clock, Scope

Fields = dict[str, Any]

RATES_CLAUSE = "8"
KINDS: dict[str, Callable[[Group], bool]] = {
    "metered": lambda group: not group.unmetered,
    "unmetered": lambda group: group.unmetered,
    "business": lambda group: not group.unmetered and group.purpose != "household",
    "large": lambda group: group.power_above_kw is not None,
    "charging": lambda group: group.purpose == "public_charging",
}
BY_PHASES: list[Fields] = [{"phases": "1"}, {"phases": "3"}]
BY_UTILISATION: list[Fields] = [{"utilisation": {"up_to": "0.100"}}, {"utilisation": {"above": "0.100"}}]


@dataclass(frozen=True)
class Choice:
    """`groups` has each group's calendar, if it has zones. `clauses` gives the pattern's points new numbers."""

    scope: Scope
    name: str
    valid_from: date
    groups: Mapping[str, Calendar | None]
    valid_to: date | None = None
    clock: Clock = "local"
    excise_added: bool | None = None
    clauses: Mapping[str, str] = field(default_factory=dict)


def usual_calendar(code: str) -> Calendar | None:
    return library().calendar_of(code) if library().group(code).calendar else None


def version_from(choice: Choice, figures: RateTable, slug: str) -> Version:
    groups, calendars = _groups_and_calendars(choice.groups)
    sections = {name: pattern_file("rules")[name] for name in _sections(choice.scope)}
    rules = [
        fitted
        for name, section in sections.items()
        for rule in section["rules"]
        if _is_charged(rule, name, choice, figures) and (fitted := _for_groups(rule, groups))
    ]
    if law_on(figures, "subscription_ended", choice.valid_from):
        # A prepaid meter halved the distributor's subscription. The seller's is due whole.
        rules = [rule | {"percent": 100} if rule["rule"] == "prepaid" else rule for rule in rules]
    fields: Fields = {
        "slug": slug,
        **{name: getattr(choice, name) for name in ("name", "scope", "valid_from", "valid_to", "clock")},
        "calendars": [calendar.model_dump() for calendar in calendars],
        "groups": [group.model_dump() for group in groups],
        "rules": rules,
    }
    given = [rate for section in sections.values() for rate in section.get("rates", ())]
    fields["rates"] = [*_prices_to_type(parse(Version, fields)), *given]
    for part in ("calendars", "groups", "rules", "rates"):
        fields[part] = [
            {**one, "clause": choice.clauses.get(one["clause"]) or one["clause"]} for one in fields[part]
        ]
    return parse(Version, fields)


def has_patterns_clauses(version: Version) -> bool:
    """Whether it came from a pattern, and nobody has given it the tariff's own numbers."""
    usual = {
        (rule["rule"], rule["clause"]) for part in pattern_file("rules").values() for rule in part["rules"]
    }
    in_table = any(rate.clause == RATES_CLAUSE for rate in version.rates)
    return in_table and all((rule.rule, rule.clause) in usual for rule in version.rules)


def _sections(scope: Scope) -> list[str]:
    return [*(name for name in ("sale", "distribution") if scope in (name, "both")), "any"]


def _groups_and_calendars(chosen: Mapping[str, Calendar | None]) -> tuple[list[Group], list[Calendar]]:
    """Groups with the same hours share a calendar, which has the first one's code."""
    groups, codes = [], dict[Calendar, str]()
    for code, calendar in chosen.items():
        group = library().group(code)
        own = {
            "calendar": calendar and codes.setdefault(calendar, code),
            "single_zone_group": group.single_zone_group if group.single_zone_group in chosen else None,
        }
        groups.append(group.model_copy(update=own))
    return groups, [calendar.model_copy(update={"code": code}) for calendar, code in codes.items()]


def _is_charged(rule: Fields, section: str, choice: Choice, figures: RateTable) -> bool:
    day = choice.valid_from
    # The regulation that gave sellers the subscription also took excise out of their prices.
    is_new_sale = bool(law_on(figures, "subscription_by_days", day))
    if rule["rule"] == "excise_added":
        return is_new_sale if choice.excise_added is None else choice.excise_added
    if rule.get("charge") == SUBSCRIPTION:
        ended = bool(law_on(figures, "subscription_ended", day))
        if section == "distribution":
            return not ended
        return is_new_sale if choice.scope == "sale" else ended
    if rule.get("charge") == "transitional":
        figure = figures.find("transitional", day, {})
        return figure is None or bool(figure.value)
    return True


def _for_groups(rule: Fields, groups: Sequence[Group]) -> Fields | None:
    named = {
        name: [group.code for group in groups if KINDS[kind](group)]
        for name, kind in rule.items()
        if name.endswith("groups")
    }
    if named.get("groups") == []:
        return None
    if rule.get("groups") in ("metered", "business"):
        # Said as exceptions, so that a group which is added later is charged too.
        covered = named["groups"]
        named |= {"groups": [], "except_groups": [one.code for one in groups if one.code not in covered]}
    return {**rule, **named}


def _prices_to_type(version: Version) -> Iterator[Fields]:
    """Levies are left to the statutory figures, but for the transitional fee, which they give only as ended."""
    for rule in version.rules:
        if not isinstance(rule, PerEnergy | PerMonth):
            continue
        if rule.charge in version.statutory_charges and rule.charge != "transitional":
            continue
        for group in version.groups:
            if rule.covers(group.code):
                unit, zones = _unit(rule, group), version.calendar_of(group.code).zones
                for zone in zones if isinstance(rule, PerEnergy) else [""]:
                    for when in _conditions(rule.charge, group):
                        own = {"charge": rule.charge, "group": group.code, "zone": zone, "when": when}
                        yield own | {"value": None, "unit": unit, "clause": RATES_CLAUSE}


def _unit(rule: PerEnergy | PerMonth, group: Group) -> str:
    if isinstance(rule, PerEnergy):
        return "kWh" if group.voltage in (None, "low") else "MWh"
    return "month" if rule.charge == SUBSCRIPTION or group.purpose == "household" else "kW-month"


def _conditions(charge: str, group: Group) -> list[Fields]:
    if group.purpose == "public_charging" and charge in ("network_fixed", "network_variable"):
        return BY_UTILISATION
    return BY_PHASES if group.purpose == "household" and charge == "network_fixed" else [{}]
