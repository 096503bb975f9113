from datetime import datetime

import numpy as np
import pytest

from taryfikator.common.periods import WARSAW, Period
from taryfikator.customers.models import Meter, MeterDataChange
from taryfikator.customers.models.faults import MeterFault
from taryfikator.customers.profiles import store_profile
from taryfikator.customers.usage.history import History
from taryfikator.customers.usage.meter_data import load_meter_data
from tests.factories import bill, day, draft, household, make_contract, read


def fault(meter, kind, start, end=None, **fields):
    return MeterFault.objects.create(meter=meter, kind=kind, start=day(start), end=day(end), **fields)


def last_settlement(until):
    return bill(until)[-1].settlements.get()


def two_zones(issuer, **meter_fields):
    contract = make_contract(issuer, "G12")
    meter = Meter.objects.create(point=contract.point, number="L", **meter_fields)
    read(contract, "2025-06-30", day=0, night=0)
    read(contract, "2025-07-31", day=300, night=100)
    return contract, meter


def test_faulty_days_are_billed_at_the_daily_average_and_the_rest_as_read(issuer, clerk):
    contract = household(issuer, kwh=310)
    meter = read(contract, "2025-08-11", all_day=1400)
    form = {"meter": meter.pk, "kind": "energy", "start": "2025-08-12", "end": "2025-08-31"}
    clerk.post(
        "/admin/customers/meterfault/add/",
        form | {"comparable_start": "2025-07-01", "comparable_end": "2025-07-31"},
    )

    settlement = last_settlement("2025-08-31")

    # 90 kWh as read, and 20 days at July's 10 kWh.
    assert settlement.kwh == 290
    assert settlement.shown["months"][-1] == ["2025-08", 290]
    assert [row["closing"]["method"] for row in settlement.shown["readings"]] == ["physical", "estimated"]
    assert "2.3.14–2.3.18" in str(settlement.shown["readings"][1]["note"])
    assert MeterDataChange.objects.get().start == day("2025-08-12")


def test_a_reserve_meter_comes_first(issuer):
    contract = household(issuer)
    fault(contract.point.meters.get(), "energy", "2025-08-01")
    reserve = Meter.objects.create(point=contract.point, number="R", reserve=True, multiplier=2)
    read(contract, "2025-07-31", meter=reserve, all_day=100)
    read(contract, "2025-08-31", meter=reserve, all_day=177)

    assert last_settlement("2025-08-31").kwh == 154


def test_a_fault_with_nothing_to_compare_stops_the_bill(issuer):
    fault(household(issuer).point.meters.get(), "energy", "2025-07-01")

    assert "comparable period" in str(draft().problems.get().message)


def test_a_total_with_wrong_zones_is_split_as_before(issuer):
    contract, meter = two_zones(issuer)
    fault(meter, "zones", "2025-08-01")
    read(contract, "2025-08-31", day=500, night=100)
    read(contract, "2025-09-30", day=900, night=100)

    assert last_settlement("2025-09-30").results["kwh"] == [["day", 300], ["night", 100]]


def test_the_customers_own_meter_keeps_its_zones_for_one_period_only(issuer):
    contract, meter = two_zones(issuer, customer_owned=True)
    fault(meter, "zones", "2025-08-01")
    read(contract, "2025-08-31", day=500, night=100)
    read(contract, "2025-09-30", day=900, night=100)

    run = draft("2025-09-30")

    assert run.documents.get(end="2025-08-31").settlements.get().results["kwh"] == [
        ["day", 150],
        ["night", 50],
    ]
    assert "Change the group" in str(run.problems.get().message)


@pytest.mark.parametrize(("end", "demand"), [("2025-09-30", None), ("2025-10-01", "80")])
def test_after_three_months_the_connection_power_stands_for_demand(issuer, end, demand):
    contract = make_contract(issuer, "C21", power_kw=50)
    contract.point.connection_power_kw = 80
    contract.point.save()
    meter = Meter.objects.create(point=contract.point, number="L", customer_owned=True)
    read(contract, "2025-06-30", all_day=0, capacity_kwh=0)
    read(contract, "2025-07-31", all_day=9000, capacity_kwh=5000, max_kw=0)
    fault(meter, "demand", "2025-07-01", end)

    run = draft()

    assert [one.settlements.get().inputs["usage"]["max_kw"] for one in run.documents.all()] == [
        demand
    ] * bool(demand)
    assert demand or "as an estimated reading" in str(run.problems.get().message)


def test_a_faulty_profile_gets_the_average_day(issuer):
    contract = make_contract(issuer, "G12", clock="local")
    a_day = [500] * 6 + [1000] * 18
    values = np.array(a_day * 41 + [0] * 24 * 21)
    store_profile(
        point=contract.point,
        channel="kwh",
        start=datetime(2025, 7, 1, tzinfo=WARSAW),
        minutes=60,
        watt_hours=values,
    )
    fault(Meter.objects.create(point=contract.point, number="L"), "energy", "2025-08-11")

    # Night is 22–6 and 13–15: six hours of 0.5 kWh and four of 1 kWh, for 31 days.
    assert last_settlement("2025-08-31").results["kwh"] == [["day", 434], ["night", 217]]
    history = History(load_meter_data([contract], contract.start)[contract.pk], day("2025-08-31"))
    assert history.kwh(Period(day("2025-08-01"), day("2025-08-31"))) == 651


def test_days_of_an_earlier_fault_are_no_comparison(issuer):
    contract, meter = two_zones(issuer)
    read(contract, "2025-08-31", day=300, night=100)
    fault(meter, "energy", "2025-08-01", "2025-08-31")
    fault(meter, "energy", "2025-09-01")

    problem = draft("2025-09-30").problems.get()

    assert (problem.start, "a fault too" in str(problem.message)) == (day("2025-09-01"), True)
