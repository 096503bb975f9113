"""`recipients/` and `sub-meters/`."""

import django_filters
from django.db.models import ProtectedError
from rest_framework import mixins

from taryfikator.common.api.filters import IdFilter
from taryfikator.common.api.serializers import Row
from taryfikator.common.api.views import needs
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.customers.api.customers import Editable
from taryfikator.customers.models import Recipient, SubMeter


class RecipientSerializer(Row):
    class Meta:
        model = Recipient
        fields = [
            "id", "customer", "name", "role", "nip", "internal_id", "street", "postcode", "city",
            *Recipient.POSTAL,
        ]  # fmt: skip


class RecipientFilter(django_filters.FilterSet):
    customer = IdFilter()


class Recipients(mixins.DestroyModelMixin, Editable):
    """Parts of a buyer that its invoices name, such as a municipality's schools."""

    queryset = Recipient.objects.all()
    serializer_class = RecipientSerializer
    filterset_class = RecipientFilter
    rules = {
        "list": needs("customers.view_recipient", customers=True),
        "retrieve": needs("customers.view_recipient", customers=True),
        "create": needs("customers.add_recipient"),
        "partial_update": needs("customers.change_recipient"),
        "destroy": needs("customers.delete_recipient"),
    }

    def perform_destroy(self, instance: Recipient) -> None:
        try:
            instance.delete()
        except ProtectedError:
            raise Refusal("not_allowed", msg("A contract still names this recipient.")) from None


class SubMeterSerializer(Row):
    class Meta:
        model = SubMeter
        fields = ["id", "point", "parent", "start", "end", "deducted"]


class SubMeterFilter(django_filters.FilterSet):
    point = IdFilter()
    parent = IdFilter()


class SubMeters(mixins.DestroyModelMixin, Editable):
    """Which point lies behind which. With `deducted`, the parent is billed net of it."""

    queryset = SubMeter.objects.all()
    serializer_class = SubMeterSerializer
    filterset_class = SubMeterFilter
    rules = {
        "list": needs("customers.view_submeter"),
        "retrieve": needs("customers.view_submeter"),
        "create": needs("customers.add_submeter"),
        "partial_update": needs("customers.change_submeter"),
        "destroy": needs("customers.delete_submeter"),
    }
