"""What a rule's parameters are, and how they are said. Forms and pages both ask here."""

from decimal import Decimal
from types import UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from django.utils.translation import gettext

from taryfikator.common.messages import Message, msg
from taryfikator.common.translation import show, show_number
from taryfikator.tariffs.presenting.words import conditions_text, own_names
from taryfikator.tariffs.rating import vocabulary as words
from taryfikator.tariffs.rating.rules.base import Rule
from taryfikator.tariffs.rating.tariff import Version

CHOICE_NAMES: dict[str, Message] = words.RATE_NAMES | {
    "days": msg("by days"),
    "whole": msg("in full for each calendar month"),
    "outlay": msg("a share of the outlay"),
    "rate": msg("the tariff's rate"),
    "rate_as_new": msg("the rate, as for a new connection"),
    "split": msg("the outlay on rebuilding, and the fee for more power"),
    "agreed": msg("as agreed"),
    "free": msg("free of charge"),
    "cost": msg("the cost"),
    "rate_or_cost": msg("the rate, or another party's invoice"),
    "power": msg("the connection power"),
    "fault": msg("a fault is found"),
    "fault_in_own_meter": msg("a fault is found in the operator's meter"),
    "moved_outside": msg("the meter is moved outside the premises"),
    "no_contract": msg("taking energy with no contract"),
    "bypass": msg("bypassing the meter"),
    "tampering": msg("tampering with the meter"),
    "fuse": msg("the fuse"),
    "metering": msg("the kind of metering"),
    "proven": msg("the proven quantity"),
}
CHARGE_LISTS = ("plus", "sirens_exempt_from")


class Parameter(NamedTuple):
    """`kind` is the type of the value, or of each value if there are `many`."""

    name: str
    label: str
    kind: Any
    many: bool
    choices: dict[str, str] | None


def parameters_of(kind: type[Rule], version: Version) -> list[Parameter]:
    parameters = []
    for name, field in kind.model_fields.items():
        if name not in ("rule", "clause"):
            held = _plain(field.annotation)
            many = get_origin(held) is tuple
            held = _plain(get_args(held)[0]) if many else held
            label = gettext(field.title or name)
            parameters.append(Parameter(name, label, held, many, _choices(name, held, version)))
    return sorted(parameters, key=lambda parameter: parameter.name in Rule.model_fields)


def _plain(kind: Any) -> Any:
    members = [one for one in get_args(kind) if one is not type(None)]
    if get_origin(kind) is Annotated or (get_origin(kind) in (Union, UnionType) and len(members) == 1):
        return _plain(members[0])
    return kind


def _choices(name: str, kind: Any, version: Version) -> dict[str, str] | None:
    """A code's type does not say what it refers to, but the parameter's name does."""
    if get_origin(kind) is Literal:
        return {code: show(words.name_of(code, CHOICE_NAMES)) for code in get_args(kind)}
    if kind is not str:
        return None
    if name.endswith(("group", "groups")):
        return {group.code: group.code for group in version.groups}
    if name.endswith(("charge", "charges")) or name in CHARGE_LISTS:
        return charge_names(version)
    if name == "calendar":
        return {calendar.code: f"{calendar.code} ({calendar.clause})" for calendar in version.calendars}
    if name.endswith("price_set"):
        return own_names(version)["price_set"]
    return zone_names(version) if name.endswith(("zone", "zones")) else None


def charge_names(version: Version) -> dict[str, str]:
    used = (getattr(part, "charge", "") for part in (*version.rules, *version.rates))
    codes = (*words.CHARGES, "system", *(code for code in used if code and code not in words.RATE_NAMES))
    return {code: show(words.name_of(code, words.RATE_NAMES)) for code in codes}


def zone_names(version: Version) -> dict[str, str]:
    used = (zone for calendar in version.calendars for zone in calendar.zones)
    return {zone: show(version.zone_name(zone)) for zone in (*words.ZONES, *version.zone_names, *used)}


class RuleText(NamedTuple):
    title: str
    clause: str
    parameters: list[tuple[str, str]]


def rule_text(version: Version, rule: Rule) -> RuleText:
    """Left out are parameters that are empty or switched off, factors of 1, and a service's code."""
    said = []
    for parameter in parameters_of(type(rule), version):
        value = getattr(rule, parameter.name)
        if value is None or value is False or value in ((), {}, ""):
            continue
        neutral = isinstance(value, Decimal) and value == 1 == type(rule).model_fields[parameter.name].default
        if parameter.name == "code" or (
            neutral and parameter.name.endswith(("share", "multiplier", "factor"))
        ):
            continue
        if isinstance(value, dict):
            text = conditions_text(version, value)
        else:
            text = ", ".join(_said(one, parameter) for one in (value if parameter.many else [value]))
        said.append((parameter.label, text))
    return RuleText(show(rule.title), rule.clause, said)


def _said(value: Any, parameter: Parameter) -> str:
    if value is True:
        return show(words.YES_NO["true"])
    if isinstance(value, Decimal | int):
        return show_number(value)
    return (parameter.choices or {}).get(value, str(value))
