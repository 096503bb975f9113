"""What stops a version from being published, and what deserves a look first."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.models import Decision, TariffVersion
from taryfikator.tariffs.patterns.building import has_patterns_clauses
from taryfikator.tariffs.presenting.law import subscription_note
from taryfikator.tariffs.presenting.rate_tables import during, statutory_rates
from taryfikator.tariffs.rating.law import SUBSCRIPTION, law_on, subscription_ended, subscription_is_sellers
from taryfikator.tariffs.rating.quality import ONE_RATE_UP_TO_KW
from taryfikator.tariffs.rating.rates import Rate, RateTable
from taryfikator.tariffs.rating.rules.base import Rule
from taryfikator.tariffs.rating.rules.capacity import CapacityFee
from taryfikator.tariffs.rating.rules.charges import PerEnergy, PerMonth, QualityFee
from taryfikator.tariffs.rating.tariff import Version
from taryfikator.tariffs.rating.vocabulary import ALL_DAY, QUALITY, RATE_NAMES, UNITS, Unit, name_of

EARLIEST_START, LATEST_START = 14, 45
# In złoty. Outside these, a price was most likely printed in another unit.
USUAL_PRICES = {"kWh": (0, 5), "MWh": (1, 5000), "kW-month": (0, 200), "MW-month": (10, 200_000)}


def obstacles(version: TariffVersion) -> list[Message]:
    start, end, decision = version.valid_from, version.valid_to, version.decision
    if not (start and decision):
        return [msg("The version needs a first day and a decision.")]
    if end and end < start:
        return [msg("The end is before the start.")]
    found = []
    if decision.kind == Decision.Kind.URE:
        days = (start - decision.published_on).days if decision.published_on else None
        if days is None:
            found.append(msg("Enter the day on which the decision was published."))
        elif days < EARLIEST_START or (days > LATEST_START and not decision.no_latest_start):
            found.append(msg("A tariff starts 14 to 45 days after publication, not %(days)s.", days=days))
    if decision.decided_on and decision.published_on and decision.published_on < decision.decided_on:
        found.append(msg("A decision cannot be published before it is made."))
    if (until := decision.last_day_from(start)) and (end or date.max) > until:
        found.append(msg("The decision approves the tariff only until %(day)s.", day=until))
    if version.corrects and (rival := version.corrects.erratum):
        found.append(msg("It already has the erratum %(slug)s.", slug=rival.slug))
    return found + overlaps(version) + faults(version)


def overlaps(version: TariffVersion, *, restoring: bool = False) -> list[Message]:
    """An erratum, or a version that comes back, may already have been cut short by a successor."""
    start, end = version.valid_from or date.min, version.approved_until
    has_successors = restoring or version.corrects_id
    others = version.tariff.versions.filter(status="published").exclude(pk=version.pk)
    found = []
    for other in others.exclude(pk=version.corrects_id) if version.corrects_id and not restoring else others:
        first = other.valid_from or date.min
        if first < start:
            clashes = not _gives_way(other.last_day, start, other, version)
        elif first > start and has_successors:
            clashes = not _gives_way(end, first, version, other)
        else:
            clashes = first <= (end or date.max)
        if clashes:
            found.append(msg("It overlaps version %(slug)s.", slug=other.slug))
    return found


def _gives_way(end: date | None, start: date, earlier: TariffVersion, later: TariffVersion) -> bool:
    """A version with no end gives way to its successor, and any version to its amendment."""
    own, other = later.decision, earlier.decision
    return not end or end < start or bool(own and own.amends and own != other and own.shares_origin(other))


def faults(version: TariffVersion) -> list[Message]:
    try:
        definition = definition_of(version)
    except Refusal as refusal:
        return [refusal.message]
    found = [
        msg("Zone calendar %(code)s leaves hours without a zone.", code=calendar.code)
        for calendar in definition.calendars
        if calendar.has_gaps
    ]
    if not (definition.groups and definition.rules and definition.rates):
        found.append(msg("The version needs groups, rules and rates."))
    return found


def warnings(version: TariffVersion) -> list[Message]:
    try:
        definition = definition_of(version)
    except Refusal:
        return []
    statutory = StoredCatalogue().figures
    figures = [figure for figure in statutory.rates if _may_use(definition, figure)]
    found = lacking_rate_warnings(definition, statutory)
    stale = {rate.charge: rate.name for rate in definition.rates if _is_stale(definition, rate)}
    found += [
        msg("Check the dates on these rates against the version's: %(name)s", name=one)
        for one in stale.values()
    ]
    found += [*_odd_units(definition), *_against_the_law(definition, statutory)]
    found += _last_years_levies(version, definition)
    if definition.rules and has_patterns_clauses(definition):
        found.append(msg("The points still have the pattern's numbers, and invoices will cite them."))
    doubtful = {rate.charge: rate.name for rate in (*definition.rates, *figures) if rate.unconfirmed}
    doubtful |= {rule.rule: rule.title for rule in definition.rules if getattr(rule, "unconfirmed", False)}
    return found + [msg("Unconfirmed: %(name)s", name=name) for name in doubtful.values()]


def lacking_rates(version: Version, figures: RateTable) -> list[Rate]:
    """Those with no value, and those that a rule asks for on the first or last day in vain."""
    ends = list(filter(None, (version.valid_from, version.valid_to)))
    lacking = [rate for rate in version.rates if rate.value is None]
    lacking += missing_rates(version, figures.rates, ends)
    ended = version.valid_from and subscription_ended(version, figures, version.valid_from)
    return [rate for rate in lacking if not (ended and rate.charge == SUBSCRIPTION)]


def lacking_rate_warnings(version: Version, figures: RateTable) -> list[Message]:
    groups_of: dict[tuple[str, str], list[str]] = {}
    for rate in lacking_rates(version, figures):
        groups_of.setdefault((rate.charge, rate.zone), []).append(rate.group)
    return [
        msg(
            "Missing rate: %(name)s %(group)s",
            name=join([name_of(charge, RATE_NAMES), *([version.zone_name(zone)] if zone else [])], " – "),
            group=", ".join(dict.fromkeys(groups)),
        )
        for (charge, zone), groups in groups_of.items()
    ]


def _odd_units(version: Version) -> Iterator[Message]:
    odd: dict[tuple[str, str], Rate] = {}
    for rate in version.rates:
        least, most = USUAL_PRICES.get(rate.unit, (0, rate.value))
        if rate.value and rate.group and not least <= rate.value <= (most or 0):
            odd.setdefault((rate.charge, rate.unit), rate)
    for rate in odd.values():
        yield msg(
            "Check the unit of %(name)s in %(group)s: %(value)s zł/%(unit)s is an unusual price.",
            name=rate.name,
            group=rate.group,
            value=rate.value,
            unit=UNITS[rate.unit],
        )


def _against_the_law(version: Version, figures: RateTable) -> Iterator[Message]:
    """A draft with no first day is taken to be for the future."""
    start = version.valid_from or date.max
    if note := subscription_note(version, figures):
        yield note
    by_days = law_on(figures, "subscription_by_days", start)
    in_whole_months = any(
        isinstance(rule, PerMonth) and (rule.charge, rule.count) == (SUBSCRIPTION, "whole")
        for rule in version.rules
    )
    if by_days and in_whole_months and subscription_is_sellers(version, figures):
        yield msg(
            "The subscription is counted in whole months. A new sales tariff counts it by days (%(law)s).",
            law=by_days.clause,
        )
    zones = law_on(figures, "quality_zones", start)
    flat = any(isinstance(rule, PerEnergy) and rule.charge == QUALITY for rule in version.rules)
    if zones and flat and version.valid_from and QUALITY not in version.statutory_charges:
        yield msg(
            "The quality rate has zones of its own from %(day)s (%(law)s). Add the rule for them, "
            "or let the rate follow the statutory figures.",
            day=zones.valid_from,
            law=zones.clause,
        )


def _last_years_levies(row: TariffVersion, version: Version) -> Iterator[Message]:
    """A copy that still prints them would bill them as its own year's."""
    if not row.valid_from:
        return
    earlier = row.tariff.versions.filter(status="published", valid_from__year__lt=row.valid_from.year)
    if (previous := earlier.order_by("valid_from").last()) is None:
        return

    def printed(rates: Iterable[Any], charge: str) -> set[Any]:
        return {rate.value for rate in rates if rate.charge == charge and rate.value}

    before = list(previous.rates.all())
    for charge in sorted(version.statutory_charges):
        if (own := printed(version.rates, charge)) and own <= printed(before, charge):
            yield msg(
                "%(name)s is printed as in the version of %(year)s. Check that it holds in the new year.",
                name=name_of(charge, RATE_NAMES),
                year=previous.valid_from and previous.valid_from.year,
            )


