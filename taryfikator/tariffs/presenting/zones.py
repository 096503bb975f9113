"""A zone calendar as strips of 24 hours, one for each kind of day that it tells apart."""

from itertools import groupby
from typing import NamedTuple

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from taryfikator.common.translation import show
from taryfikator.tariffs.models import ZoneCalendar, ZoneWindow
from taryfikator.tariffs.presenting.words import months_text
from taryfikator.tariffs.rating.calendars import (
    DAY_KINDS,
    HOLIDAY,
    MONTHS,
    WEEKDAYS,
    Calendar,
    DayKind,
)
from taryfikator.tariffs.rating.tariff import Version
from taryfikator.tariffs.rating.vocabulary import DAY_NAMES

COLOURS = {
    "day": "#f2b632",
    "night": "#1f4e79",
    "peak": "#d9622b",
    "off_peak": "#7fbfc2",
    "morning_peak": "#f2b632",
    "afternoon_peak": "#d9622b",
    "rest": "#7fbfc2",
}
OWN_COLOURS = ("#5a9e4b", "#8661b0", "#9c6b3f", "#d98cb3", "#44535a")
UNCOVERED = "#ffffff"

Plan = tuple[str | None, ...]


class Zone(NamedTuple):
    name: str
    hours: str
    swatch: SafeString


class Strip(NamedTuple):
    days: str
    chart: SafeString
    zones: list[Zone]


class ZoneChart(NamedTuple):
    calendar: Calendar
    groups: list[str]
    strips: list[Strip]
    notes: list[str]


def zone_chart(version: Version, calendar: Calendar) -> ZoneChart:
    months_of: dict[tuple[tuple[DayKind, ...], Plan], list[int]] = {}
    for month in MONTHS:
        kinds_of: dict[Plan, list[DayKind]] = {}
        for kind in DAY_KINDS:
            kinds_of.setdefault(tuple(calendar.plan_for(month, kind)), []).append(kind)
        for plan, alike in kinds_of.items():
            months_of.setdefault((tuple(alike), plan), []).append(month)
    strips = [
        _strip(version, calendar, f"{months_text(months)}, {_days_text(kinds)}", plan)
        for (kinds, plan), months in sorted(months_of.items(), key=lambda item: not item[0][0][0].working)
    ]
    notes = []
    if any(version.quality_calendar(group.code) == calendar for group in version.groups):
        notes.append(_("these are the zones of the quality rate"))
    if calendar.days_off != "always":
        notes.append(f"{_('days off have their own zones')}, {ZoneCalendar.DaysOff(calendar.days_off).label}")
    if calendar.contract_night_hours:
        notes.append(f"{_('night hours that the contract places')}: {calendar.contract_night_hours}")
    groups = [group.code for group in version.groups if group.calendar == calendar.code]
    return ZoneChart(calendar, groups, strips, notes)


def _days_text(kinds: tuple[DayKind, ...]) -> str:
    for days, working in (("all", (True, False)), ("working", (True,)), ("off", (False,))):
        if kinds == tuple(kind for kind in DAY_KINDS if kind.working in working):
            return str(ZoneWindow.Days(days).label)
    ordinary, holidays = ([kind.weekday for kind in kinds if kind.holiday == flag] for flag in (False, True))
    names = [show(DAY_NAMES[WEEKDAYS[weekday]]) for weekday in ordinary]
    if len(holidays) == len(WEEKDAYS):
        names.append(show(DAY_NAMES[HOLIDAY]))
    elif others := [show(DAY_NAMES[WEEKDAYS[day]]) for day in holidays if day not in ordinary]:
        names.append(_("holidays that fall on %(days)s") % {"days": ", ".join(others)})
    return ", ".join(names)


def _strip(version: Version, calendar: Calendar, days: str, plan: Plan) -> Strip:
    def colour(zone: str | None) -> str:
        if zone is None:
            return UNCOVERED
        return COLOURS.get(zone) or OWN_COLOURS[calendar.zones.index(zone) % len(OWN_COLOURS)]

    runs = []
    for zone, together in groupby(range(24), plan.__getitem__):
        hours = list(together)
        runs.append((zone, hours[0], hours[-1] + 1))
    zones = [
        Zone(
            show(version.zone_name(zone)) if zone else _("no zone"),
            ", ".join(f"{start}–{end}" for one, start, end in runs if one == zone),
            format_html(
                '<svg class="swatch" width="12" height="12" aria-hidden="true">'
                '<rect width="12" height="12" fill="{}" stroke="#44535a"/></svg>',
                colour(zone),
            ),
        )
        for zone in dict.fromkeys(plan)
    ]
    # Widths in per cent, so that the strip stretches and its text does not.
    chart = format_html(
        '<svg class="hours" xmlns="http://www.w3.org/2000/svg" width="100%" height="42" aria-hidden="true" '
        'font-family="Document, sans-serif" font-size="11" fill="#44535a">{}{}</svg>',
        format_html_join(
            "",
            '<rect x="{}" y="1" width="{}" height="24" fill="{}" stroke="{}"/>',
            [
                (_across(hour), _across(1), colour(zone), "#ffffff" if zone else "#a4231c")
                for hour, zone in enumerate(plan)
            ],
        ),
        format_html_join(
            "",
            '<text x="{}" y="39" text-anchor="{}">{}</text>',
            [(_across(hour), {0: "start", 24: "end"}.get(hour, "middle"), hour) for hour in range(0, 25, 2)],
        ),
    )
    return Strip(days, chart, zones)


def _across(hours: int) -> str:
    return f"{hours * 100 / 24:.3f}%"
