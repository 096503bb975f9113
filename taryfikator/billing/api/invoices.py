"""`invoices/`: issued documents of every kind."""

from decimal import Decimal

import django_filters
from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema, extend_schema_field
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.reverse import reverse

from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.billing.ksef.printed_codes import held_back
from taryfikator.billing.printing.pdfs import filename_of, pdf_of
from taryfikator.common.admin.pages import download
from taryfikator.common.api.errors import ErrorSerializer
from taryfikator.common.api.fields import Day, Number, Slug
from taryfikator.common.api.filters import DayFilter, FlagFilter, IdFilter
from taryfikator.common.api.serializers import Row, Strict
from taryfikator.common.api.views import needs
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.numbers import trimmed
from taryfikator.customers.api.access import CustomersResource
from taryfikator.tariffs.register.prosumer_shapes import DepositSerializer, StoreSerializer


class Quantity(Number):
    def to_representation(self, value: Decimal) -> str:
        return super().to_representation(trimmed(value))


class LineSerializer(Row):
    """`amount` is `quantity` × `rate`, as `clause` of the version `tariff` allows."""

    zone = serializers.SerializerMethodField()
    quantity = Quantity()
    includes_vat = serializers.BooleanField(source="gross")

    class Meta:
        model = Line
        fields = [
            "settlement", "code", "zone", "name", "start", "end", "quantity", "unit", "rate", "amount",
            "includes_vat", "vat_rate", "tariff", "clause", "explanation", "unconfirmed", "withdrawn", "sets_off",
            "exemption",
        ]  # fmt: skip

    def get_zone(self, line: Line) -> str | None:
        return line.zone or None


class SettlementSerializer(Row):
    """One period of one contract."""

    kwh = Number()
    deposit = DepositSerializer(source="results.deposit", allow_null=True)
    store = StoreSerializer(source="results.store", allow_null=True)

    class Meta:
        model = Settlement
        fields = ["id", "kind", "contract", "start", "end", "group", "kwh", "deposit", "store"]


class VatSumSerializer(Strict):
    rate = Number(source="percent", allow_null=True, help_text="Null is outside VAT.")
    exempt = serializers.BooleanField(source="is_exempt", help_text="Its rate is then 0.")
    net = Number()
    vat = Number()
    gross = Number()


class PartySerializer(Strict):
    """As the document prints it."""

    name = serializers.CharField()
    nip = serializers.CharField()
    street = serializers.CharField()
    postcode = serializers.CharField()
    city = serializers.CharField()


class BuyerSerializer(PartySerializer):
    country = serializers.CharField(default="PL")
    tax_id = serializers.CharField(default="", help_text="Of a buyer abroad.")


class NamedRecipientSerializer(PartySerializer):
    role = serializers.CharField()
    internal_id = serializers.CharField()


class PostalAddressSerializer(PartySerializer):
    nip = None
    country = serializers.CharField()


class OutsideInvoiceSerializer(Strict):
    """One that another system issued."""

    number = serializers.CharField()
    issued_on = Day()
    ksef_number = serializers.CharField()


CONTENT = ["seller", "buyer", "recipient", "postal_address", "vat_rates", "settlements", "lines"]


class DocumentSerializer(Row):
    issuer = Slug(read_only=True)
    seller = PartySerializer()
    buyer = BuyerSerializer()
    recipient = NamedRecipientSerializer(allow_null=True)
    postal_address = PostalAddressSerializer(allow_null=True)
    corrects_outside = OutsideInvoiceSerializer(source="outside_invoice", allow_null=True)
    vat_rates = VatSumSerializer(many=True, source="vat_sums")
    settlements = SettlementSerializer(many=True)
    lines = LineSerializer(many=True)

    class Meta:
        model = Document
        fields = [
            "id", "kind", "customer", "issuer", "corrects", "subject", "start", "end", "net", "vat", "gross",
            "corrects_outside", *CONTENT,
        ]  # fmt: skip


