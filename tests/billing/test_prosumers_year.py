"""One prosumer of each scheme from June 2025 to July 2026, with a corrected reading and a corrected price.

The expected figures come from the small models here, which follow the statute and share no code with the product.
The amounts that are written out were worked by hand, and check the models too.
"""

from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal

import numpy as np

from taryfikator.billing.prosumers.statement import statement_of
from taryfikator.common.periods import WARSAW, Period
from taryfikator.customers.profiles import store_profile
from tests.factories import bill, faults
from tests.prosumers import (
    JUNE,
    balance,
    correct_flagged,
    in_force,
    ledger,
    mend_reading,
    prosumer,
    publish,
    publish_months,
    read_months,
)

YEAR = Period(JUNE, date(2026, 7, 31))
TODAY = date(2026, 8, 20)
VAT = Decimal("1.23")


def rounded(amount, unit="0.01"):
    return Decimal(amount).quantize(Decimal(unit), ROUND_HALF_UP)


def model_deposit(taken, values, refund_share, opening=()):
    """Each month's gross, added, used, refunded, lapsed and left. `opening` has a month's number, value and rest."""
    parts, rows = [list(one) for one in opening], []
    for month, (kwh, value) in enumerate(zip(taken, values, strict=True)):
        added, owed, used = rounded(value * VAT), rounded(kwh * Decimal("0.50") * VAT), 0
        parts.append([month, value, added])
        for part in parts:
            paid = min(part[2], owed - used)
            part[2], used = part[2] - paid, used + paid
        _, worth, rest = parts.pop(0) if parts[0][0] == month - 12 else (0, 0, 0)
        refunded = min(rest, rounded(worth * refund_share))
        gross = rounded((kwh * Decimal("0.84") + 10) * VAT)
        rows.append((gross, added, used, refunded, rest - refunded, sum(part[2] for part in parts)))
    return rows


def check_deposit(contract, rows):
    months = statement_of(contract, TODAY).balances["deposit"]["months"]
    flows = [
        tuple(Decimal(one[name]) for name in ("added", "used", "refunded", "lapsed", "left"))
        for one in months
    ]
    assert flows == [row[1:] for row in rows]
    invoiced = [
        (one.document.gross_after, *(Decimal(one.results["deposit"][name]) for name in ("used", "refunded")))
        for one in in_force(contract)
    ]
    assert invoiced == [(row[0], row[2], row[3]) for row in rows]
    assert balance(contract) == sum(row[0] - row[2] - row[3] for row in rows)


def corrected_months(documents):
    return sorted(f"{one.start:%Y-%m}" for one in documents)


def test_monthly_net_billing(issuer, set_today):
    set_today(TODAY)
    taken = [40, 40, 40, 40, 60, 60, 60, 60, 60, 60, 40, 40, 40, 40]
    fed_in = [2000, 1500, 900, 411, 97, 0, 0, 13, 120, 333, 707, 1000, 1300, 1200]
    prices = [
        200,
        300,
        "214.68",
        "279.71",
        "340.84",
        380,
        460,
        "551.96",
        "339.01",
        "191.95",
        130,
        190,
        270,
        260,
    ]

    def model():
        values = [rounded(kwh * Decimal(price) / 1000) for kwh, price in zip(fed_in, prices, strict=True)]
        return model_deposit(
            taken[: len(in_force(contract))], values[: len(in_force(contract))], Decimal("0.2")
        )

    contract = prosumer(issuer)
    read_months(contract, all_day=taken, export_kwh=fed_in)
    publish_months(*prices)
    bill("2025-06-30", "2025-07-12")
    bill("2026-02-28", "2026-03-12")
    check_deposit(contract, model())

    # 30 kWh of November were really October's.
    mend_reading(contract, "all_day", "2025-10-31", 250)
    taken[4:6] = 90, 30
    assert corrected_months(correct_flagged("2026-03-20")) == ["2025-10", "2025-11"]
    bill("2026-07-31", "2026-08-12")
    check_deposit(contract, model())
    # June's 492.00 paid for 640 kWh, or 393.60. A fifth of its 400.00 comes back, and a fifth of July's 450.00.
    assert ledger(contract, "deposit_refund") == ["-80.00", "-90.00"]

    # At 170 zł/MWh June gives 418.20, which leaves 24.60. No other invoice's money changes.
    publish_months(170)
    prices[0] = 170
    assert corrected_months(correct_flagged("2026-08-20")) == ["2026-06"]
    check_deposit(contract, model())
    assert ledger(contract, "deposit_refund") == ["-80.00", "-90.00", "55.40"]
    assert faults() == []


