"""What differs between two versions."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from taryfikator.common.numbers import round_to
from taryfikator.common.translation import show
from taryfikator.tariffs.presenting.rate_tables import during, statutory_rates
from taryfikator.tariffs.presenting.rules import rule_text
from taryfikator.tariffs.presenting.words import (
    dates_text,
    group_text,
    months_text,
    rate_label,
    unit_text,
    value_text,
)
from taryfikator.tariffs.presenting.zones import zone_chart
from taryfikator.tariffs.rating.rates import Rate
from taryfikator.tariffs.rating.tariff import Version
from taryfikator.tariffs.rating.vocabulary import CLOCKS, CYCLES

# Units that are a thousand of another.
THOUSAND_OF = {"MWh": "kWh", "MW-month": "kW-month"}


class Side(NamedTuple):
    value: str
    unit: str
    dates: str
    statutory: bool
    unconfirmed: bool


class RateChange(NamedTuple):
    """`change` is in the new rate's unit. It is None where the two cannot be subtracted."""

    group: str
    name: str
    detail: str
    old: Side | None
    new: Side | None
    change: Decimal | None
    percent: Decimal | None


class OtherChange(NamedTuple):
    subject: str
    old: list[str]
    new: list[str]


def percent_of(change: Decimal, before: Decimal) -> Decimal | None:
    return round_to(Fraction(change) * 100 / Fraction(before), 2) if before else None


def rate_changes(old: Version, new: Version, figures: Sequence[Rate], today: date) -> list[RateChange]:
    """Every rate of either version, changed or not. Where one prints none, its first day's figure stands in."""
    before, after = (_by_meaning(version, figures, version.valid_from or today) for version in (old, new))
    groups = [*dict.fromkeys(group.code for group in (*new.groups, *old.groups)), ""]
    sides_of = ((before, old), (after, new))
    faced = {
        found
        for key in after | before
        for rates, version in sides_of
        if (found := _facing(key, rates, version)) != key
    }
    changes = []
    for key in sorted(after | before, key=lambda key: groups.index(key[0])):
        if key in faced and not (key in before and key in after):
            continue
        olds, news = (_in_order(rates, _facing(key, rates, version)) for rates, version in sides_of)
        for was, becomes in zip(olds, news, strict=True) if len(olds) == len(news) else product(olds, news):
            version, rate = (new, after[key][0]) if key in after else (old, before[key][0])
            label = rate_label(version, rate.model_copy(update={"valid_from": None, "valid_to": None}))
            sides = _side(old, was), _side(new, becomes)
            changes.append(RateChange(key[0], *label, *sides, *_difference(old, was, new, becomes)))
    return changes


Meaning = tuple[str, str, str, frozenset[Any]]


def _by_meaning(version: Version, figures: Sequence[Rate], day: date) -> dict[Meaning, list[Rate]]:
    printed = {rate.charge for rate in version.rates}
    statutory = [
        figure
        for figure in statutory_rates(version, figures)
        if figure.charge not in printed and figure.in_force(day)
    ]
    rates: dict[Meaning, list[Rate]] = {}
    for rate in (*version.rates, *statutory):
        if during(version, rate):
            when = frozenset(
                (fact, frozenset(value) if isinstance(value, tuple) else value)
                for fact, value in rate.when.items()
            )
            rates.setdefault((rate.group, rate.charge, rate.zone, when), []).append(rate)
    return rates


def _facing(key: Meaning, own: dict[Meaning, list[Rate]], version: Version) -> Meaning | None:
    """A rate for all groups or zones faces each of the other version's narrower ones."""
    group, charge, zone, when = key
    if group and not any(one.code == group for one in version.groups):
        return None
    wider = (key, (group, charge, "", when), ("", charge, zone, when), ("", charge, "", when))
    return next((one for one in wider if one in own), None)


def _in_order(rates: dict[Meaning, list[Rate]], key: Meaning | None) -> Sequence[Rate | None]:
    if key is None:
        return [None]
    return sorted(rates[key], key=lambda rate: str(rate.valid_from or ""))


def _side(version: Version, rate: Rate | None) -> Side | None:
    if rate is None:
        return None
    statutory = not any(rate is printed for printed in version.rates)
    dates = dates_text(rate.valid_from, rate.valid_to)
    return Side(value_text(rate), unit_text(version, rate), dates, statutory, rate.unconfirmed)


def _difference(
    old: Version, was: Rate | None, new: Version, becomes: Rate | None
) -> tuple[Decimal | None, Decimal | None]:
    if not (was and becomes) or was.value is None or becomes.value is None:
        return None, None
    if _is_gross(old, was) != _is_gross(new, becomes):
        return None, None
    if THOUSAND_OF.get(was.unit, was.unit) != THOUSAND_OF.get(becomes.unit, becomes.unit):
        return None, None
    before = was.value.scaleb(3 * ((becomes.unit in THOUSAND_OF) - (was.unit in THOUSAND_OF)))
    change = becomes.value - before
    if change and was.charge == "wage_divisor":
        # A larger divisor is a smaller bonification, so the difference would mislead.
        return None, None
    return change, percent_of(change, before)


def _is_gross(version: Version, rate: Rate) -> bool:
    return version.gross_prices if rate.gross is None else rate.gross


def other_changes(old: Version, new: Version) -> list[OtherChange]:
    """Groups, zones and rules that differ. A clause that is only renumbered is no change."""
    before, after = _gathered(_statements(old)), _gathered(_statements(new))
    changes = []
    for subject in after | before:
        was, becomes = before.get(subject, []), after.get(subject, [])
        gone, come = [one for one in was if one not in becomes], [one for one in becomes if one not in was]
        if gone or come:
            changes.append(OtherChange(subject, gone, come))
    return changes


def _gathered(statements: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    by_subject: dict[str, list[str]] = {}
    for subject, text in statements:
        by_subject.setdefault(subject, []).append(text)
    return by_subject


def _statements(version: Version) -> Iterator[tuple[str, str]]:
    yield _("Prices"), _("gross") if version.gross_prices else _("net")
    yield _("zone clocks keep"), show(CLOCKS[version.clock])
    if version.other_cycles_by_contract:
        yield _("billing cycles"), _("a contract may set another cycle")
    for season in version.seasons:
        yield _("seasons"), months_text(season.months)
    for price_set in version.price_sets:
        excise = f" ({_('prices include excise')})" if price_set.includes_excise else ""
        yield _("price sets"), price_set.name + excise
    charts = {calendar.code: zone_chart(version, calendar) for calendar in version.calendars}
    for group in version.groups:
        subject = f"{_('group')} {group.code}"
        yield subject, group_text(group)
        if group.cycles:
            yield subject, f"{_('billing cycles')}: {', '.join(show(CYCLES[one]) for one in group.cycles)}"
        if chart := charts.get(group.calendar or ""):
            yield from ((subject, note) for note in chart.notes)
            for strip in chart.strips:
                yield subject, f"{strip.days}: {'; '.join(f'{one.name} {one.hours}' for one in strip.zones)}"
    for rule in version.rules:
        said = rule_text(version, rule)
        yield said.title, "; ".join(f"{label}: {text}" for label, text in said.parameters) or _("applies")
