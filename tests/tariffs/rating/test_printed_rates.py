"""The tables of the five texts, entered apart from the tariff files, against the rates that bills use."""

from decimal import Decimal

import pytest

from tests.quoting import due, metered, mpwik, rate, refusal, ruda, rze, srk, stoen

ONE, DAY_NIGHT, PEAKS = ["all_day"], ["day", "night"], ["peak", "off_peak"]
THREE = ["morning_peak", "afternoon_peak", "rest"]


def numbers(text):
    return [Decimal(word.replace(",", ".")) for word in text.split()]


def rates(bill, *codes):
    return [line.rate for code in codes for line in bill.lines if line.code == code]


def power_of(group):
    return 10 if group[1:2] in ("1", "") else 100


@pytest.mark.parametrize(
    ("group", "zones", "printed"),
    [  # quality, variable by zone, fixed, transitional, subscription
        ("A21", ONE, "32,12  21,36  10,42 0,20 23,47"),
        ("A23", THREE, "32,12  11,10 11,10 11,10  13,02 0,20 23,47"),
        ("B21", ONE, "32,12  26,48  12,37 0,19 16,34"),
        ("B22", PEAKS, "32,12  27,55 27,55  12,37 0,19 16,34"),
        ("B23", THREE, "32,12  27,55 27,55 27,55  12,37 0,19 16,34"),
        ("C21", ONE, "0,0321  0,1412  17,40 0,08 7,83"),
        ("C22a", PEAKS, "0,0321  0,1412 0,1412  17,40 0,08 7,83"),
        ("C22b", DAY_NIGHT, "0,0321  0,1412 0,1412  17,40 0,08 7,83"),
        ("C23", THREE, "0,0321  0,1412 0,1412 0,1412  17,40 0,08 7,83"),
        ("C11", ONE, "0,0321  0,2443  7,33 0,08 3,12"),
        ("C12a", PEAKS, "0,0321  0,2886 0,1536  7,33 0,08 3,12"),
        ("C12b", DAY_NIGHT, "0,0321  0,3076 0,0958  7,33 0,08 3,12"),
        ("G11", ONE, "0,0321  0,2233  10,88 0,33 2,88"),
        ("G12", DAY_NIGHT, "0,0321  0,2427 0,0529  10,88 0,33 2,88"),
        ("G12w", DAY_NIGHT, "0,0321  0,2451 0,1029  10,88 0,33 2,88"),
        ("G12as", DAY_NIGHT, "0,0321  0,2233 0,2233  21,75 0,33 2,88"),
        ("R", ONE, "0,0321  0,4225  28,48 0,08"),
        ("B21em", ONE, "32,12  52,96  3,09 0,19 16,34"),
        ("C21em", ONE, "0,0321  0,2824  4,35 0,08 7,83"),
        ("C11em", ONE, "0,0321  0,4886  1,83 0,08 3,12"),
        ("C11s", ONE, "0,0321  0,1954  7,33 0,08 3,12"),
    ],
)
def test_stoen_rates(group, zones, printed):
    usage = metered(dict.fromkeys(zones, 1000), baseline_kwh=9999, hours=100)

    bill = stoen(group, usage, power_kw=power_of(group), phases=1)

    codes = ("quality", "network_variable", "network_fixed", "transitional", "subscription")
    assert rates(bill, *codes) == numbers(printed)
    # Rates of the A and B groups are per MWh, and the levies are everywhere.
    assert due(bill, "quality") == str(len(zones) * Decimal("32.12" if group[0] in "AB" else "32.10"))
    assert due(bill, "renewables") == str(len(zones) * Decimal("3.50"))
    assert due(bill, "cogeneration") == str(len(zones) * Decimal("3.00"))


@pytest.mark.parametrize(
    ("group", "three_phases"), [("G11", "17.59"), ("G12", "17.59"), ("G12w", "17.59"), ("G12as", "35.18")]
)
def test_stoen_household_rates_by_phases_cycle_and_yearly_use(group, three_phases):
    def charged(code, annual_kwh=0, **contract):
        kwh = dict.fromkeys(ONE if group == "G11" else DAY_NIGHT, 1)
        usage = metered(kwh, annual_kwh=annual_kwh, baseline_kwh=0)
        return due(stoen(group, usage, **{"phases": 1} | contract), code)

    for contract in ({"phases": 3}, {"metering": "semi_indirect"}, {"metering": "indirect"}):
        assert charged("network_fixed", **contract) == three_phases
    assert [charged("subscription", cycle=cycle) for cycle in ("12m", "6m")] == ["0.24", "0.48"]
    bands = {499: "0.02", 500: "0.10", 1200: "0.10", 1201: "0.33"}
    assert {kwh: charged("transitional", kwh) for kwh in bands} == bands


@pytest.mark.parametrize(("voltage", "amount"), [("high", "2.00"), ("medium", "1.90"), ("low", "0.80")])
def test_stoen_unmetered_transitional_rate_follows_the_voltage(voltage, amount):
    bill = stoen("R", {"hours": 1, "annual_kwh": 10}, power_kw=10, voltage=voltage)

    assert due(bill, "transitional") == amount


@pytest.mark.parametrize(("group", "zones"), [("A21", ONE), ("A23", THREE)])
def test_stoen_energy_intensive_transitional_rate(group, zones):
    bill = stoen(group, metered(dict.fromkeys(zones, 1)), power_kw=50_000, energy_intensive=True)

    assert due(bill, "transitional") == "3000.00"  # 50,000 × 0.06


