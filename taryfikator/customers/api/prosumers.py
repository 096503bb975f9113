"""`prosumer-openings/`: what another system left of a deposit or a store."""

import django_filters
from rest_framework import mixins, serializers

from taryfikator.common.api.filters import IdFilter
from taryfikator.common.api.serializers import Row
from taryfikator.common.api.views import needs
from taryfikator.customers.api.customers import Editable
from taryfikator.customers.models import ProsumerOpening
from taryfikator.tariffs.rating.vocabulary import ZONES


class ProsumerOpeningSerializer(Row):
    """Net-billing gives `value` and `left`, and net-metering `kwh`. `month` is any day of it."""

    zone = serializers.ChoiceField(list(ZONES), required=False, allow_blank=True)

    class Meta:
        model = ProsumerOpening
        fields = ["id", "contract", "month", "value", "left", "zone", "kwh"]


class ProsumerOpeningFilter(django_filters.FilterSet):
    contract = IdFilter()


class ProsumerOpenings(mixins.DestroyModelMixin, Editable):
    """A month's unused deposit or stored energy, as it stood on the contract's first billed day."""

    queryset = ProsumerOpening.objects.all()
    serializer_class = ProsumerOpeningSerializer
    filterset_class = ProsumerOpeningFilter
    owner = "contract__customer"
    rules = {
        "list": needs("customers.view_prosumeropening", customers=True),
        "retrieve": needs("customers.view_prosumeropening", customers=True),
        "create": needs("customers.add_prosumeropening"),
        "partial_update": needs("customers.change_prosumeropening"),
        "destroy": needs("customers.delete_prosumeropening"),
    }
