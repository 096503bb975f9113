"""Use between readings, found by stretches and found day by day."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from taryfikator.common.periods import Period
from taryfikator.customers.models import Contract, Meter
from taryfikator.customers.usage.history import History
from taryfikator.customers.usage.meter_data import MeterData, RegisterData, State

START = date(2025, 1, 1)
DAYS = st.integers(-40, 140).map(lambda offset: START + timedelta(days=offset))


def history_of(**registers):
    def states(values):
        return {day: State(Decimal(value), "physical", day) for day, value in sorted(values.items())}

    own = [RegisterData(Meter(), code, states(values)) for code, values in registers.items()]
    return History(MeterData(Contract(start=START), own), date(2025, 4, 30))


def test_use_is_spread_evenly_between_readings():
    history = history_of(all_day={date(2024, 12, 31): 0, date(2025, 1, 10): 100, date(2025, 1, 30): 500})

    # Five days at 10 kWh and twenty at 20; the 31st is unknown.
    assert history.measured(Period(date(2025, 1, 6), date(2025, 1, 31))) == (450, 1)


@given(st.dictionaries(DAYS, st.tuples(st.integers(0, 999), st.none() | st.integers(0, 999))), DAYS, DAYS)
def test_stretches_give_what_single_days_give(read, one, other):
    registers = {
        "day": {day: values[0] for day, values in read.items()},
        "night": {day: values[1] for day, values in read.items() if values[1] is not None},
    }
    by_days, period = history_of(**registers), Period(*sorted([one, other]))
    by_days._steps = None

    assert history_of(**registers).measured(period) == pytest.approx(by_days.measured(period), abs=1e-7)
