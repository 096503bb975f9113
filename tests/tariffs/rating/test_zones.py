from datetime import date

import pytest

from taryfikator.common.periods import Period
from taryfikator.tariffs.bundled import bundled_tariffs
from taryfikator.tariffs.rating.calendars import ZoneClock
from tests.quoting import due, profile, refusal, rze, srk, stoen

LETTERS = {"morning_peak": "M", "afternoon_peak": "A", "peak": "P", "day": "D"}
SUMMER, WINTER, ALL_YEAR = range(4, 10), (10, 11, 12, 1, 2, 3), range(1, 13)
THREE_ZONES = "stoen-2025:A23 stoen-2025:B23 stoen-2025:C23 rze-2001:A23 rze-2001:B23 srk-2015:B23"
MONTHLY = "stoen-2025:B22 stoen-2025:C22a rze-2001:A22 rze-2001:B22 rze-2001:C22a"


def plan(slug, group, day):
    """A letter for each hour on a local clock; a dot is the cheap zone."""
    calendar = bundled_tariffs()[slug].version.calendar_of(group)
    places = ZoneClock(calendar, "local").zone_of_each_hour(Period(day, day))
    return "".join(LETTERS.get(calendar.zones[place], ".") for place in places)


def zones(tariff, group, day, kwh, minutes=60, **contract):
    usage = {"profile": profile((day, day), kwh, minutes), "annual_kwh": 2000, "max_kw": 0}
    terms = {"phases": 1, "power_kw": 100, "reactive": False} | contract
    return dict(tariff(group, usage, (day, day), **terms).kwh)


@pytest.mark.parametrize(
    ("groups", "months", "hours"),
    [
        (THREE_ZONES, SUMMER, ".......MMMMMM......AAA.."),
        (THREE_ZONES, WINTER, ".......MMMMMM...AAAAA..."),
        (MONTHLY, (1, 2, 11, 12), "........PPP.....PPPPP..."),
        (MONTHLY, (3, 10), "........PPP.......PPP..."),
        (MONTHLY, (4, 9), "........PPP........PP..."),
        (MONTHLY, (5, 6, 7, 8), "........PPP.........P..."),
        ("stoen-2025:C22b rze-2001:C22b", ALL_YEAR, "......DDDDDDDDDDDDDDD..."),
        ("stoen-2025:C12a rze-2001:C12a", SUMMER, "........PPP.........P..."),
        ("stoen-2025:C12a rze-2001:C12a", WINTER, "........PPP......PPPP..."),
        ("stoen-2025:C12b stoen-2025:G12", ALL_YEAR, "......DDDDDDD..DDDDDDD.."),
        ("stoen-2025:G12w stoen-2025:G12as", ALL_YEAR, "......DDDDDDDDDDDDDDDD.."),
    ],
)
def test_each_calendar_has_the_printed_hours(groups, months, hours):
    for slug, group in (one.split(":") for one in groups.split()):
        days_off_are_cheap = group == "G12w" or (group.endswith("23") and slug != "srk-2015")
        for month in months:
            week = {
                day.weekday(): day for day in Period(date(2025, month, 7), date(2025, month, 13)).each_day()
            }
            assert plan(slug, group, week[2]) == hours
            assert plan(slug, group, week[5]) == ("." * 24 if days_off_are_cheap else hours)


@pytest.mark.parametrize(
    ("day", "off"), [("2010-01-06", False), ("2011-01-06", True), ("2024-12-24", False), ("2025-12-24", True)]
)
def test_days_off_are_those_of_their_year(day, off):
    assert (plan("stoen-2025", "G12w", date.fromisoformat(day)) == "." * 24) == off


def test_a_meter_that_cannot_tell_days_off_keeps_the_peaks_on_them():
    assert zones(stoen, "B23", "2025-01-11", 1)["rest"] == 24
    assert zones(stoen, "B23", "2025-01-11", 1, days_off=False)["rest"] == 13


def test_srk_has_days_off_only_by_contract():
    assert zones(srk, "B23", "2015-01-10", 1)["rest"] == 13
    assert zones(srk, "B23", "2015-01-10", 1, days_off=True)["rest"] == 24


@pytest.mark.parametrize(
    ("day", "clock", "zone"),
    [("2025-07-01", None, "night"), ("2025-07-01", "local", "day"), ("2025-01-15", None, "day")],
)
def test_stoens_clocks_keep_winter_time(day, clock, zone):
    assert zones(stoen, "G12", day, lambda at: 10 * (at.hour == 6), clock=clock)[zone] == 10


@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize(("day", "night"), [("2025-03-30", 9), ("2025-10-26", 11)])
def test_the_days_on_which_clocks_change_have_23_and_25_hours(day, night, minutes):
    assert zones(stoen, "G12", day, minutes / 60, minutes, clock="local") == {"day": 14, "night": night}


def test_the_contract_places_rzes_night_hours():
    def at_one(at):
        return 10 * (at.hour == 13)

    assert zones(rze, "G12", "2002-01-15", at_one, night_hours="13-15, 22-6")["night"] == 10
    assert zones(rze, "G12", "2002-01-15", at_one, night_hours="14-16, 22-6")["night"] == 0
    assert "night hours" in str(refusal(zones, rze, "G12", "2002-01-15", at_one))


def test_a_profile_splits_energy_at_the_change_of_season():
    period = ("2002-03-31", "2002-04-01")  # Easter, all of it in the third zone; the first day has 23 hours
    usage = {"profile": profile(period, 1000), "max_kw": 0}

    bill = rze("B23", usage, period, power_kw=2000, reactive=False)

    assert due(bill, "energy") == "4305.70"  # 23 × 91.82 + 24 × 91.41


def test_a_gap_in_a_profile_is_named_and_never_read_as_zero():
    error = refusal(zones, stoen, "G12", "2025-07-01", lambda at: None if at.hour == 5 else 1)

    assert (error.code, "2025-07-01 at 05:00" in str(error)) == ("incomplete_usage", True)