def test_hourly_net_billing(issuer, set_today):
    """Each hour takes the same. Two hours a day feed in, and half of the second has a negative price."""
    set_today(TODAY)
    months = list(YEAR.by_month())
    taken_wh = [100, 100, 100, 100, 300, 400, 500, 500, 400, 300, 100, 100, 100, 100]
    surplus_wh = [9000, 8000, 7000, 4000, 2000, 500, 0, 0, 1500, 3000, 6000, 8000, 9000, 9000]
    prices = [200, 310, 250, 280, 340, 380, 460, 550, 340, 190, 130, 190, 270, 260]

    def moments(days):
        return [datetime.fromtimestamp(hour * 3600, WARSAW) for hour in days.hours]

    def store(number):
        hours = moments(months[number])
        fed_in = [(taken_wh[number] + surplus_wh[number]) * (at.hour in (11, 12)) for at in hours]
        for channel, values in (("kwh", [taken_wh[number]] * len(hours)), ("export_kwh", fed_in)):
            store_profile(
                point=contract.point, channel=channel, start=hours[0], minutes=60, watt_hours=np.array(values)
            )

    def quarters(number):
        price, days = prices[number], months[number].each_day()
        hours = {11: [price] * 4, 12: [price, price, -50, -50]}
        return {
            day: [one for at in moments(Period(day, day)) for one in hours.get(at.hour, [999] * 4)]
            for day in days
        }

    def model():
        taken = [
            rounded(Decimal((len(month.hours) - 2 * month.days) * wh) / 1000, "1")
            for month, wh in zip(months, taken_wh, strict=True)
        ]
        values = [
            rounded(month.days * wh * price * Decimal("1.5") / 10**6)
            for month, wh, price in zip(months, surplus_wh, prices, strict=True)
        ]
        return model_deposit(taken, values, Decimal("0.3"), [(-12, Decimal(100), Decimal(100))])

    contract = prosumer(issuer, "net_billing_hourly")
    contract.prosumer_openings.create(month=date(2024, 6, 1), value=100, left=100)
    for number in range(14):
        store(number)
    publish("rce", days={day: own for number in range(14) for day, own in quarters(number).items()})
    bill("2026-07-31", "2026-08-12")
    check_deposit(contract, model())
    # The old system's 100.00 paid for June's 66 kWh, or 40.59, and 30% of it came back.
    assert ledger(contract, "deposit_refund") == ["-30.00"]

    # Summer's deposit runs out in December, so that is the invoice which a change in summer reaches.
    surplus_wh[2] = 5000
    store(2)
    assert corrected_months(correct_flagged("2026-08-15")) == ["2025-12"]
    check_deposit(contract, model())

    # 31 days × 8 kWh × 1.5 × 10 zł/MWh is 3.72 more: 119.04 and not 115.32 before the factor.
    prices[1] = 320
    publish("rce", days=quarters(1))
    [correction] = correct_flagged("2026-08-20")
    assert (correction.start, str(correction.gross), str(correction.to_pay)) == (
        date(2025, 12, 1),
        "0.00",
        "-4.58",
    )
    check_deposit(contract, model())
    assert faults() == []


def model_store(taken, fed_in):
    """Each month's gross, and the kWh that lapsed and are left. Both arguments are by zone."""
    parts, rows = [], []
    for month in range(14):
        parts += [[month, zone, rounded(fed_in[zone][month] * Decimal("0.8"), "1")] for zone in taken]
        due = {zone: taken[zone][month] for zone in taken}
        for own_zone_only in (True, False):
            for zone in ("day", "night"):
                for part in parts:
                    if part[1] == zone or not own_zone_only:
                        covered = min(part[2], due[zone])
                        part[2], due[zone] = part[2] - covered, due[zone] - covered
        lapsed = sum(part[2] for part in parts if part[0] == month - 12)
        parts = [part for part in parts if part[0] > month - 12]
        everything = taken["day"][month] + taken["night"][month]
        net = (
            due["day"] * Decimal("0.83") + due["night"] * Decimal("0.53") + everything * Decimal("0.01") + 10
        )
        rows.append((rounded(net * VAT), lapsed, sum(part[2] for part in parts)))
    return rows


def test_net_metering(issuer, set_today):
    set_today(TODAY)
    taken = {
        "day": [50, 50, 50, 60, 90, 120, 150, 150, 120, 90, 60, 50, 50, 50],
        "night": [40, 40, 40, 50, 70, 90, 110, 110, 90, 70, 50, 40, 40, 40],
    }
    fed_in = {
        "day": [3000, 101, 97, 83, 41, 7, 0, 3, 20, 111, 333, 500, 600, 600],
        "night": [25, 13, 9, 2, 0, 0, 0, 0, 0, 1, 6, 11, 20, 20],
    }

    def check():
        rows, months = model_store(taken, fed_in), statement_of(contract, TODAY).balances["store"]["months"]
        assert [(one["lapsed_kwh"], one["left_kwh"]) for one in months] == [row[1:] for row in rows]
        assert [one.document.gross_after for one in in_force(contract)] == [row[0] for row in rows]
        assert balance(contract) == sum(row[0] for row in rows)
        return rows

    contract = prosumer(issuer, "net_metering", "G12", installed_kw=8)
    read_months(contract, **taken, export_day=fed_in["day"], export_night=fed_in["night"])
    bill("2026-07-31", "2026-08-12")
    # June's 2400 kWh of the day covered 1090 by day and 840 by night, less the night's own 70.
    assert check()[12][1] == 540

    # Only 500 kWh were fed in that June, so every later reading was too high, and winter has to be paid for.
    fed_in["day"][0] = 500
    for number, month in enumerate(YEAR.by_month()):
        mend_reading(contract, "export_day", month.end, sum(fed_in["day"][: number + 1]))
    assert corrected_months(correct_flagged("2026-08-15")) == [
        "2025-11",
        "2025-12",
        "2026-01",
        "2026-02",
        "2026-03",
    ]
    assert check()[12][1] == 0

    # The store is counted in kWh, so no price touches it.
    publish_months(200)
    publish_months(170)
    assert correct_flagged("2026-08-20") == []
    assert faults() == []
