"""Made-up readings, the same for any given day however often they are asked for."""

import math
import random
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Max
from django.utils import translation

from taryfikator.billing.inputs.schedule import end_of_last_month
from taryfikator.common.periods import DAY, Period
from taryfikator.common.translation import show
from taryfikator.customers.models import Reading, Register
from taryfikator.customers.registers import MAX_DEMAND, register_name
from taryfikator.demo import is_demo
from taryfikator.demo.cast import ACCOUNTS, Account
from taryfikator.tariffs.bundled import bundled_tariffs

SHARES = {
    "all_day": 1,
    "day": 0.62,
    "night": 0.38,
    "peak": 0.3,
    "off_peak": 0.7,
    "morning_peak": 0.24,
    "afternoon_peak": 0.14,
    "rest": 0.62,
    "capacity_kwh": 0.55,
    "inductive_kvarh": 0.46,
    "capacitive_kvarh": 0.002,
}
# Nobody was at home last month, so the visitor's run has a problem to show.
NOT_READ = 7


class MadeUp(NamedTuple):
    account: Account
    code: str
    day: date
    value: Decimal

    @property
    def method(self) -> Reading.Method:
        return Reading.Method.PHYSICAL if self.account.serial % 3 == 1 else Reading.Method.REMOTE


def registers_of(account: Account) -> list[str]:
    version = bundled_tariffs()["stoen-2025"].version
    if version.group(account.group).unmetered:
        return []
    codes, power = list(version.calendar_of(account.group).zones), account.terms.get("power_kw", 0)
    codes += ["capacity_kwh"] * (power > 16) + [MAX_DEMAND] * (power > 40)
    return codes + ["inductive_kvarh", "capacitive_kvarh"] * account.group.startswith("B")


def made_up_readings(until: date) -> Iterator[MadeUp]:
    for account in ACCOUNTS:
        chance, used, codes = random.Random(account.serial), 0.0, registers_of(account)
        opening = chance.randrange(1000, 20_000)
        for month in [
            Period(account.start - DAY, account.start - DAY),
            *Period(account.start, until).by_month(),
        ]:
            if month.start >= account.start:
                season = 1 + 0.18 * math.cos((month.start.month - 1) * math.pi / 6)
                used += account.annual_kwh * month.days / 365 * season * chance.uniform(0.92, 1.08)
            demand = account.terms.get("power_kw", 0) * chance.uniform(0.75, 1.06)
            for code in codes:
                value = demand if code == MAX_DEMAND else (opening + used) * SHARES[code]
                yield MadeUp(account, code, month.end, Decimal(round(value)))


def load_readings(until: date) -> None:
    registers = Register.objects.values_list("meter__point__code", "code", "pk")
    ids = {(point, code): pk for point, code, pk in registers}
    Reading.objects.bulk_create(
        Reading(
            register_id=ids[one.account.point, one.code], date=one.day, value=one.value, method=one.method
        )
        for one in made_up_readings(until)
    )


def waiting_readings(today: date) -> list[MadeUp]:
    """Those up to the end of last month that are later than any stored."""
    if not is_demo():
        return []
    until = end_of_last_month(today)
    last = Reading.objects.filter(register__meter__point__code=ACCOUNTS[0].point).aggregate(day=Max("date"))[
        "day"
    ]
    if last and last >= until:
        return []
    return [
        one
        for one in made_up_readings(until)
        if one.day > (last or date.min) and (one.account.serial, one.day) != (NOT_READ, until)
    ]


def readings_file(today: date) -> bytes:
    """As Polish Excel would save it."""
    with translation.override("pl"):
        rows = [
            f"{one.account.point};{one.day:%d.%m.%Y};{show(register_name(one.code))};{one.value};{one.method.label}"
            for one in waiting_readings(today)
        ]
    return "\r\n".join(["PPE;Data odczytu;Strefa;Wskazanie;Rodzaj odczytu", *rows, ""]).encode("utf-8-sig")
