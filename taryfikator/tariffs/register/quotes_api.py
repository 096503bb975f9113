"""`/api/v1/quotes/`: the requests and answers of the `quote` command, under published versions."""

from typing import Any, Literal

from drf_spectacular.utils import OpenApiExample, PolymorphicProxySerializer, extend_schema
from pydantic import create_model
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from taryfikator.common.api.errors import ErrorSerializer
from taryfikator.common.api.throttling import Calculations
from taryfikator.common.translation import show
from taryfikator.tariffs.rating.quotes import EVENTS, BillRequest, Heading, answer, quote
from taryfikator.tariffs.register.prosumer_shapes import DepositSerializer, StoreSerializer
from taryfikator.tariffs.register.published import published_catalogue

EXAMPLE = {
    "kind": "bill",
    "tariffs": ["stoen-2025"],
    "group": "G12",
    "period": {"start": "2025-09-01", "end": "2025-09-30"},
    "contract": {"phases": 3},
    "usage": {"kwh": {"day": 180, "night": 95}, "annual_kwh": 3100},
}


def _request_shape(kind: Any, facts: Any) -> Any:
    only: Any = Literal[kind]
    return create_model(f"{kind.title()}Quote", __base__=(facts, Heading), kind=(only, ...))


def _number(**options: Any) -> serializers.Field:
    return serializers.CharField(help_text="An exact decimal number.", **options)


class QuoteLineSerializer(serializers.Serializer):
    code = serializers.CharField()
    zone = serializers.CharField(allow_null=True)
    name = serializers.CharField()
    start = serializers.DateField()
    end = serializers.DateField()
    quantity = _number()
    unit = serializers.CharField()
    rate = _number()
    amount = _number()
    includes_vat = serializers.BooleanField()
    vat_rate = _number(allow_null=True)
    tariff = serializers.CharField()
    clause = serializers.CharField()
    explanation = serializers.CharField()
    unconfirmed = serializers.BooleanField()


class QuoteVatSerializer(serializers.Serializer):
    rate = _number(allow_null=True)
    net = _number()
    vat = _number()
    gross = _number()


class QuoteExciseSerializer(serializers.Serializer):
    kwh = _number()
    rate = _number()
    amount = _number()


class QuoteSerializer(serializers.Serializer):
    """The answer to a request for a quote."""

    lines = QuoteLineSerializer(many=True)
    net = _number()
    vat = _number()
    gross = _number()
    vat_rates = QuoteVatSerializer(many=True)
    excise = QuoteExciseSerializer(many=True)
    to_pay = _number()
    deposit = DepositSerializer(required=False)
    store = StoreSerializer(required=False)
    warnings = serializers.ListField(child=serializers.CharField())


class Quotes(APIView):
    """Prices one request and stores nothing. It needs no login."""

    authentication_classes = ()
    permission_classes = ()
    throttle_classes = (Calculations,)

    @extend_schema(
        request=PolymorphicProxySerializer(
            "QuoteRequest",
            [_request_shape(kind, facts) for kind, facts in {"bill": BillRequest, **EVENTS}.items()],
            resource_type_field_name=None,
        ),
        responses={200: QuoteSerializer, "4XX": ErrorSerializer},
        examples=[OpenApiExample("A month in G12", EXAMPLE, request_only=True)],
    )
    def post(self, request: Request) -> Response:
        return Response(answer(quote(request.data, published_catalogue()), show))
