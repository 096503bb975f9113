"""`customers/` and `delivery-points/`."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils import timezone
from rest_framework import mixins, serializers

from taryfikator.common.api.filters import IdFilter, SearchFilter
from taryfikator.common.api.serializers import Row
from taryfikator.common.api.views import needs
from taryfikator.common.identifiers import compact_point_code, is_standard_point_code
from taryfikator.customers.api.access import CustomersResource
from taryfikator.customers.models import Contract, Customer, DeliveryPoint
from taryfikator.customers.preferences import with_usual_delivery


class Editable(
    mixins.ListModelMixin,
    mixins.RetrieveModelMixin,
    mixins.CreateModelMixin,
    mixins.UpdateModelMixin,
    CustomersResource,
):
    pass


class PointCodeFilter(django_filters.CharFilter):
    def filter(self, rows: QuerySet[DeliveryPoint], value: str) -> QuerySet[DeliveryPoint]:
        return super().filter(rows, compact_point_code(value or ""))


class CustomerSerializer(Row):
    class Meta:
        model = Customer
        fields = [
            "id", "number", "kind", "name", "nip", "pesel", "regon", "street", "postcode", "city", "email",
            "phone", "by_email", "vulnerable", "country", "tax_id", *Customer.POSTAL,
        ]  # fmt: skip
        extra_kwargs = {name: {"required": True} for name in ("street", "postcode", "city")}

    def create(self, validated_data: dict[str, Any]) -> Customer:
        return super().create(with_usual_delivery(validated_data, timezone.localdate()))


class CustomerFilter(django_filters.FilterSet):
    number = django_filters.CharFilter()
    nip = django_filters.CharFilter(help_text="Ten digits.")
    kind = django_filters.ChoiceFilter(choices=Customer.Kind.choices)
    search = SearchFilter("the name, number, identifiers or address")


class Customers(Editable):
    """People and businesses that hold contracts."""

    queryset = Customer.objects.all()
    serializer_class = CustomerSerializer
    filterset_class = CustomerFilter
    owner = "pk"
    rules = {
        "list": needs("customers.view_customer", customers=True),
        "retrieve": needs("customers.view_customer", customers=True),
        "create": needs("customers.add_customer"),
        "partial_update": needs("customers.change_customer"),
    }


class DeliveryPointSerializer(Row):
    ppe = serializers.CharField(source="code", max_length=40)
    standard_ppe = serializers.SerializerMethodField(help_text="False for an older code, or a mistyped one.")

    class Meta:
        model = DeliveryPoint
        fields = [
            "id", "ppe", "standard_ppe", "name", "street", "postcode", "city", "connection_group",
            "connection_power_kw", "loss_limit_percent",
        ]  # fmt: skip

    def get_standard_ppe(self, point: DeliveryPoint) -> bool:
        return is_standard_point_code(point.code)


class DeliveryPointFilter(django_filters.FilterSet):
    ppe = PointCodeFilter("code")
    customer = IdFilter(method="of_customer", help_text="Points where this customer has or had a contract.")
    search = SearchFilter("the PPE, description or address")

    def of_customer(self, points: QuerySet[DeliveryPoint], name: str, pk: int) -> QuerySet[DeliveryPoint]:
        # A customer must not learn who held the point before.
        held = self.request.parser_context["view"].held
        contracts = Contract.objects.filter(customer=pk)
        return points.filter(pk__in=contracts.values("point")) if not held or pk in held else points.none()


class DeliveryPoints(Editable):
    """Places where energy is taken."""

    queryset = DeliveryPoint.objects.all()
    serializer_class = DeliveryPointSerializer
    filterset_class = DeliveryPointFilter
    rules = {
        "list": needs("customers.view_deliverypoint", customers=True),
        "retrieve": needs("customers.view_deliverypoint", customers=True),
        "create": needs("customers.add_deliverypoint"),
        "partial_update": needs("customers.change_deliverypoint"),
    }

    def own(self, rows: QuerySet[DeliveryPoint]) -> QuerySet[DeliveryPoint]:
        return rows.filter(pk__in=Contract.objects.filter(customer__in=self.held).values("point"))
