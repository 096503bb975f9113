"""Whether a contract may be billed in a group."""

from collections.abc import Iterator

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.tariffs.rating.calendars import hours_in
from taryfikator.tariffs.rating.tariff import Group, Version
from taryfikator.tariffs.rating.terms import Terms
from taryfikator.tariffs.rating.vocabulary import CYCLES, PURPOSES, VOLTAGES


def obstacles(version: Version, group: Group, terms: Terms) -> Iterator[Message]:
    """What keeps the contract out of the group. What the contract does not state is not held against it."""
    if group.voltage and terms.voltage and group.voltage != terms.voltage:
        yield msg("it is for %(voltage)s voltage", voltage=VOLTAGES[group.voltage])
    if group.purpose and terms.purpose and group.purpose != terms.purpose:
        yield msg("it is only for: %(purpose)s", purpose=PURPOSES[group.purpose])
    power, fuse = terms.power_kw, terms.fuse_a
    if group.power_up_to_kw is not None and power is not None and power > group.power_up_to_kw:
        yield msg("it allows up to %(limit)s kW", limit=group.power_up_to_kw)
    if group.fuse_up_to_a is not None and fuse is not None and fuse > group.fuse_up_to_a:
        yield msg("it allows a fuse of up to %(limit)s A", limit=group.fuse_up_to_a)
    if group.power_above_kw is not None and power is not None and power <= group.power_above_kw:
        if group.or_fuse_above_a is None:
            yield msg("it needs more than %(limit)s kW", limit=group.power_above_kw)
        elif fuse is None or fuse <= group.or_fuse_above_a:
            yield msg(
                "it needs more than %(limit)s kW or a fuse above %(fuse)s A",
                limit=group.power_above_kw,
                fuse=group.or_fuse_above_a,
            )
    if (
        group.cycles
        and terms.cycle not in group.cycles
        and not (version.other_cycles_by_contract or terms.prepaid)
    ):
        yield msg(
            "its billing cycle is %(cycles)s", cycles=join((CYCLES[one] for one in group.cycles), " / ")
        )
    night_hours = version.calendar_of(group.code).contract_night_hours
    if night_hours and terms.night_hours and len(set(hours_in(terms.night_hours))) != night_hours:
        yield msg("its night zone has %(hours)s hours", hours=night_hours)


def check_eligible(version: Version, group: Group, terms: Terms) -> None:
    if found := list(obstacles(version, group, terms)):
        raise Refusal(
            "not_eligible",
            msg(
                "The contract does not fit group %(group)s (%(tariff)s, point %(clause)s): %(reasons)s.",
                group=group.code,
                tariff=version.slug,
                clause=group.clause,
                reasons=join(found, "; "),
            ),
        )
