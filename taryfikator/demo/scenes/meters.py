"""An hourly profile with a gap, a meter whose zones failed for a month, and two readings for the queue."""

from datetime import datetime
from decimal import Decimal

import numpy as np

from taryfikator.common.periods import WARSAW, Period, month_of
from taryfikator.customers.metering.readings import record_reading
from taryfikator.customers.models import Meter, Register
from taryfikator.customers.models.faults import MeterFault
from taryfikator.customers.profiles import store_profile
from taryfikator.demo.cast import ACCOUNTS, FIRST_DAY
from taryfikator.demo.customers import add_contract
from taryfikator.demo.readings import made_up_readings
from taryfikator.demo.scenes import Stage
from taryfikator.tariffs.rating.comparing import usual_shape
from taryfikator.tariffs.rating.profile import GAP

ORDER = 30
REMOTE = ACCOUNTS[0]._replace(serial=91, name="Irena Godzinowa", group="G11", terms={"phases": 3})
FAULTY, HALF_READ, MISREAD = ACCOUNTS[5], ACCOUNTS[1], ACCOUNTS[2]


def before_history(stage: Stage) -> None:
    # She charges a car at night, so another group would be cheaper.
    days = Period(FIRST_DAY, month_of(stage.history.day_after).end)
    shape = usual_shape(days, household=True)
    values = shape * np.random.default_rng(1).integers(25, 45, len(shape)) + 1500 * (shape <= 4)
    values[-200:-195] = GAP
    start = datetime.fromtimestamp(days.hours.start * 3600, WARSAW)
    point = add_contract(stage.operator, REMOTE).point
    store_profile(point=point, channel="kwh", start=start, minutes=60, watt_hours=values)
    month = month_of(stage.history.end)
    MeterFault.objects.create(
        meter=Meter.objects.get(point__code=FAULTY.point),
        kind=MeterFault.Kind.ZONES,
        start=month.start,
        end=month.end,
        note="Zatrzymany zegar sterujący",
    )


def after_history(stage: Stage) -> None:
    """Dated today, so that they hold back none of last month's bills."""
    states = {(one.account.point, one.code): one.value for one in made_up_readings(stage.today)}
    for account, code, divisor in ((HALF_READ, "day", 1), (MISREAD, "all_day", 10)):
        register = Register.objects.get(meter__point__code=account.point, code=code)
        value = Decimal(states[account.point, code] // divisor)
        record_reading(register=register, day=stage.today, value=value, method="customer")
