import pytest

from taryfikator.tariffs.rating.rules import RULES
from taryfikator.tariffs.rating.vocabulary import OPTIONAL_TERMS
from tests.quoting import metered, mpwik, rate, refusal, ruda, rze, srk, stoen

DAY_AND_NIGHT = metered({"day": 1, "night": 1})


def assert_boundary(tariff, group, fits, misfits, usage=None, **contract):
    usage = usage or metered()
    assert tariff(group, usage, **contract | fits).lines
    assert refusal(tariff, group, usage, **contract | misfits).code == "not_eligible"


@pytest.mark.parametrize(
    ("tariff", "group", "fits", "misfits"),
    [
        *((tariff, "C11", 40, "40.1") for tariff in (stoen, rze, ruda, srk, mpwik)),
        *((tariff, "C21", "40.1", 40) for tariff in (stoen, rze, ruda, srk, mpwik)),
        *((tariff, "B21", "40.1", 40) for tariff in (stoen, rze, srk)),
        (rze, "B11", 40, "40.1"),
    ],
)
def test_forty_kilowatts_divide_the_groups(tariff, group, fits, misfits):
    assert_boundary(tariff, group, {"power_kw": fits}, {"power_kw": misfits})


@pytest.mark.parametrize("tariff", [rze, ruda, srk, mpwik])
def test_a_fuse_above_63_amperes_moves_a_small_customer_up(tariff):
    assert_boundary(tariff, "C11", {"fuse_a": 63}, {"fuse_a": 64}, power_kw=30)
    assert_boundary(tariff, "C21", {"fuse_a": 64}, {"fuse_a": 63}, power_kw=30)


def test_stoen_does_not_look_at_the_fuse():
    assert stoen("C11", metered(), power_kw=30, fuse_a=80).lines
    assert refusal(stoen, "C21", metered(), power_kw=30, fuse_a=80).code == "not_eligible"


@pytest.mark.parametrize("tariff", [stoen, rze])
@pytest.mark.parametrize(
    ("group", "fits", "misfits"),
    [("A21", "high", "medium"), ("B21", "medium", "low"), ("C21", "low", "medium")],
)
def test_a_group_is_for_one_voltage(tariff, group, fits, misfits):
    assert_boundary(tariff, group, {"voltage": fits}, {"voltage": misfits}, power_kw=100)


@pytest.mark.parametrize(
    ("group", "purpose"), [("G11", "household"), ("C11s", "fire_service"), ("C11em", "public_charging")]
)
def test_some_groups_are_for_one_purpose(group, purpose):
    other = "fire_service" if purpose == "household" else "household"

    assert_boundary(stoen, group, {"purpose": purpose}, {"purpose": other}, power_kw=10, phases=1)


@pytest.mark.parametrize("group", ["G11", "C11s"])
def test_households_and_fire_services_may_have_any_voltage_and_power(group):
    assert stoen(group, metered(), voltage="medium", power_kw=100, phases=3).lines


@pytest.mark.parametrize(
    ("tariff", "group", "fits", "misfits"),
    [(stoen, "G11", "12m", "2m"), (stoen, "C11", "1m", "6m"), (ruda, "C11", "1m", "2m")],
)
def test_a_group_has_its_billing_cycles(tariff, group, fits, misfits):
    assert_boundary(tariff, group, {"cycle": fits}, {"cycle": misfits}, power_kw=10, phases=1)


@pytest.mark.parametrize("tariff", [rze, srk, mpwik])
def test_some_tariffs_let_the_contract_set_another_cycle(tariff):
    assert tariff("C11", metered(), cycle="3m", power_kw=10).lines


@pytest.mark.parametrize("group", ["G12", "C12b"])
@pytest.mark.parametrize("hours", ["13-15, 22-5", "13-15, 21-6", "21-7", "13-14, 21-6", "12-15, 23-6"])
def test_rzes_night_has_ten_hours_of_which_two_are_at_midday(group, hours):
    fits, misfits = {"night_hours": "14-16, 23-7"}, {"night_hours": hours}

    assert_boundary(rze, group, fits, misfits, DAY_AND_NIGHT, phases=1, power_kw=10)


def test_a_term_that_the_tariff_has_no_rule_for_is_refused_by_its_name():
    error = refusal(mpwik, "C11", metered(), storage_with_generation=True)

    assert error.code == "not_eligible"
    assert "“store beside a generator”" in str(error)


def test_every_term_that_a_rule_serves_has_a_name():
    assert {term for rule in RULES.values() for term in rule.serves_terms} == set(OPTIONAL_TERMS)


def test_the_sellers_rule_does_not_stand_in_for_the_distributors_on_what_is_metered():
    error = refusal(
        rate, "C11", metered(), tariffs=["srk-2015", "stoen-2025"], power_kw=10, sales_group="R", sirens=1
    )

    assert "“sirens”" in str(error)
