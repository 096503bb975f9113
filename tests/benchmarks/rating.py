"""A 15-minute year into twelve G12 bills under Stoen's tariff, against NREL PySAM's Utilityrate5."""

from datetime import date, datetime
from decimal import Decimal

import numpy as np
from PySAM import Utilityrate5

from taryfikator.common.periods import WARSAW, Period
from taryfikator.tariffs.bundled import FileCatalogue
from taryfikator.tariffs.rating.bill import Supply, rate_bill
from taryfikator.tariffs.rating.profile import Profile
from taryfikator.tariffs.rating.terms import Terms
from taryfikator.tariffs.rating.usage import Usage
from tests.benchmarks.timing import side_by_side

YEAR = Period(date(2025, 1, 1), date(2025, 12, 31))
# Points 2.2.5 and 7.4. The zone clocks keep winter time, which is the only time that PySAM knows.
NIGHT_HOURS = (22, 23, 0, 1, 2, 3, 4, 5, 13, 14)
ROUNDS = 60
DAY_RATE, NIGHT_RATE = 0.2427, 0.0529


def their_model(watt_hours):
    model, day = Utilityrate5.new(), [2 if hour in NIGHT_HOURS else 1 for hour in range(24)]
    model.assign(
        {
            "Lifetime": {"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0},
            "SystemOutput": {"gen": [0.0] * len(watt_hours), "degradation": [0]},
            "Load": {"load": (watt_hours * 4 / 1000).tolist()},
            "ElectricityRates": {
                "en_electricity_rates": 1,
                "ur_metering_option": 4,
                "ur_monthly_fixed_charge": 10.88,
                "ur_ec_sched_weekday": [day] * 12,
                "ur_ec_sched_weekend": [day] * 12,
                "ur_ec_tou_mat": [[1, 1, 1e38, 0, DAY_RATE, 0], [2, 1, 1e38, 0, NIGHT_RATE, 0]],
            },
        }
    )
    return model


def measure():
    chance, catalogue = np.random.default_rng(1), FileCatalogue()
    tariff, months = catalogue.tariff("stoen-2025"), list(YEAR.by_month())
    meters, bills = [chance.integers(20, 200, YEAR.days * 96) for _ in range(ROUNDS + 1)], []
    model, waiting = their_model(meters[-1]), iter(meters)

    def ours(watt_hours, plans=True):
        profile = Profile(start=datetime(2025, 1, 1, tzinfo=WARSAW), minutes=15, kwh=watt_hours)
        usage = Usage(profile=profile, annual_kwh=Decimal(int(watt_hours.sum()) // 1000))
        supply = Supply(None, tariff, catalogue.figures, "G12", [(YEAR.start, Terms(phases=1))])
        bills[:] = [rate_bill(supply, month, usage, plans=plans) for month in months]

    unplanned, _ = side_by_side(lambda: ours(meters[0], plans=False), model.execute, rounds=10)
    # Another meter in each turn, as in a bill run. The first turn, which is not timed, makes the plans.
    own, theirs = side_by_side(lambda: ours(next(waiting)), model.execute, rounds=ROUNDS)
    charged = sum(line.amount for bill in bills for line in bill.lines if line.code == "network_variable")
    expected = sum(model.Outputs.year1_monthly_ec_charge_without_system)
    # Each of 24 lines is rounded to a whole kWh and to the grosz.
    assert abs(float(charged) - expected) <= 12 * (DAY_RATE + NIGHT_RATE) / 2 + 24 * 0.005, (
        charged,
        expected,
    )
    return {
        "rating_speedup": round(theirs / own, 2),
        "rating": {
            "ours_ms": round(own * 1000, 2),
            "without_plans_ms": round(unplanned * 1000, 2),
            "pysam_ms": round(theirs * 1000, 2),
            "energy_charges": [float(charged), round(expected, 2)],
        },
    }