class InvoiceSerializer(DocumentSerializer):
    """A correction's amounts are differences."""

    unsettled = serializers.SerializerMethodField(help_text="What is still to pay of it, as of now.")
    ksef_number = serializers.SerializerMethodField()
    pdf = serializers.SerializerMethodField()

    class Meta(DocumentSerializer.Meta):
        fields = [
            "id", "number", "ksef_number", "issued_on", "due_on", *DocumentSerializer.Meta.fields[1:],
            "from_deposit", "carried_over", "unsettled", "pay_to", "pdf",
        ]  # fmt: skip

    def get_ksef_number(self, document: Document) -> str | None:
        submission = getattr(document, "ksef", None)
        return (submission and submission.number) or None

    @extend_schema_field(Number())
    def get_unsettled(self, document: Document) -> str:
        entry = getattr(document, "ledger_entry", None)
        return f"{entry.remaining:f}" if entry else "0.00"

    @extend_schema_field(OpenApiTypes.URI)
    def get_pdf(self, document: Document) -> str:
        return reverse("api:invoice-pdf", args=[document.pk], request=self.context["request"])


class ListedInvoiceSerializer(InvoiceSerializer):
    """The parties and lines come with a single invoice."""

    class Meta(InvoiceSerializer.Meta):
        fields = [name for name in InvoiceSerializer.Meta.fields if name not in CONTENT]


def with_content(documents: QuerySet[Document]) -> QuerySet[Document]:
    settlements = Settlement.objects.defer("inputs", "shown")
    return documents.prefetch_related("lines", Prefetch("settlements", settlements))


class InvoiceFilter(django_filters.FilterSet):
    number = django_filters.CharFilter()
    kind = django_filters.ChoiceFilter(choices=Kind.choices)
    customer = IdFilter()
    contract = IdFilter(method="for_contract")
    issuer = django_filters.CharFilter("issuer__slug")
    bill_run = IdFilter("run")
    corrects = IdFilter()
    since = DayFilter("issued_on", "gte", help_text="Issued on this day or later.")
    until = DayFilter("issued_on", "lte", help_text="Issued on this day or earlier.")
    unpaid = FlagFilter(method="with_debt")

    def for_contract(self, documents: QuerySet[Document], name: str, pk: int) -> QuerySet[Document]:
        return documents.filter(pk__in=Settlement.objects.filter(contract=pk).values("document"))

    def with_debt(self, documents: QuerySet[Document], name: str, unpaid: bool) -> QuerySet[Document]:
        return (documents.filter if unpaid else documents.exclude)(ledger_entry__remaining__gt=0)


class Invoices(mixins.ListModelMixin, mixins.RetrieveModelMixin, CustomersResource):
    """Issued invoices, corrections and notes. Drafts are under their bill run."""

    queryset = (
        Document.objects.filter(status=Document.Status.ISSUED)
        .select_related("issuer", "ledger_entry", "ksef")
        .defer("ksef__xml")
    )
    filterset_class = InvoiceFilter
    rules = dict.fromkeys(("list", "retrieve", "pdf"), needs("billing.view_document", customers=True))

    def get_queryset(self) -> QuerySet[Document]:
        documents = super().get_queryset()
        return with_content(documents) if self.action == "retrieve" else documents

    def get_serializer_class(self) -> type[InvoiceSerializer]:
        return ListedInvoiceSerializer if self.action == "list" else InvoiceSerializer

    @extend_schema(
        responses={
            (200, "application/pdf"): OpenApiTypes.BINARY,
            422: OpenApiResponse(ErrorSerializer, "`awaits_ksef`: ask again later."),
        }
    )
    @action(["get"], True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """The document as the customer gets it."""
        document = self.get_object()
        if held_back(timezone.now()).filter(document=document).exists():
            raise Refusal(
                "awaits_ksef", msg("The PDF will be ready once KSeF has given the invoice its number.")
            )
        return download(pdf_of(document), filename_of(document), "application/pdf")
