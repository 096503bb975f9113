"""Prosumers under a made-up tariff: energy at 0.50 zł (0.40 at night), and 10 zł a month."""

from datetime import date
from decimal import Decimal

from taryfikator.billing.documents.models import Settlement
from taryfikator.common.messages import verbatim
from taryfikator.common.periods import DAY, add_months, month_of
from taryfikator.customers.metering.readings import store_reading
from taryfikator.tariffs.files.tariff_file import read_tariff
from taryfikator.tariffs.installing import install
from taryfikator.tariffs.market.storing import series_coded, store_prices
from taryfikator.tariffs.models import Tariff
from taryfikator.tariffs.rating.series import PriceSeries
from tests.factories import correct, day, issue, make_contract, read
from tests.new_law import EXAMPLES

VILLAGE = read_tariff((EXAMPLES / "village-2024.yaml").read_bytes())
JUNE = date(2025, 6, 1)


def prosumer(issuer, settlement="net_billing_monthly", group="G11", start=JUNE, **options):
    if not Tariff.objects.filter(slug="village").exists():
        install(VILLAGE)
    return make_contract(
        issuer, group, start, distribution="village", sale="village", settlement=settlement, **options
    )


def read_months(contract, **used):
    """Each register starts at 0, and is read at the end of each month for which it has a number of kWh."""
    for code, months in used.items():
        first = contract.first_billed_day
        read(contract, first - DAY, **{code: 0})
        for count in range(len(months)):
            read(contract, month_of(add_months(first, count)).end, **{code: sum(months[: count + 1])})


def mend_reading(contract, code, on, value):
    register = contract.point.meters.last().registers.get(code=code)
    store_reading(register=register, day=day(on), value=Decimal(value), method="physical", user=None)


def publish(code="rcem", **prices):
    store_prices(
        series=series_coded(code), prices=PriceSeries(**prices), source=verbatim("test"), corrects=True
    )


def publish_months(*prices, first=JUNE):
    publish(months={add_months(first, count): price for count, price in enumerate(prices)})


def correct_flagged(on):
    return issue(correct(since=None, until=on), on)


def in_force(contract):
    return list(Settlement.objects.in_force().filter(contract=contract).order_by("start"))


def ledger(contract, *kinds):
    entries = contract.customer.ledger_entries.filter(kind__in=kinds).order_by("pk")
    return [str(entry.amount) for entry in entries]


def balance(contract):
    return sum(entry.amount for entry in contract.customer.ledger_entries.all())
