from datetime import date, timedelta
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from taryfikator.common.periods import DAY, Period
from taryfikator.tariffs.bundled import bundled_tariffs
from taryfikator.tariffs.rating.calendars import ZoneClock
from tests.quoting import metered, profile, rate

NIGHT = "13-15, 22-6"
# Each period starts within 40 days of this day, so it may cross a change of rate, season, clock or VAT.
STARTS = {
    "stoen-2025": date(2025, 5, 25),
    "rze-2001": date(2002, 2, 25),
    "srk-2015": date(2021, 11, 25),
    "mpwik-2008": date(2010, 11, 25),
}
GROUPS = [
    (slug, group.code)
    for slug in STARTS
    for group in bundled_tariffs()[slug].version.groups
    if not group.unmetered
]
ENERGY = st.integers(0, 5000)


def calendar_of(slug, group):
    return bundled_tariffs()[slug].version.calendar_of(group)


def bill_for(slug, group, period, usage):
    power = 10 if group[1] == "1" else 5000
    days = (period.start.isoformat(), period.end.isoformat())
    return rate(group, usage, days, [slug], phases=3, power_kw=power, night_hours=NIGHT)


@st.composite
def cases(draw):
    slug, group = draw(st.sampled_from(GROUPS))
    start = STARTS[slug] + timedelta(days=draw(st.integers(0, 40)))
    return slug, group, Period(start, start + timedelta(days=draw(st.integers(1, 45))))


@given(cases(), st.data())
def test_splitting_a_period_conserves_energy_and_moves_the_total_by_rounding_only(case, data):
    slug, group, period = case
    cut = period.start + timedelta(days=data.draw(st.integers(1, period.days - 1)))
    hourly = data.draw(st.lists(st.integers(0, 9), min_size=1, max_size=30))
    days = (period.start.isoformat(), period.end.isoformat())
    flows = profile(days, lambda at: hourly[(at.day * 24 + at.hour) % len(hourly)])
    usage = metered(baseline_kwh=0) | {"kwh": None, "profile": flows}

    whole = bill_for(slug, group, period, usage)
    first, second = (bill_for(slug, group, part, usage) for part in period.cut([cut]))

    assert dict(whole.kwh) == {zone: kwh + dict(second.kwh)[zone] for zone, kwh in first.kwh}
    assert sum(kwh for _, kwh in whole.kwh) == sum(flows["kwh"])
    roundings = sum(len(bill.lines) + len(bill.vat_sums) for bill in (whole, first, second))
    assert abs(first.gross + second.gross - whole.gross) <= roundings * Decimal("0.00615")


@given(cases(), st.lists(st.decimals(0, 5000, places=3), min_size=3, max_size=3))
def test_energy_from_registers_adds_up_however_the_period_is_cut_inside(case, used):
    slug, group, period = case
    kwh = dict(zip(calendar_of(slug, group).zones, used, strict=False))

    bill = bill_for(slug, group, period, metered(kwh, baseline_kwh=100))

    code = "network_variable" if slug == "stoen-2025" else "energy"
    for zone, exact in kwh.items():
        lines = [line for line in bill.lines if (line.code, line.zone) == (code, zone)]
        billed = sum(line.quantity * (1000 if line.unit == "MWh" else 1) for line in lines)
        assert billed == int(exact + Decimal("0.5"))


@given(
    st.sampled_from(GROUPS),
    st.dates(date(2001, 1, 1), date(2030, 1, 1)),
    st.integers(0, 400),
    st.sampled_from(["local", "winter"]),
    st.sampled_from([None, True, False]),
)
def test_zones_cover_each_instant_once(group, start, days, clock, days_off):
    meter = ZoneClock(calendar_of(*group), clock, days_off, NIGHT)
    period = Period(start, start + days * DAY)

    places = meter.zone_of_each_hour(period).tolist()

    assert len(places) == len(period.hours)
    assert set(places) <= set(range(len(meter.calendar.zones)))
    assert places == [
        place for month in period.by_month() for place in meter.zone_of_each_hour(month).tolist()
    ]


@given(cases(), st.lists(st.tuples(ENERGY, ENERGY), min_size=3, max_size=3))
def test_more_use_never_costs_less_within_a_band(case, steps):
    slug, group, period = case
    by_zone = dict(zip(calendar_of(slug, group).zones, steps, strict=False))

    def cost(kwh):
        return bill_for(slug, group, period, metered(kwh, baseline_kwh=0)).gross

    less = cost({zone: kwh for zone, (kwh, _) in by_zone.items()})
    assert cost({zone: kwh + more for zone, (kwh, more) in by_zone.items()}) >= less
