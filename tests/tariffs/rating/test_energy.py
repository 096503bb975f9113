"""How much energy there is to bill: losses, points with no meter, and prosumers."""

import pytest

from tests.factories import amounts
from tests.quoting import due, metered, mpwik, profile, refusal, ruda, rze, srk, stoen


def kwh(tariff, usage, group="C21", **contract):
    return dict(tariff(group, usage, **{"power_kw": 100} | contract).kwh)


@pytest.mark.parametrize("tariff", [rze, ruda, srk, mpwik])
@pytest.mark.parametrize(("direction", "billed"), [("add", 1030), ("subtract", 970)])
def test_transformer_losses_are_three_per_cent_unless_agreed(tariff, direction, billed):
    assert kwh(tariff, metered(), transformer_losses=direction) == {"all_day": billed}
    assert kwh(tariff, metered(), transformer_losses=direction, loss_percent=0) == {"all_day": 1000}


@pytest.mark.parametrize(("direction", "billed"), [("add", 1025), ("subtract", 975)])
def test_stoens_transformer_losses_come_from_the_contract(direction, billed):
    assert refusal(kwh, stoen, metered(), transformer_losses=direction).code == "missing_rate"
    assert kwh(stoen, metered(), transformer_losses=direction, loss_percent="2.5") == {"all_day": billed}


@pytest.mark.parametrize("tariff", [stoen, rze, ruda, srk, mpwik])
@pytest.mark.parametrize(("direction", "agreed", "measured"), [("add", 1010, 1007), ("subtract", 990, 993)])
def test_line_losses_are_measured_or_else_agreed(tariff, direction, agreed, measured):
    contract = {"line_losses": direction, "line_loss_percent": 1}

    assert kwh(tariff, metered(), **contract) == {"all_day": agreed}
    assert kwh(tariff, metered(line_loss_kwh=7), **contract) == {"all_day": measured}
    assert refusal(kwh, tariff, metered(), line_losses=direction).code == "missing_rate"


def test_measured_losses_come_first_and_are_shared_among_the_zones():
    usage = metered({"day": 750, "night": 250}, transformer_loss_kwh=100)

    assert kwh(rze, usage, "C22b", transformer_losses="add") == {"day": 825, "night": 275}


def test_an_idle_transformers_losses_are_billed_by_the_zones_hours():
    usage = metered({"day": 0, "night": 0}, transformer_loss_kwh=240)

    assert kwh(rze, usage, "C22b", transformer_losses="add") == {"day": 150, "night": 90}


@pytest.mark.parametrize("measured", [0, 100])
def test_losses_cannot_take_off_more_than_was_measured(measured):
    contract = {"transformer_losses": "subtract"}

    assert kwh(rze, metered(measured, transformer_loss_kwh=measured), **contract) == {"all_day": 0}
    assert refusal(kwh, rze, metered(measured, transformer_loss_kwh=101), **contract).code == "invalid_input"


def test_losses_raise_the_power_drawn():
    bill = rze("C21", metered(max_kw=100, transformer_loss_kwh=90), power_kw=100, transformer_losses="add")

    assert due(bill, "power_excess") == "93.60"  # always 3% of the power: 3 × 2 × 15.60


def test_stoens_unmetered_point_pays_on_agreed_hours_and_has_no_subscription():
    bill = stoen("R", {"annual_kwh": 2400}, power_kw=2, monthly_hours=100)

    assert amounts(bill.lines) == {
        "network_fixed": "56.96",
        "network_variable": "84.50",
        "quality": "6.42",
        "transitional": "0.16",
        "renewables": "0.70",
        "cogeneration": "0.60",
        "capacity": "11.44",
    }


@pytest.mark.parametrize("tariff", [stoen, rze, srk])
def test_an_unmetered_point_uses_its_power_for_the_agreed_hours(tariff):
    assert kwh(tariff, {"annual_kwh": 0, "hours": 30}, "R", power_kw="2.5") == {"all_day": 75}
    assert refusal(kwh, tariff, {"annual_kwh": 0}, "R").code == "incomplete_usage"


@pytest.mark.parametrize("tariff", [stoen, rze, srk])
def test_a_siren_uses_a_kilowatt_hour_a_month(tariff):
    assert kwh(tariff, {"annual_kwh": 36}, "R", sirens=3) == {"all_day": 3}


def test_stoens_sirens_pay_nothing_for_power():
    bill = stoen("R", {"annual_kwh": 24}, sirens=2)

    assert amounts(bill.lines) == {
        "network_variable": "0.85",
        "quality": "0.06",
        "renewables": "0.01",
        "cogeneration": "0.01",
        "capacity": "2.86",
    }


def test_cathodic_protection_runs_all_the_time_at_half_its_power_or_more():
    assert kwh(rze, {}, "R", power_kw=2, load_factor="0.5") == {"all_day": 744}
    assert refusal(kwh, rze, {}, "R", load_factor="0.49").code == "invalid_input"


def test_a_prosumer_pays_on_the_hours_in_which_it_took_more_than_it_gave():
    day = ("2025-07-01", "2025-07-01")

    def exported(at):
        return {(10, 0): 3, (12, 0): 50}.get((at.hour, at.minute), 0)

    usage = {"profile": profile(day, 1, 15, export_kwh=exported), "annual_kwh": 2000}

    bill = stoen("G11", usage, day, phases=3, prosumer=True)

    # 22 hours × 4 kWh, 1 kWh at ten, and nothing at noon
    assert (due(bill, "network_variable"), due(bill, "quality")) == ("19.87", "2.86")
    assert refusal(stoen, "G11", metered(), phases=3, prosumer=True).code == "incomplete_usage"
