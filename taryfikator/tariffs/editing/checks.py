"""What stops a version from being published, and what deserves a look first."""

from collections.abc import Sequence
from datetime import date

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.models import Decision, TariffVersion
from taryfikator.tariffs.presenting.rate_tables import during, statutory_rates
from taryfikator.tariffs.rating.rates import Rate
from taryfikator.tariffs.rating.rules.base import Rule
from taryfikator.tariffs.rating.rules.capacity import CapacityFee
from taryfikator.tariffs.rating.rules.charges import PerEnergy, PerMonth
from taryfikator.tariffs.rating.tariff import Version
from taryfikator.tariffs.rating.vocabulary import RATE_NAMES, Unit, name_of

EARLIEST_START, LATEST_START = 14, 45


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
    for other in version.tariff.versions.filter(status="published").exclude(pk=version.pk):
        first, last = other.valid_from or date.min, other.last_day
        if first >= start:
            overlaps = first <= (end or date.max)
        else:
            # A version with no end gives way to its successor, and any version to its amendment.
            amended = (
                decision.amends and decision != other.decision and decision.shares_origin(other.decision)
            )
            overlaps = bool(last and start <= last and not amended)
        if overlaps:
            found.append(msg("It overlaps version %(slug)s.", slug=other.slug))
    return found + faults(version)


def faults(version: TariffVersion) -> list[Message]:
    try:
        definition = definition_of(version)
    except Refusal as refusal:
        return [refusal.message]
    found = [
        msg("Zone calendar %(code)s leaves hours without a zone.", code=calendar.code)
        for calendar in definition.calendars
        if any(
            None in calendar.day_plan(month, working) for month in range(1, 13) for working in (True, False)
        )
    ]
    if not (definition.groups and definition.rules and definition.rates):
        found.append(msg("The version needs groups, rules and rates."))
    return found


def warnings(version: TariffVersion) -> list[Message]:
    try:
        definition = definition_of(version)
    except Refusal:
        return []
    figures = [figure for figure in StoredCatalogue().figures.rates if _may_use(definition, figure)]
    ends = list(filter(None, (version.valid_from, version.valid_to)))
    lacking = [rate for rate in definition.rates if rate.value is None] + missing_rates(
        definition, figures, ends
    )
    groups_of: dict[tuple[str, str], list[str]] = {}
    for rate in lacking:
        groups_of.setdefault((rate.charge, rate.zone), []).append(rate.group)
    found = [
        msg(
            "Missing rate: %(name)s %(group)s",
            name=join([name_of(charge, RATE_NAMES), *([definition.zone_name(zone)] if zone else [])], " – "),
            group=", ".join(dict.fromkeys(groups)),
        )
        for (charge, zone), groups in groups_of.items()
    ]
    stale = {rate.charge: rate.name for rate in definition.rates if _is_stale(definition, rate)}
    found += [
        msg("Check the dates on these rates against the version's: %(name)s", name=one)
        for one in stale.values()
    ]
    doubtful = {rate.charge: rate.name for rate in (*definition.rates, *figures) if rate.unconfirmed}
    doubtful |= {rule.rule: rule.title for rule in definition.rules if getattr(rule, "unconfirmed", False)}
    return found + [msg("Unconfirmed: %(name)s", name=name) for name in doubtful.values()]


def missing_rates(version: Version, figures: Sequence[Rate], days: Sequence[date]) -> list[Rate]:
    """What the ordinary charges would ask for in vain, always or on one of the days, as rates with no value."""
    statutory = statutory_rates(version, figures)
    missing = {}
    for group in version.groups:
        own = [rate for rate in (*version.rates, *statutory) if rate.group in ("", group.code)]
        for rule in version.rules_of(group.code):
            for charge, zone, unit in _asked_by(rule, version.calendar_of(group.code).zones):
                rates = [rate for rate in own if rate.charge == charge and rate.zone in ("", zone)]
                if not rates or not all(any(rate.in_force(day) for rate in rates) for day in days):
                    missing[group.code, charge, zone] = Rate(
                        charge=charge, group=group.code, zone=zone, value=None, unit=unit, clause=rule.clause
                    )
    return list(missing.values())


def _asked_by(rule: Rule, zones: Sequence[str]) -> list[tuple[str, str, Unit]]:
    if isinstance(rule, PerEnergy):
        zones = zones if rule.by_zone else [""]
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
