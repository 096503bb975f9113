"""Reconnection, ordered services, and the side fees of illegal consumption."""

from functools import partial

import pytest

from tests.quoting import due, price, refusal

STOEN, RZE, RUDA = ("stoen-2025", "2025-02-12"), ("rze-2001", "2002-02-12"), ("ruda-plaza-2008", "2009-02-12")


def visit(tariff, *tasks, **facts):
    services = [{"code": task} if isinstance(task, str) else task for task in tasks]
    return due(
        price("services", *tariff, services=services, **{"voltage": "low", "metering": "direct"} | facts)
    )


@pytest.mark.parametrize(
    ("tariff", "facts", "fee"),
    [
        (STOEN, {"voltage": "low"}, "115.85"),
        (STOEN, {"voltage": "medium"}, "173.76"),
        (STOEN, {"voltage": "high"}, "217.21"),
        (RZE, {"place": "network"}, "75.00"),
        (RZE, {"place": "premises"}, "82.00"),
        (RUDA, {"voltage": "low"}, "71.74"),
    ],
)
def test_reconnection(tariff, facts, fee):
    assert due(price("reconnection", *tariff, **facts)) == fee


@pytest.mark.parametrize(
    ("task", "facts", "stoen", "ruda"),
    [
        ("disconnection", {}, "115.85", "71.74"),
        ("disconnection", {"voltage": "medium"}, "173.76", None),
        ("disconnection", {"voltage": "high"}, "217.21", None),
        ("meter_check", {}, "115.85", None),
        ("meter_check", {"metering": "semi_indirect"}, "173.76", "107.61"),
        ("meter_check", {"metering": "indirect"}, "246.14", "152.46"),
        ("laboratory_check", {}, "237.44", "147.07"),  # 165.04 + 72.40; 102.23 + 44.84
        ({"code": "laboratory_check", "cost": 300}, {}, "372.40", "344.84"),
        ({"code": "expert_opinion", "cost": 500}, {}, "500.00", "500.00"),
        ("meter_move", {}, "144.81", "89.69"),
        ({"code": "supervision", "count": "2.5"}, {}, "181.00", "112.10"),  # 72.40 and 44.84 an hour
        ("work_site", {}, "318.53", "197.29"),
        ("work_site", {"voltage": "medium"}, "463.30", None),
        ("work_site", {"voltage": "high"}, "651.62", None),
        ("seals", {}, "40.46", "25.06"),
        ({"code": "seals", "count": 3}, {}, "57.44", "35.60"),  # 8.49 and 5.27 for each further one
        ("quality_recorder", {}, "156.19", "96.73"),
    ],
)
def test_ordered_services(task, facts, stoen, ruda):
    assert visit(STOEN, task, **facts) == stoen
    if ruda:
        assert visit(RUDA, task, **facts) == ruda
    else:
        assert refusal(visit, RUDA, task, **facts).code == "missing_rate"


def test_rze_ordered_services():
    fees = {
        "disconnection": "100.00",
        "temporary_removal": "170.00",
        "meter_check": "100.00",
        "laboratory_check": "160.00",
        "emergency": "75.00",
    }

    assert {code: visit(RZE, code) for code in fees} == fees
    assert visit(RZE, *fees) == "605.00"
    assert str(price("services", *RZE, services=[{"code": "other", "cost": 122}]).net) == "100.00"


