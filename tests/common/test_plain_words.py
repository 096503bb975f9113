from decimal import Decimal

import pytest
from django.template import Context, Template
from django.utils import translation

from taryfikator.common.messages import join, msg, verbatim
from taryfikator.common.translation import show
from taryfikator.tariffs.market.models import MarketSeries


def shown(filters, value, language="en"):
    with translation.override(language):
        return Template("{% load spelling %}{{ value|" + filters + " }}").render(Context({"value": value}))


def test_pages_leave_out_the_field_names_that_the_api_gives():
    message = msg("Group %(group)s needs the contracted power (power_kw).", group="C11")

    assert shown("show", message.to_json()) == "Group C11 needs the contracted power."
    assert shown("show", message, "pl") == "Grupa C11 wymaga mocy umownej."
    assert "(power_kw)" in show(message)
    assert shown("show", verbatim("Hall (north_gate)")) == "Hall (north_gate)"


@pytest.mark.parametrize(("code", "name"), [("tge", "TGe24"), ("gone", "gone")])
def test_a_series_of_prices_is_shown_by_its_name(db, code, name):
    MarketSeries.objects.create(code="tge", name="TGe24", step="month")
    step = msg("The price of the series “%(name)s”: %(price)s zł/MWh.", name=code, price=Decimal(400))

    assert f"series “{name}”: 400" in shown("show", join([step, verbatim("More.")]).to_json())


@pytest.mark.parametrize(
    ("price", "text"), [("25", "25,00"), ("2.5", "2,50"), ("0.2233", "0,2233"), (None, "")]
)
def test_a_price_has_at_least_its_grosze(price, text):
    assert shown("with_grosze|number", price, "pl") == text
