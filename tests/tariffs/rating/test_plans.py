"""A bill filled in from a plan is the very bill that the rules make."""

from datetime import date, datetime, timedelta
from decimal import Decimal

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from taryfikator.common.errors import Refusal
from taryfikator.common.periods import WARSAW, Period
from taryfikator.tariffs.rating.bill import Supply, rate_bill
from taryfikator.tariffs.rating.profile import Profile
from taryfikator.tariffs.rating.terms import Terms
from taryfikator.tariffs.rating.usage import Usage
from tests.quoting import BUNDLED

STOEN, SRK, RZE = (BUNDLED.tariff(slug) for slug in ("stoen-2025", "srk-2015", "rze-2001"))
# Sale, distribution, group, and the day around which periods lie.
SUPPLIES = [
    *(
        (None, STOEN, group, date(2025, 6, 20))
        for group in ("G11", "G12", "G12w", "G12as", "C11", "C12a", "C21")
    ),
    (SRK, STOEN, "C11", date(2025, 6, 20)),
    (RZE, RZE, "G12", date(2002, 3, 20)),
    (RZE, RZE, "C12a", date(2002, 3, 20)),
]
TERMS = [
    {},
    {"phases": 3},
    {"power_kw": "12.0"},
    {"power_kw": 50},
    {"power_control": True},
    {"prepaid": True},
    {"transformer_losses": "add", "loss_percent": 3},
    {"night_hours": "13-15, 22-6"},
]
YEARLY = st.sampled_from([None, 0, 499, 500, 501, 1200, 1201, 2800, 2801])
BILLS = st.tuples(
    st.integers(0, 2**32), YEARLY, st.sampled_from([None, -60, -3, 0]), st.sampled_from([None, 0, 4, 90])
)


def outcome(*arguments, **options):
    try:
        return repr(rate_bill(*arguments, **options))
    except Refusal as refusal:
        return str(refusal)


def usage_for(seed, zones, period, how, annual_kwh):
    chance = np.random.default_rng(seed)
    if how == "profile":
        start = datetime(*period.start.timetuple()[:3], tzinfo=WARSAW)
        profile = Profile(
            start=start, minutes=15, kwh=chance.integers(0, 1 + seed % 9000, len(period.hours) * 4)
        )
        return Usage(profile=profile, annual_kwh=annual_kwh)
    kwh = {zone: Decimal(int(chance.integers(0, 3000))) / 2 for zone in zones}
    middle = {
        "date": period.start + timedelta(days=10),
        "kwh": {zone: value / 4 for zone, value in kwh.items()},
    }
    return Usage(kwh=kwh, interim=[middle] * (how == "interim" and seed % 2), annual_kwh=annual_kwh)


@settings(max_examples=150)
@given(
    st.sampled_from(SUPPLIES),
    st.sampled_from(TERMS),
    st.sampled_from([(0, 29), (11, 41), (5, 35)]),
    st.sampled_from(["registers", "interim", "profile"]),
    st.lists(BILLS, min_size=4, max_size=6),
)
def test_plans_change_no_bill(supplied, terms, days, how, bills):
    sales, distribution, group, day = supplied
    period = Period(*(day + timedelta(days=count) for count in days))
    zones = distribution.versions[0].calendar_of(group).zones
    for seed, annual_kwh, began, ends in bills:
        dates = {
            "start": None if began is None else period.start + timedelta(days=began),
            "end": None if ends is None else period.end + timedelta(days=ends),
        }
        own = Terms(**{"phases": 1, "power_kw": 12} | terms | dates)
        supply = Supply(sales, distribution, BUNDLED.figures, group, [(date.min, own)])
        for usage in (usage_for(seed + turn, zones, period, how, annual_kwh) for turn in range(2)):
            assert outcome(supply, period, usage) == outcome(supply, period, usage, plans=False)


def test_a_household_gets_a_plan_and_monitored_power_does_not():
    july = Period(date(2025, 7, 1), date(2025, 7, 31))

    def plans(group, **terms):
        STOEN.plans.clear()
        supply = Supply(None, STOEN, BUNDLED.figures, group, [(date.min, Terms(phases=1, **terms))])
        rate_bill(supply, july, usage_for(1, (), july, "profile", 100))
        return [bool(plan) for plan in STOEN.plans.values()]

    assert (plans("G11"), plans("C11", power_kw=10, power_control=True)) == ([True], [False])