@pytest.mark.parametrize(
    ("tariff", "task", "fee", "after_illegal_consumption"),
    [
        (STOEN, {"code": "meter_check"}, "0.00", "246.14"),
        (STOEN, {"code": "meter_check", "customer_owns_meter": True}, "246.14", "246.14"),
        (STOEN, {"code": "laboratory_check"}, "0.00", "237.44"),
        (STOEN, {"code": "expert_opinion", "cost": 500, "customer_owns_meter": True}, "0.00", "500.00"),
        (STOEN, {"code": "quality_recorder"}, "0.00", "0.00"),
        (STOEN, {"code": "meter_move", "moved_outside": True}, "0.00", "0.00"),
        (RUDA, {"code": "meter_check"}, "0.00", "152.46"),
        (RUDA, {"code": "quality_recorder"}, "0.00", "0.00"),
        (RUDA, {"code": "meter_move", "moved_outside": True}, "0.00", "0.00"),
        (RZE, {"code": "laboratory_check"}, "0.00", "0.00"),
        (RZE, {"code": "meter_check"}, "100.00", "100.00"),
    ],
)
def test_exemptions(tariff, task, fee, after_illegal_consumption):
    faulty = partial(visit, tariff, task | {"fault_confirmed": True}, metering="indirect")

    assert (faulty(), faulty(illegal_consumption=True)) == (fee, after_illegal_consumption)


@pytest.mark.parametrize(
    ("tariff", "tasks", "fee"),
    [
        (STOEN, ["meter_move", "seals"], "153.31"),  # 144.81 + 40.46 − 31.96
        (STOEN, ["meter_move", "seals", "disconnection"], "237.20"),
        (STOEN, [{"code": "meter_move", "count": 2}], "257.66"),
        (STOEN, [{"code": "meter_check", "fault_confirmed": True}, "seals"], "8.50"),
        (STOEN, ["broken_seals", "seals"], "210.00"),  # a side fee is not in the table of services
        (RUDA, ["meter_move", "seals"], "94.96"),  # 89.69 + 25.06 − 19.79
    ],
)
def test_a_shared_visit_pays_for_travel_once(tariff, tasks, fee):
    assert visit(tariff, *tasks) == fee


@pytest.mark.parametrize(
    ("task", "facts", "stoen", "ruda"),
    [
        ({"code": "meter_replacement", "cost": 200}, {}, "272.40", "244.84"),
        ("broken_seals", {}, "169.54", "105.00"),
        ("broken_seals", {"metering": "semi_indirect"}, "211.98", "131.30"),
        ("broken_seals", {"metering": "indirect"}, "282.64", "175.05"),
        ("legalisation", {}, "237.44", "147.07"),
        ("power_seal", {"group": "C21", "power_kw": 100}, "2610.00", "1066.50"),
    ],
)
def test_side_fees(task, facts, stoen, ruda):
    assert (visit(STOEN, task, **facts), visit(RUDA, task, **facts)) == (stoen, ruda)


def test_a_charging_stations_power_seal_follows_its_own_fixed_rate():
    seal = partial(visit, STOEN, "power_seal", group="C21em", power_kw=100)

    assert (seal(), seal(utilisation="0.2")) == ("652.50", "2610.00")


@pytest.mark.parametrize(
    ("task", "facts", "fee"),
    [
        ({"code": "meter_replacement", "cost": 200}, {}, 400),
        ("broken_seals", {"power_indicator": False}, 140),
        ("broken_seals", {"power_indicator": True}, 160),
        ("broken_seals", {"metering": "semi_indirect"}, 200),
        ("broken_seals", {"metering": "indirect"}, 300),
        ("legalisation", {"phases": 1}, 100),
        ("legalisation", {"phases": 3, "power_indicator": False}, 150),
        ("legalisation", {"phases": 3, "power_indicator": True, "meter_zones": 1}, 250),
        ("legalisation", {"phases": 3, "power_indicator": True, "meter_zones": 2}, 300),
        ("legalisation", {"phases": 3, "power_indicator": True, "meter_zones": 3}, 350),
        ("power_seal", {"group": "C21", "power_kw": 100}, 2340),
    ],
)
def test_rze_side_fees_are_halved_for_a_customer_who_reports_the_damage(task, facts, fee):
    assert visit(RZE, task, **facts) == f"{fee}.00"
    assert visit(RZE, task, self_reported=True, **facts) == f"{fee // 2}.00"


def test_an_unknown_service_or_part_of_one_is_refused():
    assert "meter_check" in str(refusal(visit, STOEN, "painting"))
    assert refusal(visit, STOEN, {"code": "seals", "count": "1.5"}).code == "invalid_input"
