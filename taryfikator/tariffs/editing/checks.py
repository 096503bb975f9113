"""What stops a version from being published, and what deserves a look first."""

from datetime import date

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.tariffs.definitions import definition_of, rate_of
from taryfikator.tariffs.models import Decision, StatutoryFigure, TariffVersion
from taryfikator.tariffs.rating.vocabulary import RATE_NAMES, name_of

EARLIEST_START, LATEST_START = 14, 45


def obstacles(version: TariffVersion) -> list[Message]:
    start, end, decision = version.valid_from, version.valid_to, version.decision
    if not (start and decision):
        return [msg("The version needs a first day and a decision.")]
    found = []
    if decision.kind == Decision.Kind.URE:
        days = (start - decision.published_on).days if decision.published_on else None
        if days is None:
            found.append(msg("Enter the day on which the decision was published."))
        elif days < EARLIEST_START or (days > LATEST_START and not decision.no_latest_start):
            found.append(msg("A tariff starts 14 to 45 days after publication, not %(days)s.", days=days))
    if decision.approved_until and (end or date.max) > decision.approved_until:
        found.append(msg("The decision approves the tariff only until %(day)s.", day=decision.approved_until))
    for other in version.tariff.versions.filter(status="published").exclude(pk=version.pk):
        first, last = other.valid_from or date.min, other.approved_until
        if first >= start:
            overlaps = first <= (end or date.max)
        else:
            # A version with no end gives way to its successor, and any version to its amendment.
            amended = decision.amends_id and decision.amends_id in (other.decision_id, other.extension_id)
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
    found = []
    try:
        definition = definition_of(version)
    except Refusal:
        return []
    missing = [(rate.name, rate.group) for rate in definition.rates if rate.value is None]
    for rule in definition.rules:
        charge = getattr(rule, "charge", None)
        if rule.rule in ("per_energy", "per_month") and charge not in definition.statutory_charges:
            priced = {rate.group for rate in definition.rates if rate.charge == charge}
            missing += [
                (name_of(str(charge), RATE_NAMES), group.code)
                for group in definition.groups
                if rule.covers(group.code) and not priced & {"", group.code}
            ]
    found += [msg("Missing rate: %(name)s %(group)s", name=name, group=group) for name, group in missing]
    figures = StatutoryFigure.objects.filter(unconfirmed=True).exclude(
        valid_to__lt=version.valid_from or date.min
    )
    doubtful = {
        rate.charge: rate.name for rate in (*definition.rates, *map(rate_of, figures)) if rate.unconfirmed
    }
    return found + [msg("Unconfirmed: %(name)s", name=name) for name in doubtful.values()]
