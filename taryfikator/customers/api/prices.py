"""`agreed-prices/`, `offers/` and `offer-prices/`."""

from typing import Any

import django_filters
from rest_framework import mixins, serializers

from taryfikator.common.api.fields import Number
from taryfikator.common.api.filters import IdFilter
from taryfikator.common.api.serializers import Row
from taryfikator.common.api.views import Rule, needs
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.customers.amending.agreed_prices import check_agreed_prices, check_offer_starts
from taryfikator.customers.api.customers import Editable
from taryfikator.customers.models import AgreedPrices, Offer, OfferPrices
from taryfikator.customers.models.prices import INDEX_FIELDS
from taryfikator.tariffs.market.api import per_mwh
from taryfikator.tariffs.market.models import MarketSeries

PRICES = ["valid_from", "prices", "series", *INDEX_FIELDS, "discount_percent", "excise_added", "trade_fee"]


def _rules(model: str, *, customers: bool = False) -> dict[str, Rule]:
    seeing = needs(f"customers.view_{model}", customers=customers)
    writes = {"create": "add", "partial_update": "change", "destroy": "delete"}
    return {"list": seeing, "retrieve": seeing} | {
        call: needs(f"customers.{verb}_{model}") for call, verb in writes.items()
    }


class SeriesCode(serializers.SlugRelatedField):
    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(serializers.SlugField().run_validation(data))


class DatedPricesSerializer(Row):
    prices = serializers.DictField(
        child=Number(), required=False, help_text="Net zł/kWh by zone. `all_day` serves a zone that has none."
    )
    series = SeriesCode(
        slug_field="code",
        queryset=MarketSeries.objects.all(),
        allow_null=True,
        required=False,
        help_text="The code of the market prices that the price follows.",
    )
    margin = per_mwh(required=False)
    floor = per_mwh(required=False)
    cap = per_mwh(required=False)
    average_floor = per_mwh(required=False)
    average_cap = per_mwh(required=False)

    def validate_prices(self, prices: dict[str, Any]) -> dict[str, str]:
        return {zone: f"{price:f}" for zone, price in prices.items()}


class AgreedPricesSerializer(DatedPricesSerializer):
    """What holds from `valid_from`. A value given beside an offer replaces that part of it."""

    class Meta:
        model = AgreedPrices
        fields = ["id", "contract", "offer", "valid_to", *PRICES]

    def update(self, instance: AgreedPrices, validated_data: dict[str, Any]) -> AgreedPrices:
        check_agreed_prices(super().update(instance, validated_data))
        return instance


class AgreedPricesFilter(django_filters.FilterSet):
    contract = IdFilter()
    offer = IdFilter()


class AgreedPricesList(mixins.DestroyModelMixin, Editable):
    """A contract's own prices, or its place on an offer."""

    queryset = AgreedPrices.objects.select_related("series")
    serializer_class = AgreedPricesSerializer
    filterset_class = AgreedPricesFilter
    owner = "contract__customer"
    rules = _rules("agreedprices", customers=True)


def _check_start(offer: Offer) -> None:
    """A refusal undoes the write's transaction."""
    check_offer_starts(offer, offer.dated_prices.values_list("valid_from", flat=True).first())


class OfferPricesSerializer(DatedPricesSerializer):
    """What holds for every contract on the offer from `valid_from`."""

    class Meta:
        model = OfferPrices
        fields = ["id", "offer", *PRICES]

    def update(self, instance: OfferPrices, validated_data: dict[str, Any]) -> OfferPrices:
        offer = instance.offer if instance.pk else validated_data["offer"]
        super().update(instance, validated_data)
        _check_start(offer)
        return instance


class OfferPricesFilter(django_filters.FilterSet):
    offer = IdFilter()


class OfferPricesList(mixins.DestroyModelMixin, Editable):
    """An offer's dated prices. New ones change it for all its contracts."""

    queryset = OfferPrices.objects.select_related("series")
    serializer_class = OfferPricesSerializer
    filterset_class = OfferPricesFilter
    rules = _rules("offerprices")

    def perform_destroy(self, instance: OfferPrices) -> None:
        instance.delete()
        _check_start(instance.offer)


class OfferSerializer(Row):
    class Meta:
        model = Offer
        fields = ["id", "name"]


class Offers(mixins.DestroyModelMixin, Editable):
    """Named offers. Their prices are under `offer-prices/`."""

    queryset = Offer.objects.all()
    serializer_class = OfferSerializer
    rules = _rules("offer")

    def perform_destroy(self, instance: Offer) -> None:
        if instance.agreed_prices.exists():
            raise Refusal("invalid_input", msg("Contracts are on this offer, so it cannot be deleted."))
        instance.delete()
