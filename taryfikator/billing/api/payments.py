"""`payments/` and `balances/`."""

from collections.abc import Sequence
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from taryfikator.billing.ledger.accounts import issuers_for
from taryfikator.billing.ledger.balances import OpenItem, open_items, total_of
from taryfikator.billing.ledger.entries import NOTE_LENGTH, record_payment, reverse_entry
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.common.api.fields import LARGEST_ID, Day, Number, Slug
from taryfikator.common.api.filters import DayFilter, FlagFilter, IdFilter
from taryfikator.common.api.serializers import Row, Strict
from taryfikator.common.api.views import needs
from taryfikator.customers.api.access import CustomersResource
from taryfikator.customers.api.contracts import issuer_field
from taryfikator.customers.models import Customer
from taryfikator.tariffs.models import Company

MOST_INVOICES = 100


class PaidIn(Number):
    """The ledger keeps a payment as a negative amount."""

    def to_representation(self, value: Any) -> str:
        return super().to_representation(abs(value))


class PaymentSerializer(Row):
    issuer = Slug(read_only=True)
    amount = PaidIn()
    unallocated = PaidIn(source="remaining", help_text="The part that settles nothing yet.")
    paid_on = Day(source="value_on")
    reversed_on = Day(source="reversal.booked_on", allow_null=True)
    note = serializers.SerializerMethodField(help_text="Null for a customer's login.")

    class Meta:
        model = LedgerEntry
        fields = [
            "id", "customer", "issuer", "amount", "unallocated", "paid_on", "booked_on", "reversed_on", "note",
        ]  # fmt: skip

    def get_note(self, payment: LedgerEntry) -> str | None:
        return None if self.context["view"].held else payment.note


class NewPaymentSerializer(Strict):
    customer = serializers.PrimaryKeyRelatedField(queryset=Customer.objects.all())
    issuer = issuer_field(required=False)
    amount = Number(places=2, least="0.01", most="9999999999.99")
    paid_on = Day(required=False, help_text="Today, if not given.")
    invoices = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=LARGEST_ID),
        max_length=MOST_INVOICES,
        required=False,
        help_text="The ids of those that it is for. The rest of it settles the oldest debts.",
    )
    note = serializers.CharField(max_length=NOTE_LENGTH, required=False, allow_blank=True)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        customer, named = attrs["customer"], attrs.pop("invoices", [])
        issuers = list(issuers_for(customer))
        issuer = attrs.get("issuer") or (issuers[0] if len(issuers) == 1 else None)
        if issuer not in issuers:
            codes = ", ".join(one.slug for one in issuers)
            raise serializers.ValidationError({"issuer": _("Choose from: %(codes)s.") % {"codes": codes}})
        entries = customer.ledger_entries.filter(issuer=issuer, document__in=named)
        by_invoice = {entry.document_id: entry for entry in entries}
        if set(named) - set(by_invoice):
            raise serializers.ValidationError(
                {"invoices": _("That document was not issued to this customer.")}
            )
        return attrs | {"issuer": issuer, "pays": [by_invoice[pk] for pk in dict.fromkeys(named)]}


class ReversalSerializer(Strict):
    reason = serializers.CharField(max_length=NOTE_LENGTH)


class PaymentFilter(django_filters.FilterSet):
    customer = IdFilter()
    issuer = django_filters.CharFilter("issuer__slug")
    since = DayFilter("booked_on", "gte", help_text="Booked on this day or later.")
    until = DayFilter("booked_on", "lte", help_text="Booked on this day or earlier.")
    reversed = FlagFilter("reversal", "isnull", exclude=True)


class Payments(mixins.ListModelMixin, mixins.RetrieveModelMixin, CustomersResource):
    """Money received, whether sent here, keyed in or read from a bank statement."""

    queryset = LedgerEntry.objects.filter(kind=LedgerEntry.Kind.PAYMENT).select_related("issuer", "reversal")
    serializer_class = PaymentSerializer
    filterset_class = PaymentFilter
    rules = {
        "list": needs("billing.view_ledgerentry", customers=True),
        "retrieve": needs("billing.view_ledgerentry", customers=True),
        "create": needs("billing.add_ledgerentry"),
        "reverse": needs("billing.reverse_ledgerentry"),
    }

    @extend_schema(request=NewPaymentSerializer)
    def create(self, request: Request) -> Response:
        """Records a payment. `issuer` is needed only if several companies bill the customer."""
        given = self.given(NewPaymentSerializer)
        payment = record_payment(**given, today=timezone.localdate(), user=request.user)
        return self.answer(payment, status.HTTP_201_CREATED)

    @extend_schema(request=ReversalSerializer)
    @action(["post"], True)
    def reverse(self, request: Request, pk: str) -> Response:
        """Adds the opposite entry. What the payment settled is owed again."""
        payment, given = self.get_object(), self.given(ReversalSerializer)
        reverse_entry(entry=payment, **given, today=timezone.localdate(), user=request.user)
        return self.answer(payment)


class OpenItemSerializer(Strict):
    issuer = serializers.CharField()
    kind = serializers.ChoiceField(LedgerEntry.Kind.choices)
    invoice = serializers.IntegerField(allow_null=True)
    reference = serializers.CharField()
    due_on = Day()
    amount = Number()


class BalanceSerializer(Strict):
    """A positive amount is owed by the customer, and a negative one to the customer."""

    customer = serializers.IntegerField()
    balance = Number()
    overdue = Number()
    items = OpenItemSerializer(many=True, help_text="The earliest due first. They add up to the balance.")


class BalanceFilter(django_filters.FilterSet):
    unsettled = FlagFilter(method="with_items", help_text="Whether the account has open items.")

    def with_items(self, customers: QuerySet[Customer], name: str, wanted: bool) -> QuerySet[Customer]:
        having = LedgerEntry.objects.exclude(remaining=0).values("customer")
        return (customers.filter if wanted else customers.exclude)(pk__in=having)


class Balances(CustomersResource):
    """What each customer owes now. The id is the customer's."""

    queryset = Customer.objects.only("pk")
    serializer_class = BalanceSerializer
    filterset_class = BalanceFilter
    owner = "pk"
    rules = dict.fromkeys(("list", "retrieve"), needs("billing.view_ledgerentry", customers=True))

    def list(self, request: Request) -> Response:
        customers = self.paginate_queryset(self.filter_queryset(self.get_queryset())) or []
        return self.get_paginated_response(_balances([customer.pk for customer in customers]))

    def retrieve(self, request: Request, pk: str) -> Response:
        return Response(_balances([self.get_object().pk])[0])


def _balances(customer_ids: Sequence[int]) -> Any:
    today, slugs = timezone.localdate(), dict(Company.objects.values_list("pk", "slug"))
    by_customer: dict[int, list[OpenItem]] = {pk: [] for pk in customer_ids}
    for item in open_items(customer_ids):
        by_customer[item.entry.customer_id].append(item)
    balances = [
        {
            "customer": pk,
            "balance": total_of(items),
            "overdue": total_of(item for item in items if item.days_overdue(today)),
            "items": [
                {
                    "issuer": slugs[entry.issuer_id],
                    "kind": entry.kind,
                    "invoice": entry.document_id,
                    "reference": entry.reference,
                    "due_on": due_on,
                    "amount": amount,
                }
                for entry, due_on, amount in items
            ],
        }
        for pk, items in by_customer.items()
    ]
    return BalanceSerializer(balances, many=True).data
