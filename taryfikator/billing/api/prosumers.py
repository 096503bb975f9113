"""`prosumers/`: each prosumer's deposit and store, by the contract's id."""

from typing import Any

import django_filters
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from taryfikator.billing.prosumers.statement import prosumers, statement_of
from taryfikator.common.api.filters import IdFilter
from taryfikator.common.api.serializers import Row
from taryfikator.common.api.views import needs
from taryfikator.customers.api.access import CustomersResource
from taryfikator.customers.models import Contract
from taryfikator.tariffs.register.prosumer_shapes import DepositSerializer, StoreSerializer


class ProsumerSerializer(Row):
    class Meta:
        model = Contract
        fields = ["id", "number", "customer", "point"]


class ProsumerPeriodSerializer(serializers.Serializer):
    deposit = DepositSerializer(required=False)
    store = StoreSerializer(required=False)


class ProsumerStatementSerializer(serializers.Serializer):
    """The invoiced periods in order, as today's data gives them. Before the first, the opening balance."""

    until = serializers.DateField()
    awaits_correction = serializers.BooleanField(help_text="An invoice took or refunded another amount.")
    periods = ProsumerPeriodSerializer(many=True)


class ProsumerFilter(django_filters.FilterSet):
    customer = IdFilter()


class Prosumers(mixins.ListModelMixin, CustomersResource):
    """Contracts that have, or once had, a prosumer's scheme."""

    queryset = prosumers(Contract.objects.all())
    serializer_class = ProsumerSerializer
    filterset_class = ProsumerFilter
    rules = dict.fromkeys(("list", "retrieve"), needs("billing.view_document", customers=True))

    @extend_schema(responses=ProsumerStatementSerializer)
    def retrieve(self, request: Request, **named: Any) -> Response:
        """The deposit and the store, month by month."""
        return Response(
            ProsumerStatementSerializer(statement_of(self.get_object(), timezone.localdate())).data
        )
