"""A prosumer of each scheme: two read from registers, and one from a profile."""

import math
from datetime import date, datetime

import numpy as np

from taryfikator.common.messages import verbatim
from taryfikator.common.periods import DAY, WARSAW, Period, add_months, month_of
from taryfikator.customers.models import Contract, Reading
from taryfikator.customers.profiles import store_profile
from taryfikator.demo.cast import ACCOUNTS, FIRST_DAY
from taryfikator.demo.customers import add_contract
from taryfikator.demo.scenes import Stage
from taryfikator.tariffs.market.storing import series_coded, store_prices
from taryfikator.tariffs.rating.comparing import usual_shape
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.series import PriceSeries, quarters_in
from taryfikator.tariffs.rating.vocabulary import RCE, RCEM

ORDER = 35
MONTHLY, HOURLY, METERED = (
    ACCOUNTS[0]._replace(
        serial=serial, name=name, group=group, terms={"phases": 3, "installed_kw": kw} | terms
    )
    for serial, name, group, kw, terms in (
        (56, "Halina Słoneczna", "G11", 9, {"settlement": "net_billing_monthly"}),
        (57, "Marek Dachowy", "G11", 6, {"settlement": "net_billing_hourly", "excise_on_netted": True}),
        (58, "Teresa Opustowa", "G12", 4, {"settlement": "net_metering"}),
    )
)


def _sun(day: date) -> float:
    """From about 0.1 in December to 1 in June."""
    return 0.55 - 0.45 * math.cos((day.timetuple().tm_yday + 10) * 2 * math.pi / 365)


def _daylight(hour: float) -> float:
    return max(1 - ((hour - 12.5) / 6) ** 2, 0)


def before_history(stage: Stage) -> None:
    # They came from another system half a year ago, and the oldest deposit that it left has ended since.
    first = max(add_months(stage.history.day_after, -6), FIRST_DAY)
    days = Period(first, month_of(stage.history.day_after).end)
    monthly, hourly, metered = (
        add_contract(stage.operator, one._replace(start=first)) for one in (MONTHLY, HOURLY, METERED)
    )
    _read(monthly, days, all_day=(120, -70), export_kwh=(0, 1100))
    monthly.prosumer_openings.create(month=add_months(first, -11), value=310, left=240)
    monthly.prosumer_openings.create(month=add_months(first, -1), value=180, left="221.40")
    _read(metered, days, day=(190, -120), night=(110, -20), export_day=(0, 330), export_night=(0, 70))
    metered.prosumer_openings.create(month=add_months(first, -1), zone="day", kwh=140)
    _send_profile(hourly, days)
    _make_up_prices(days)


def _make_up_prices(days: Period) -> None:
    """Both fall as the sun rises, and at noon in summer RCE is below zero."""
    months = {month.start: round(480 - 300 * _sun(month.end)) for month in days.by_month()}
    quarters = {
        day: [round(520 - 560 * _sun(day) * _daylight(place / 4)) for place in range(quarters_in(day))]
        for day in days.each_day()
    }
    for code, prices in ((RCEM, {"months": months}), (RCE, {"days": quarters})):
        series = series_coded(code)
        series.name = f"PRZYKŁADOWE {series.name} (zmyślone)"
        series.save()
        store_prices(series=series, prices=parse(PriceSeries, prices), source=verbatim("Dane zmyślone"))


def _read(contract: Contract, days: Period, **registers: tuple[int, int]) -> None:
    """Each register counts so many kWh a month, and so many more in full sun."""
    meter, readings = contract.point.meters.get(), []
    for code, (always, in_sun) in registers.items():
        register, state = meter.registers.get_or_create(code=code)[0], 1000
        readings.append(Reading(register=register, date=days.start - DAY, value=state, method="remote"))
        for month in days.by_month():
            state += round(always + in_sun * _sun(month.start.replace(day=15)))
            readings.append(Reading(register=register, date=month.end, value=state, method="remote"))
    Reading.objects.bulk_create(readings)


def _send_profile(contract: Contract, days: Period) -> None:
    chance, shape = np.random.default_rng(82), usual_shape(days, household=True)
    moments = [datetime.fromtimestamp(hour * 3600, WARSAW) for hour in days.hours]
    daylight = np.array([_daylight(at.hour) * _sun(at.date()) for at in moments])
    used = shape * chance.integers(35, 60, len(shape))
    made = (daylight * chance.uniform(900, 3200, len(shape))).astype(np.int64)
    # Passing clouds make an hour both take and feed in.
    both_ways = np.minimum(used, made) // 4
    for channel, surplus in (("kwh", used - made), ("export_kwh", made - used)):
        values = np.maximum(surplus, 0) + both_ways
        store_profile(point=contract.point, channel=channel, start=moments[0], minutes=60, watt_hours=values)


def after_history(stage: Stage) -> None:
    login = stage.add_login("prosument", email="prosument@example.com")
    for account in (MONTHLY, HOURLY, METERED):
        login.portal_accesses.create(customer=Contract.objects.get(point__code=account.point).customer)
