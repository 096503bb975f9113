from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.utils.translation import gettext_lazy as _

from taryfikator.common.messages import msg
from taryfikator.common.tables.cells import bad, to_number, to_text
from taryfikator.common.tables.model_columns import column_for, labelled
from taryfikator.common.tables.model_rows import update_row
from taryfikator.common.tables.reading import Column
from taryfikator.common.tables.sheets import Sheet
from taryfikator.customers.amending.agreed_prices import check_agreed_prices, price_label, priced_zones
from taryfikator.customers.models import AgreedPrices, Contract, Offer, OfferPrices
from taryfikator.customers.models.prices import INDEX_FIELDS, DatedPrices
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.market.storing import series_coded

PRICE = "price_"
FROM = ["od", "data od", "ważne od", "from"]


def _price_columns() -> list[Column]:
    return [
        *(Column(PRICE + zone, price_label(zone), to_number) for zone in priced_zones()),
        column_for(OfferPrices, "series", hint=_("Its code, such as rce.")),
        *(
            column_for(OfferPrices, name)
            for name in (*INDEX_FIELDS, "discount_percent", "excise_added", "trade_fee")
        ),
    ]


def _model_values(row: DatedPrices, values: Mapping[str, Any]) -> dict[str, Any]:
    """A zone that the file has no column for keeps its price, and an equal price keeps its digits."""
    prices, own = dict(row.prices), {}
    for name, value in values.items():
        zone = name.removeprefix(PRICE)
        if zone == name:
            own[name] = series_coded(value.lower()) if name == "series" and value else value
        elif value is None:
            prices.pop(zone, None)
        elif zone not in prices or Decimal(prices[zone]) != value:
            prices[zone] = f"{value:f}"
    return own | {"prices": prices}


def _exported(row: AgreedPrices | OfferPrices) -> dict[str, Any]:
    names = {"series": row.series and row.series.code, "offer": row.offer and row.offer.name}
    return labelled(row) | names | {PRICE + zone: Decimal(price) for zone, price in row.prices.items()}


class AgreedPricesSheet(Sheet):
    title = _("agreed prices")
    identity = ("contract", "valid_from")

    @cached_property
    def catalogue(self) -> StoredCatalogue:
        return StoredCatalogue()

    def columns(self) -> list[Column]:
        return [
            column_for(Contract, "number", key="contract", required=True, aliases=["umowa", "nr umowy"]),
            column_for(AgreedPrices, "valid_from", required=True, aliases=FROM),
            column_for(AgreedPrices, "valid_to", aliases=["do", "data do", "ważne do", "to"]),
            column_for(AgreedPrices, "offer", parse=to_text),
            *_price_columns(),
        ]

    def store(self, values: dict[str, Any]) -> str:
        number = values.pop("contract")
        if (contract := Contract.objects.filter(number=number).first()) is None:
            raise bad(msg("There is no contract %(number)s.", number=number))
        if name := values.get("offer"):
            values["offer"] = Offer.objects.filter(name=name).first()
            if values["offer"] is None:
                raise bad(msg("There is no offer “%(name)s”.", name=name[:100]))
        row = contract.agreed_prices.filter(valid_from=values["valid_from"]).first() or AgreedPrices(
            contract=contract
        )
        outcome = update_row(row, _model_values(row, values))
        check_agreed_prices(row, self.catalogue)
        return outcome

    def rows_of(self, queryset: Any) -> Iterator[dict[str, Any]]:
        for row in queryset.select_related("contract", "offer", "series").iterator(chunk_size=1000):
            yield _exported(row) | {"contract": row.contract.number}


class OfferSheet(Sheet):
    title = _("offers")
    identity = ("offer", "valid_from")

    def columns(self) -> list[Column]:
        return [
            column_for(OfferPrices, "offer", required=True, parse=to_text, aliases=["nazwa", "name"]),
            column_for(OfferPrices, "valid_from", required=True, aliases=FROM),
            *_price_columns(),
        ]

    def store(self, values: dict[str, Any]) -> str:
        name = values.pop("offer")
        offer = Offer.objects.filter(name=name).first() or Offer()
        update_row(offer, {"name": name})
        row = offer.dated_prices.filter(valid_from=values["valid_from"]).first() or OfferPrices(offer=offer)
        return update_row(row, _model_values(row, values))

    def rows_of(self, queryset: Any) -> Iterator[dict[str, Any]]:
        rows = OfferPrices.objects.filter(offer__in=queryset.values("pk")).select_related("offer", "series")
        return map(_exported, rows.order_by("offer__name", "valid_from"))