def missing_rates(version: Version, figures: Sequence[Rate], days: Sequence[date]) -> list[Rate]:
    """What the ordinary charges would ask for in vain, always or on one of the days, as rates with no value."""
    statutory = statutory_rates(version, figures)
    missing = {}
    for group in version.groups:
        own = [rate for rate in (*version.rates, *statutory) if rate.group in ("", group.code)]
        for rule in version.rules_of(group.code):
            for charge, zone, unit in _asked_by(rule, version, group.code):
                zones = ("", zone or ALL_DAY) if charge == QUALITY else ("", zone)
                rates = [rate for rate in own if rate.charge == charge and rate.zone in zones]
                if not rates or not all(any(rate.in_force(day) for rate in rates) for day in days):
                    missing[group.code, charge, zone] = Rate(
                        charge=charge, group=group.code, zone=zone, value=None, unit=unit, clause=rule.clause
                    )
    return list(missing.values())


def _asked_by(rule: Rule, version: Version, code: str) -> list[tuple[str, str, Unit]]:
    if isinstance(rule, QualityFee):
        group, calendar = version.group(code), version.quality_calendar(code)
        if calendar is None:
            return [(QUALITY, "", "kWh")]
        all_small = group.purpose == "household" or group.unmetered
        none_small = group.voltage not in (None, "low") or (group.power_above_kw or 0) >= ONE_RATE_UP_TO_KW
        asked = [*(() if none_small else [ALL_DAY]), *(() if all_small else calendar.zones)]
        return [(QUALITY, zone, "kWh") for zone in asked]
    if isinstance(rule, PerEnergy):
        zones = version.calendar_of(code).zones if rule.by_zone else [""]
        return [(charge, zone, "kWh") for charge in (rule.charge, *rule.plus) for zone in zones]
    if isinstance(rule, CapacityFee):
        return [("capacity", "", "month")]
    return [(rule.charge, "", "month")] if isinstance(rule, PerMonth) else []


def _may_use(version: Version, figure: Rate) -> bool:
    used = {"vat", *version.statutory_charges, *(() if version.scope == "distribution" else ["excise"])}
    if version.scope != "sale":
        used.add("market_price")
    return figure.charge in used and during(version, figure)


def _is_stale(version: Version, rate: Rate) -> bool:
    """Most often it was copied from last year's version."""
    if not version.valid_from:
        return bool(rate.valid_from or rate.valid_to)
    return not during(version, rate) or (rate.valid_from or date.max) < version.valid_from
