import pytest

from tests.quoting import due, price, refusal


def stoen(group, **facts):
    return due(price("connection", connection_group=group, **facts))


def rze(group, **facts):
    return due(price("connection", "rze-2001", "2002-02-12", connection_group=group, **facts))


@pytest.mark.parametrize("group", ["IV", "V", "VI"])
@pytest.mark.parametrize(
    ("purpose", "overhead", "cable"), [("consumption", "153.80", "537.60"), ("charging", "38.50", "134.40")]
)
def test_stoen_low_voltage_pays_a_rate_for_each_kilowatt(group, purpose, overhead, cable):
    fees = [stoen(group, power_kw=10, purpose=purpose, line=line) for line in ("overhead", "cable")]

    assert fees == [overhead, cable]


@pytest.mark.parametrize(("purpose", "fee"), [("consumption", "99.90"), ("charging", "25.00")])
def test_stoen_temporary_supply_from_the_existing_network_has_its_own_rate(purpose, fee):
    assert stoen("VI", power_kw=10, purpose=purpose, existing_network=True) == fee


@pytest.mark.parametrize(("group", "voltage"), [("II", None), ("III", None), ("VI", "medium")])
@pytest.mark.parametrize(
    ("facts", "fee"),
    [
        ({}, "4000.00"),
        ({"purpose": "charging"}, "1000.00"),
        ({"purpose": "storage"}, "8000.00"),
        ({"previous_power_kw": 400}, "4000.00"),
        ({"reserve": True}, "16000.00"),
    ],
)
def test_stoen_above_low_voltage_pays_a_share_of_the_outlay(group, voltage, facts, fee):
    assert stoen(group, voltage=voltage, power_kw=500, outlay=16_000, **facts) == fee


@pytest.mark.parametrize(
    ("purpose", "installed_kw", "fee"),
    [
        ("renewable", 5000, "8000.00"),
        ("renewable", 5001, "16000.00"),
        ("cogeneration", 999, "8000.00"),
        ("cogeneration", 1000, "16000.00"),
        ("source", 10, "16000.00"),
        ("network", None, "16000.00"),
        ("micro_installation", 10, "0.00"),
        ("storage", 10, "8000.00"),
    ],
)
def test_stoen_sources_pay_all_half_or_none_of_the_outlay(purpose, installed_kw, fee):
    for group in ("III", "V"):
        assert stoen(group, purpose=purpose, installed_kw=installed_kw, outlay=16_000) == fee


@pytest.mark.parametrize(
    ("group", "facts", "fee"),
    [
        ("V", {"previous_power_kw": 15}, "268.80"),  # 5 × 53.76
        ("V", {"previous_power_kw": 20, "rebuild": True}, "4000.00"),
        ("V", {"previous_power_kw": 15, "rebuild": True}, "3268.80"),  # 4000 × 15/20 + 5 × 53.76
        ("V", {"previous_power_kw": 15, "rebuild": True, "purpose": "charging"}, "3067.20"),
        ("III", {"previous_power_kw": 15, "rebuild": True}, "3250.00"),  # 3000 + a quarter of the other 1000
    ],
)
def test_stoen_more_power_and_rebuilding(group, facts, fee):
    assert stoen(group, power_kw=20, line="cable", outlay=4000, **facts) == fee


@pytest.mark.parametrize("group", ["IV", "V"])
@pytest.mark.parametrize(
    ("line", "length", "fee"), [("cable", 30, "650.00"), ("cable", 31, "683.00"), ("overhead", 50, "1150.00")]
)
def test_rze_low_voltage_pays_for_power_and_for_length_above_30_metres(group, line, length, fee):
    assert rze(group, power_kw=10, line=line, length_m=length) == fee


@pytest.mark.parametrize(
    ("group", "facts", "fee"),
    [
        ("II", {}, "1000.00"),
        ("III", {}, "1000.00"),
        ("II", {"purpose": "source"}, "777.00"),
        ("III", {"additional": True}, "777.00"),
        ("V", {"additional": True}, "777.00"),
        ("V", {"outside_plan": True}, "777.00"),
        ("VI", {}, "777.00"),
        ("V", {"previous_power_kw": 6}, "260.00"),
        ("V", {"previous_power_kw": 10, "rebuild": True}, "4000.00"),
        ("V", {"previous_power_kw": 6, "rebuild": True, "to_three_phases": True}, "900.00"),
        ("V", {"own_documentation": True}, "810.00"),
        ("III", {"own_documentation": True}, "900.00"),
    ],
)
def test_rze_special_cases(group, facts, fee):
    assert rze(group, power_kw=10, line="overhead", length_m=40, outlay=4000, agreed_fee=777, **facts) == fee


def test_rzes_connection_rates_are_net_unlike_its_other_prices():
    facts = {"connection_group": "V", "power_kw": 10, "line": "cable", "length_m": 10}

    assert str(price("connection", "rze-2001", "2002-02-12", **facts).gross) == "793.00"


def test_a_case_that_the_tariff_does_not_price_is_refused():
    rebuilt = {"power_kw": 10, "previous_power_kw": 5, "rebuild": True, "outlay": 100}

    assert refusal(stoen, "I", outlay=100).code == "missing_rate"
    assert refusal(rze, "V", **rebuilt).code == "missing_rate"
    assert refusal(price, "connection", "ruda-plaza-2008", connection_group="V").code == "missing_rate"


def test_a_value_that_the_case_needs_is_asked_for_by_name():
    assert "the outlay (outlay)" in str(refusal(stoen, "III"))
    assert "kind of line" in str(refusal(stoen, "V", power_kw=10))
