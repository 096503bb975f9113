"""An offer that changes in 2026, a bakery's own prices, and a laundry that follows a made-up exchange."""

from datetime import date, datetime
from decimal import Decimal

import numpy as np

from taryfikator.common.messages import verbatim
from taryfikator.common.periods import DAY, WARSAW, Period, month_of
from taryfikator.customers.models import Contract, Offer
from taryfikator.customers.profiles import store_profile
from taryfikator.demo.cast import ACCOUNTS, FIRST_DAY
from taryfikator.demo.customers import add_contract
from taryfikator.demo.scenes import Stage
from taryfikator.tariffs.market.models import MarketSeries
from taryfikator.tariffs.market.storing import store_prices
from taryfikator.tariffs.rating.comparing import usual_shape
from taryfikator.tariffs.rating.series import PriceSeries, quarters_in

ORDER = 32
BAKERY, ON_THE_OFFER = 25, (26, 27)
LAUNDRY = ACCOUNTS[25]._replace(serial=71, name="Pralnia Dynamiczna Sp. z o.o.", terms={"power_kw": 14})


def before_history(stage: Stage) -> None:
    offer = Offer.objects.create(name="PRZYKŁADOWA oferta dla firm")
    for day, price in ((FIRST_DAY, "0.5890"), (date(2026, 1, 1), "0.5490")):
        offer.dated_prices.create(valid_from=day, prices={"all_day": price}, trade_fee=Decimal(25))
    for number, discount in zip(ON_THE_OFFER, (None, Decimal(5)), strict=True):
        _contract(number).agreed_prices.create(valid_from=FIRST_DAY, offer=offer, discount_percent=discount)
    _contract(BAKERY).agreed_prices.create(
        valid_from=FIRST_DAY, prices={"day": "0.6120", "night": "0.4180"}, excise_added=True
    )
    days = Period(FIRST_DAY, month_of(stage.history.day_after).end)
    laundry = add_contract(stage.operator, LAUNDRY)
    laundry.agreed_prices.create(
        valid_from=FIRST_DAY,
        series=_exchange(Period(FIRST_DAY, stage.today - DAY)),
        margin=Decimal("85.00"),
        floor=Decimal(0),
        cap=Decimal(1500),
        excise_added=True,
    )
    shape = usual_shape(days, household=False)
    store_profile(
        point=laundry.point,
        channel="kwh",
        start=datetime.fromtimestamp(days.hours.start * 3600, WARSAW),
        minutes=60,
        watt_hours=shape * np.random.default_rng(2).integers(150, 250, len(shape)),
    )


def _contract(serial: int) -> Contract:
    return Contract.objects.get(number=f"U/2025/{serial:03}")


def _exchange(period: Period) -> MarketSeries:
    """Cheap at noon in summer, and dear in the evening."""
    series = MarketSeries.objects.create(
        code="przyklad", name="PRZYKŁADOWE ceny giełdowe (zmyślone)", step=MarketSeries.Step.QUARTER
    )
    chance, days = np.random.default_rng(3), {}
    for day in period.each_day():
        hours = np.arange(quarters_in(day)) / 4
        sun = chance.uniform(0.3, 1) * (560 - 70 * abs(day.month - 6.5)) * np.exp(-((hours - 13) ** 2) / 14)
        evening = chance.uniform(150, 420) * np.exp(-((hours - 19) ** 2) / 4)
        grosze = (chance.uniform(370, 470) - sun + evening + chance.normal(0, 8, len(hours))) * 100
        days[day] = tuple(Decimal(one).scaleb(-2) for one in grosze.astype(int).tolist())
    store_prices(series=series, prices=PriceSeries(days=days), source=verbatim("Dane zmyślone"))
    return series
