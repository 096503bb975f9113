"""`contract-items/` and `written-invoices/`: what no tariff prices."""

from typing import Any

import django_filters
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from taryfikator.billing.api.invoices import DocumentSerializer, with_content
from taryfikator.billing.by_hand import writing
from taryfikator.billing.by_hand.models import WrittenInvoice
from taryfikator.billing.documents.drafts import discard_drafts
from taryfikator.billing.documents.models import Document, OutsideInvoice
from taryfikator.billing.items.models import MOST_PLACES, MOST_ZLOTE, ContractItem, Vat
from taryfikator.billing.runs.issuing import issue_checked
from taryfikator.common.api.fields import Day, Number
from taryfikator.common.api.filters import IdFilter
from taryfikator.common.api.serializers import Row, Strict
from taryfikator.common.api.views import needs
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import Period
from taryfikator.customers.api.access import CustomersResource
from taryfikator.customers.api.contracts import issuer_field
from taryfikator.customers.api.customers import Editable
from taryfikator.customers.models import Customer, Recipient


class Price(Number):
    """A rebate's is negative."""

    def __init__(self, **options: Any) -> None:
        super().__init__(places=MOST_PLACES, least=-MOST_ZLOTE, most=MOST_ZLOTE, **options)


class ContractItemSerializer(Row):
    price = Price()

    class Meta:
        model = ContractItem
        fields = [
            "id", "contract", "name", "charged", "start", "end", "quantity", "price", "includes_vat", "vat",
            "exemption", "clause",
        ]  # fmt: skip


class ContractItemFilter(django_filters.FilterSet):
    contract = IdFilter()


class ContractItems(mixins.DestroyModelMixin, Editable):
    """Recurring and one-off charges and rebates. A change for days already invoiced flags those invoices."""

    queryset = ContractItem.objects.all()
    serializer_class = ContractItemSerializer
    filterset_class = ContractItemFilter
    owner = "contract__customer"
    rules = {
        "list": needs("billing.view_contractitem", customers=True),
        "retrieve": needs("billing.view_contractitem", customers=True),
        "create": needs("billing.add_contractitem"),
        "partial_update": needs("billing.change_contractitem"),
        "destroy": needs("billing.delete_contractitem"),
    }


class WrittenLineSerializer(Strict):
    name = serializers.CharField(max_length=250)
    price = Price()
    vat = serializers.ChoiceField(Vat.choices)
    quantity = Number(places=MOST_PLACES, most=MOST_ZLOTE, required=False)
    unit = serializers.ChoiceField(writing.UNITS_OFFERED, required=False)
    includes_vat = serializers.BooleanField(required=False)
    exemption = serializers.CharField(max_length=250, required=False, help_text="The legal basis, if exempt.")

    def validate(self, values: dict[str, Any]) -> Any:
        return writing.WrittenLine.given(values)


def _lines(**options: Any) -> Any:
    return serializers.ListSerializer(child=WrittenLineSerializer(), max_length=writing.MOST_LINES, **options)


class PartiesAndDays(Strict):
    issuer = issuer_field()
    customer = serializers.PrimaryKeyRelatedField(queryset=Customer.objects.all())
    recipient = serializers.PrimaryKeyRelatedField(queryset=Recipient.objects.all(), required=False)
    start = Day(help_text="The day of the sale, or a period's first day.")
    end = Day(required=False)
    payment_days = serializers.IntegerField(min_value=0, max_value=365, required=False)
    lines = _lines()

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        start = values.pop("start")
        days = Period(start, values.pop("end", start))
        return values | {"days": days}


class NewWrittenInvoiceSerializer(PartiesAndDays):
    subject = serializers.CharField(max_length=200, required=False)


class WrittenCorrectionSerializer(Strict):
    reason = serializers.CharField(max_length=200)
    lines = _lines(help_text="All the lines as they should be. None corrects it to zero.")


class OutsideCorrectionSerializer(PartiesAndDays):
    number = serializers.CharField(max_length=100, help_text="Of the corrected invoice, as are the next two.")
    issued_on = Day()
    ksef_number = serializers.CharField(max_length=36, default="")
    reason = serializers.CharField(max_length=200)
    was = _lines(help_text="Its wrong lines as they now stand.")


class WrittenInvoiceSerializer(DocumentSerializer):
    """A draft has no number."""

    class Meta(DocumentSerializer.Meta):
        fields = [*DocumentSerializer.Meta.fields, "number", "issued_on"]


class WrittenInvoiceFilter(django_filters.FilterSet):
    customer = IdFilter()


def _drafting(shape: type[Strict]) -> Any:
    return extend_schema(request=shape, responses={201: WrittenInvoiceSerializer})


class WrittenInvoices(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, CustomersResource
):
    """Invoices written by hand and their corrections, drafts included. Once issued, they are in `invoices/` too."""

    queryset = with_content(WrittenInvoice.objects.select_related("issuer"))
    serializer_class = WrittenInvoiceSerializer
    filterset_class = WrittenInvoiceFilter
    rules = {
        **dict.fromkeys(("list", "retrieve"), needs("billing.view_writteninvoice")),
        **dict.fromkeys(("create", "correct", "correct_outside"), needs("billing.add_writteninvoice")),
        **dict.fromkeys(("issue", "destroy"), needs("billing.issue_document")),
    }

    @_drafting(NewWrittenInvoiceSerializer)
    def create(self, request: Request) -> Response:
        """Stores a draft."""
        draft = writing.write_invoice(**self.given(NewWrittenInvoiceSerializer))
        return self.answer(draft, status.HTTP_201_CREATED)

    @_drafting(WrittenCorrectionSerializer)
    @action(["post"], True)
    def correct(self, request: Request, pk: str) -> Response:
        """Drafts a correction of an issued one."""
        draft = writing.correct_written(original=self.get_object(), **self.given(WrittenCorrectionSerializer))
        return self.answer(draft, status.HTTP_201_CREATED)

    @_drafting(OutsideCorrectionSerializer)
    @action(["post"], False, "correct-outside")
    def correct_outside(self, request: Request) -> Response:
        """Drafts a correction of an invoice that another system issued."""
        values = self.given(OutsideCorrectionSerializer)
        invoice = OutsideInvoice(*(values.pop(name) for name in OutsideInvoice._fields))
        draft = writing.correct_outside_invoice(invoice=invoice, today=timezone.localdate(), **values)
        return self.answer(draft, status.HTTP_201_CREATED)

    @extend_schema(request=None)
    @action(["post"], True)
    def issue(self, request: Request, pk: str) -> Response:
        """Numbers and issues a draft. One that is issued stays as it is."""
        draft = self.get_object()
        self.given(Strict)
        issue_checked([draft.pk], today=timezone.localdate(), user=request.user)
        return self.answer(draft)

    def perform_destroy(self, instance: Document) -> None:
        if not discard_drafts([instance.pk]):
            raise Refusal("not_allowed", msg("An issued invoice cannot be deleted. Correct it to zero."))
