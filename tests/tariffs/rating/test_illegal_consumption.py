from functools import partial

import pytest

from tests.factories import amounts
from tests.quoting import due, price, refusal

stoen = partial(price, "illegal")
rze = partial(price, "illegal", "rze-2001", "2002-02-12")
ruda = partial(price, "illegal", "ruda-plaza-2008", "2009-06-15", rates={"subscription": 5})


def kwh(bill):
    return sum(line.quantity for line in bill.lines if line.code == "energy")


def zones(bill):
    return {line.zone: line.quantity for line in bill.lines if line.code == "network_variable"}


@pytest.mark.parametrize(
    ("tariff", "expected"),
    [  # 2500 kWh and 10 kW for a month, at five times C11's rates
        (
            stoen,  # Crk is 759.29
            {"energy": "9491.13", "network_variable": "3053.75", "quality": "401.25"}
            | {"network_fixed": "366.50", "subscription": "15.60"},
        ),
        (
            ruda,  # Crk is 155.44
            {"energy": "1943.00", "network_variable": "1141.25", "quality": "121.25"}
            | {"network_fixed": "78.00", "subscription": "25.00"},
        ),
        (
            rze,
            {
                "energy": "2082.50",
                "network_variable": "3002.50",
                "network_fixed": "98.00",
                "subscription": "22.25",
            },
        ),
    ],
)
def test_use_without_a_contract_costs_five_times_the_rates(tariff, expected):
    bill = tariff(offence="no_contract", group="C11", power_kw=10, phases=1, fuse_a=20)

    assert amounts(bill.lines) == expected
    assert bill.vat == 0


@pytest.mark.parametrize("tariff", [stoen, rze, ruda])
@pytest.mark.parametrize("offence", ["no_contract", "bypass"])
@pytest.mark.parametrize(
    ("facts", "expected"),
    [
        ({"phases": 2, "fuse_a": 16}, 4000),
        ({"phases": 3, "fuse_a": 16}, 6000),
        ({"phases": 1, "expected_fuse_a": 20}, 3125),
        ({"phases": 1, "expected_fuse_a": 32}, 4000),
        ({"phases": 1, "fuse_a": 16, "assessed_kwh": 1999}, 1999),
        ({"phases": 1, "fuse_a": 16, "assessed_kwh": 2001}, 2000),
    ],
)
def test_the_fuse_sets_the_ceiling(tariff, offence, facts, expected):
    assert kwh(tariff(offence=offence, group="C11", power_kw=10, **facts)) == expected


INDIRECT = {"metering": "indirect", "transformer_voltage_kv": 15, "transformer_current_a": 20}


@pytest.mark.parametrize("tariff", [stoen, rze, ruda])
@pytest.mark.parametrize(
    ("facts", "expected"),
    [
        ({"phases": 1}, 3000),
        ({"meter_current_a": 20}, 6000),
        ({"meter_current_a": 21}, 6300),
        ({"metering": "semi_indirect", "transformer_current_a": 100}, 30_000),
        (INDIRECT | {"load_current_a": 10}, 112_500),  # 2.5 × 15 × 10 × 300
        (INDIRECT | {"load_current_a": 30}, 225_000),
        ({"phases": 1, "assessed_kwh": 500}, 500),
    ],
)
def test_after_tampering_the_metering_sets_the_ceiling(tariff, facts, expected):
    assert kwh(tariff(offence="tampering", group="C11", power_kw=10, **{"phases": 3} | facts)) == expected


@pytest.mark.parametrize("offence", ["bypass", "tampering"])
@pytest.mark.parametrize(("tariff", "amount"), [(stoen, "1465.80"), (rze, "1441.20"), (ruda, "547.80")])
def test_a_customer_pays_twice_the_rates(tariff, amount, offence):
    bill = tariff(offence=offence, group="C11", power_kw=10, phases=1, fuse_a=24)  # 3000 kWh either way

    assert due(bill, "network_variable") == amount


def test_the_customers_own_zones_apply_unless_the_text_names_the_single_zone_group():
    facts = {"group": "G12", "phases": 1, "fuse_a": 24}

    assert zones(stoen(offence="bypass", **facts)) == {"day": 1750, "night": 1250}
    assert zones(stoen(offence="bypass", history_kwh={"day": 2, "night": 1}, **facts))["day"] == 2000
    assert zones(stoen(offence="no_contract", **facts)) == {"all_day": 3000}
    assert (
        zones(rze(offence="bypass", **facts)) == zones(rze(offence="tampering", **facts)) == {"all_day": 3000}
    )


@pytest.mark.parametrize(
    ("tariff", "months", "expected"),
    [  # 300 kWh, 1.5 months of 10 kW and two subscriptions, all doubled
        (partial(stoen, date="2025-07-01"), ("2025-04", "2025-06"), ["311.28", "146.58", "219.90", "12.48"]),
        (rze, ("2001-09", "2001-11"), ["99.96", "144.12", "58.80", "17.80"]),
        (
            partial(price, "illegal", "ruda-plaza-2008", "2009-07-01", rates={"subscription": 5}),
            ("2009-04", "2009-06"),
            ["93.27", "54.78", "46.80", "20.00"],
        ),
    ],
)
def test_a_proven_period_is_charged_month_by_month(tariff, months, expected):
    proven = [
        {"start": f"{months[0]}-01", "end": f"{months[0]}-30", "kwh": 200},
        {"start": f"{months[1]}-16", "end": f"{months[1]}-30", "kwh": 100},
    ]

    bill = tariff(offence="tampering", group="C11", power_kw=10, proven=proven)

    assert [
        due(bill, code) for code in ("energy", "network_variable", "network_fixed", "subscription")
    ] == expected


@pytest.mark.parametrize(("start", "end"), [("2025-01-20", "2025-02-05"), ("2025-02-01", "2025-02-13")])
def test_a_proven_period_lies_in_one_month_before_the_inspection(start, end):
    proven = [{"start": start, "end": end, "kwh": 1}]

    assert refusal(stoen, offence="bypass", group="G11", phases=1, proven=proven).code == "invalid_input"


def test_vat_is_added_where_the_company_treats_it_as_a_sale():
    bill = stoen(offence="tampering", group="G11", phases=1, assessed_kwh=0, taxed=True)

    assert (str(bill.net), str(bill.vat)) == ("27.52", "6.33")  # 2 × (10.88 + 2.88)
