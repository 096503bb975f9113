"""`price-series/`, `market-prices/` and `price-versions/`. All need a login: the exchange's prices are not public."""

from decimal import Decimal
from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from taryfikator.common.api.fields import Day, Number
from taryfikator.common.api.filters import DayFilter
from taryfikator.common.api.serializers import Row, Strict
from taryfikator.common.api.views import Resource, needs
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.tariffs.market.models import MarketSeries, PriceVersion, StoredPrices
from taryfikator.tariffs.market.stored import rows_in_force
from taryfikator.tariffs.market.storing import series_coded, store_prices, undo_version
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.series import MOST_ZL_PER_MWH, PriceSeries

MOST_DAYS = 400
SEEING, STORING = needs("tariffs.view_marketseries"), needs("tariffs.add_priceversion")


def per_mwh(**options: Any) -> Number:
    return Number(least=-MOST_ZL_PER_MWH, most=MOST_ZL_PER_MWH, allow_null=True, **options)


class MarketSeriesSerializer(Row):
    class Meta:
        model = MarketSeries
        fields = ["id", "code", "name", "step"]


class PriceSeriesList(mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.CreateModelMixin, Resource):
    """Named series of market prices. `rce` and `rcem` are made when their first prices are stored."""

    queryset = MarketSeries.objects.all()
    serializer_class = MarketSeriesSerializer
    rules = {"list": SEEING, "retrieve": SEEING, "create": needs("tariffs.add_marketseries")}


class PriceVersionSerializer(Row):
    series = serializers.CharField(source="series.code", read_only=True)

    class Meta:
        model = PriceVersion
        fields = ["id", "series", "number", "stored_at", "source", "start", "end", "added", "corrected"]


class PriceVersionFilter(django_filters.FilterSet):
    series = django_filters.CharFilter("series__code")


class PriceVersions(mixins.ListModelMixin, mixins.RetrieveModelMixin, Resource):
    """Each import or entry that changed a series."""

    queryset = PriceVersion.objects.select_related("series")
    serializer_class = PriceVersionSerializer
    filterset_class = PriceVersionFilter
    rules = {"list": SEEING, "retrieve": SEEING, "undo": STORING}

    @extend_schema(request=None)
    @action(["post"], True)
    def undo(self, request: Request, pk: str) -> Response:
        """Puts back the prices from before it. The answer is the version that does so."""
        return self.answer(undo_version(version=self.get_object(), user=request.user))


class DayPricesSerializer(Strict):
    day = Day(help_text="In a monthly series, the month's first day.")
    prices = serializers.ListField(
        child=per_mwh(),
        min_length=1,
        max_length=100,
        help_text="In zł/MWh: the day's 92, 96 or 100 quarters, or the month's one price. Null is a gap.",
    )


class NewPricesSerializer(Strict):
    series = serializers.CharField(max_length=40, help_text="Its code.")
    days: Any = serializers.ListSerializer(child=DayPricesSerializer(), min_length=1, max_length=MOST_DAYS)
    corrects = serializers.BooleanField(default=False, help_text="Lets a stored price be changed.")


class PricesStoredSerializer(serializers.Serializer):
    version = PriceVersionSerializer(allow_null=True, help_text="Null if nothing was new.")


class MarketPricesSerializer(serializers.Serializer):
    """The prices in force for a day or a month, in zł/MWh."""

    id = serializers.IntegerField()
    series = serializers.CharField(source="version.series.code")
    version = serializers.IntegerField(source="version.number")
    day = Day()
    prices = serializers.SerializerMethodField()

    def get_prices(self, row: StoredPrices) -> list[str | None]:
        return [price or None for price in row.prices.split(";")]


class MarketPricesFilter(django_filters.FilterSet):
    series = django_filters.CharFilter("version__series__code")
    since = DayFilter("day", "gte")
    until = DayFilter("day", "lte")


class MarketPricesList(mixins.ListModelMixin, Resource):
    """Market prices as they now stand."""

    queryset = rows_in_force().select_related("version__series")
    serializer_class = MarketPricesSerializer
    filterset_class = MarketPricesFilter
    rules = {"list": SEEING, "create": STORING}

    @extend_schema(request=NewPricesSerializer, responses={201: PricesStoredSerializer})
    def create(self, request: Request) -> Response:
        """Stores what is new as one version. A null leaves a stored price alone."""
        given = self.given(NewPricesSerializer)
        days: dict[Any, list[Decimal | None]] = {}
        for one in given["days"]:
            if days.setdefault(one["day"], one["prices"]) != one["prices"]:
                raise Refusal("invalid_input", msg("%(value)s is listed twice", value=one["day"]))
        months = {day: days.pop(day)[0] for day in list(days) if len(days[day]) == 1}
        version = store_prices(
            series=series_coded(given["series"]),
            prices=parse(PriceSeries, {"days": days, "months": months}),
            source=msg("sent by the API"),
            corrects=given["corrects"],
            user=request.user,
        )
        return Response(PricesStoredSerializer({"version": version}).data, status.HTTP_201_CREATED)
