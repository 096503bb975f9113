"""With tg φ = 0.75 and tg φ0 = 0.4, the root less one is 1.25 / √1.16 − 1 = 0.16059586."""

import pytest

from tests.quoting import due, metered, profile, refusal, rze, stoen

FRIDAY_AND_SATURDAY = ("2002-01-11", "2002-01-12")


def charged(usage, *period, tariff=stoen, group="B21", **contract):
    bill = tariff(group, usage, *period, **{"power_kw": 5000} | contract)
    return due(bill, "reactive_inductive"), due(bill, "reactive_capacitive")


@pytest.mark.parametrize(
    ("group", "inductive", "capacitive"),
    [("A21", "609.69", "37.96"), ("B21", "1219.39", "75.93"), ("C21", "3658.16", "227.79")],
)
def test_stoen_prices_it_at_a_multiple_of_the_market_price_on_the_day_of_approval(
    group, inductive, capacitive
):
    usage = metered(10_000, inductive_kvarh=7500, capacitive_kvarh=100)

    # 1605.9586 kWh and 100 kvarh, each × 0.75929 × 0.5, 1 or 3
    assert charged(usage, group=group, reactive=True) == (inductive, capacitive)


@pytest.mark.parametrize(("kvarh", "amount"), [(4000, "0.00"), (4001, "0.26")])
def test_nothing_is_due_up_to_the_agreed_power_factor(kvarh, amount):
    assert charged(metered(10_000, inductive_kvarh=kvarh))[0] == amount


def test_the_contract_may_lower_the_power_factor_to_a_fifth():
    usage = metered(10_000, inductive_kvarh=4000)

    assert charged(usage, tg_phi0="0.2")[0] == "426.10"  # (√(1.16 / 1.04) − 1) × 7592.90
    for tariff in (stoen, rze):
        assert refusal(charged, usage, tariff=tariff, tg_phi0="0.19").code == "invalid_input"


@pytest.mark.parametrize("tariff", [stoen, rze])
def test_it_is_billed_above_low_voltage_and_then_needs_its_data(tariff):
    assert charged(metered(inductive_kvarh=900), tariff=tariff, group="C21") == ("0.00", "0.00")
    assert refusal(charged, metered(inductive_kvarh=None), tariff=tariff).code == "incomplete_usage"


@pytest.mark.parametrize(("tariff", "amounts"), [(stoen, ("151.86", "75.93")), (rze, ("39.20", "19.60"))])
def test_with_no_active_energy_all_of_it_is_charged(tariff, amounts):
    # RZE: 2 × 0.09799 a kvarh
    assert charged(metered(0, inductive_kvarh=200, capacitive_kvarh=100), tariff=tariff) == amounts


def test_an_excess_measured_directly_is_added_to_the_agreed_power_factor():
    assert charged(metered(10_000, inductive_kvarh=None, excess_kvarh=3500))[0] == "1219.39"


def test_a_register_for_the_controlled_zones_is_set_against_their_energy():
    usage = metered({"peak": 10_000, "off_peak": 90_000}, inductive_kvarh=7500)

    assert charged(usage, group="B22", reactive_zones=["peak"])[0] == "1219.39"
    assert charged(usage, group="B22")[0] == "0.00"
    assert refusal(charged, usage, group="B22", reactive_zones=["day"]).code == "invalid_input"


def test_a_profile_counts_only_in_the_controlled_zones():
    day = ("2025-01-15", "2025-01-15")  # 8 peak hours
    usage = {"profile": profile(day, 1250, inductive_kvarh="937.5", capacitive_kvarh="12.5")}

    assert charged(usage, day, group="B22", reactive_zones=["peak"]) == ("1219.39", "75.93")
    assert charged(usage, day, group="B22") == ("3658.16", "227.79")


def test_what_the_operator_ordered_is_free():
    ordered = [{"charge": "reactive", "start": "2025-07-10", "end": "2025-07-10"}]

    assert charged(metered(inductive_kvarh=900, capacitive_kvarh=9, exemptions=ordered)) == ("0.00", "0.00")


def test_rze_prices_it_at_the_single_zone_network_rate_without_the_system_rate():
    usage = metered({"peak": 4000, "off_peak": 6000}, inductive_kvarh=7500, capacitive_kvarh=100)

    assert charged(usage, tariff=rze, group="B22") == ("157.37", "19.60")  # 1605.9586 × B21's 0.09799


def test_rze_controls_a_profile_in_the_peaks_of_working_days_but_capacitive_energy_always():
    def inductive(at):
        return "937.5" if at.day == 11 and (8 <= at.hour < 11 or 16 <= at.hour < 21) else 5000

    usage = {"profile": profile(FRIDAY_AND_SATURDAY, 1250, inductive_kvarh=inductive, capacitive_kvarh=10)}

    found = charged(usage | {"max_kw": 0}, FRIDAY_AND_SATURDAY, tariff=rze, group="B22")

    assert found == ("157.37", "94.07")  # Friday's 10,000 kWh in the peaks; 480 × 2 × 0.09799


def test_a_transformers_losses_add_to_both_kinds_of_energy():
    losses = {"tariff": rze, "transformer_losses": "add"}

    # 10,300 kWh and 6725 + 1000 kvarh: 0.16059586 × 10,300 × 0.09799
    assert charged(metered(10_000, inductive_kvarh=6725), **losses)[0] == "162.09"
    assert charged(metered(10_000, inductive_kvarh=7700, transformer_loss_kvarh=25), **losses)[0] == "162.09"


def test_controlled_zones_bear_only_their_share_of_reactive_losses():
    usage = metered({"peak": 10_000, "off_peak": 30_000}, inductive_kvarh=6725)

    found = charged(usage, tariff=rze, group="B22", transformer_losses="add", reactive_zones=["peak"])

    assert found[0] == "162.09"