@pytest.mark.parametrize(
    ("group", "zones", "month", "printed"),
    [  # energy by zone, subscription, system, variable by zone, fixed
        ("A23", THREE, 4, "170,00 280,00 90,44  125,99 49,17  35,32 40,75 29,28  9,89"),
        ("A23", THREE, 3, "170,37 280,38 90,60  125,99 49,17  36,21 41,98 29,77  9,89"),
        ("A22", PEAKS, 3, "225,00 105,64  111,83 49,17  100,58 47,22  9,89"),
        ("A21", ONE, 3, "146,22  127,47 49,17  62,54  9,89"),
        ("B23", THREE, 4, "170,20 280,00 91,41  124,71 49,17  55,50 70,47 38,71  9,94"),
        ("B23", THREE, 3, "171,21 281,34 91,82  124,71 49,17  57,69 72,66 40,91  9,94"),
        ("B22", PEAKS, 3, "229,47 108,97  113,38 49,17  110,35 52,40  9,94"),
        ("B21", ONE, 3, "148,43  95,24 49,17  97,99  9,94"),
        ("B11", ONE, 3, "150,34  38,09 49,17  88,06  4,04"),
        ("C21", ONE, 3, "0,1507  22,61 0,0492  0,1482  15,60"),
        ("C22a", PEAKS, 3, "0,2300 0,1135  24,12 0,0492  0,2429 0,1206  16,82"),
        ("C22b", DAY_NIGHT, 3, "0,1900 0,1002  24,12 0,0492  0,1483 0,0448  16,82"),
        ("C11", ONE, 3, "0,1666  4,45 0,0492  0,1910  1,96"),
        ("C12a", PEAKS, 3, "0,2397 0,1200  5,12 0,0492  0,2077 0,1040  1,96"),
        ("C12b", DAY_NIGHT, 3, "0,2046 0,1155  5,12 0,0492  0,1992 0,0660  2,27"),
        ("R", ONE, 3, "0,1470  4,52 0,0492  0,0917  2,27"),
        ("G11", ONE, 3, "0,1550  1,48 0,0492  0,1446  0,86"),
        ("G12", DAY_NIGHT, 3, "0,1650 0,1150  1,71 0,0492  0,1785 0,0126  3,28"),
    ],
)
def test_rze_rates(group, zones, month, printed):
    usage, period = metered(dict.fromkeys(zones, 1000), hours=100), (f"2002-0{month}-01", f"2002-0{month}-10")
    row = numbers(printed)
    energy, (subscription, system, *variable, fixed) = row[: len(zones)], row[len(zones) :]

    bill = rze(group, usage, period, power_kw=power_of(group), phases=1)

    assert rates(bill, "energy") == energy
    assert rates(bill, "network_variable") == [one + system for one in variable]
    assert rates(bill, "subscription", "network_fixed") == [subscription, fixed]
    assert all(line.gross for line in bill.lines)
    assert {line.unit for line in bill.lines if line.zone} == {"MWh" if group[0] in "AB" else "kWh"}
    assert any(line.unconfirmed for line in bill.lines) == (group == "C12b")


@pytest.mark.parametrize(
    ("contract", "g11", "g12"),
    [
        ({"phases": 3}, "2.22", "5.16"),
        ({"metering": "semi_indirect"}, "28.70", "34.52"),
        ({"metering": "indirect"}, "28.70", "34.52"),
    ],
)
def test_rze_household_fixed_rate_follows_the_metering(contract, g11, g12):
    assert due(rze("G11", metered(), **contract), "network_fixed") == g11
    assert due(rze("G12", metered({"day": 1, "night": 1}), **contract), "network_fixed") == g12


@pytest.mark.parametrize(
    ("group", "printed"), [("C21", "0,0097 0,0477 7,11 1,54"), ("C11", "0,0097 0,0913 1,56 1,54")]
)
def test_ruda_rates(group, printed):
    bill = ruda(group, metered(), power_kw=power_of(group))

    assert rates(bill, "quality", "network_variable", "network_fixed", "transitional") == numbers(printed)
    assert {line.code for line in bill.lines if line.unconfirmed} == {"transitional", "subscription"}
    december = ("2008-12-01", "2008-12-31")
    untried = refusal(rate, group, metered(), december, ["ruda-plaza-2008"], power_kw=power_of(group))
    assert untried.code == "missing_rate"


@pytest.mark.parametrize(
    ("group", "zones", "printed"),
    [  # price sets 1, 2 and 3
        ("B23", THREE, "348,00 361,00 263,00  328,00 341,00 243,00  290,67 303,67 205,67"),
        ("B21", ONE, "289,00 269,00 231,67"),
        ("C21", ONE, "299,00 279,00 241,67"),
        ("C11", ONE, "309,00 289,00 251,67"),
        ("R", ONE, "349,00 329,00 291,67"),
    ],
)
def test_srk_prices(group, zones, printed):
    usage = metered(dict.fromkeys(zones, 1000), hours=100)

    bills = [srk(group, usage, power_kw=power_of(group), price_set=code) for code in "123"]

    assert [line.amount for bill in bills for line in bill.lines] == numbers(printed)


@pytest.mark.parametrize("group", ["C21", "C11"])
def test_mpwik_prices(group):
    bill = mpwik(group, metered(), power_kw=power_of(group))

    assert (due(bill), str(bill.vat)) == ("193.70", "42.61")
