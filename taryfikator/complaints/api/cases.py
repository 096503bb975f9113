"""`cases/`: follow any case, file a complaint, or ask for a bonification."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import django_filters
from django.db import models
from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from taryfikator.billing.documents.models import Document
from taryfikator.common.admin.pages import download
from taryfikator.common.api.fields import Day, Number, Slug
from taryfikator.common.api.filters import DayFilter, FlagFilter, IdFilter
from taryfikator.common.api.serializers import Row, Strict
from taryfikator.common.api.views import needs
from taryfikator.common.errors import Refusal
from taryfikator.complaints.bonifications.granting import open_bonification
from taryfikator.complaints.bonifications.models import Bonification
from taryfikator.complaints.cases.complaint import Complaint
from taryfikator.complaints.cases.customers_view import only_told
from taryfikator.complaints.cases.letters import letter_filename, letter_pdf
from taryfikator.complaints.cases.models import UNDECIDED, Attachment, Case, Event, Letter, State
from taryfikator.complaints.handling.answering import file_complaint
from taryfikator.complaints.queue.tasks import review_case
from taryfikator.customers.api.access import CustomersResource
from taryfikator.customers.models import Contract, Reading
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.rating.vocabulary import GROUNDS

PARTS = {"events": Event, "letters": Letter, "attachments": Attachment}


class EventSerializer(Row):
    date = Day(source="day")

    class Meta:
        model = Event
        fields = ["date", "message", "internal"]


class LetterSerializer(Row):
    class Meta:
        model = Letter
        fields = ["id", "title", "written_on", "internal"]


class AttachmentSerializer(Row):
    class Meta:
        model = Attachment
        fields = ["id", "name", "added_on", "internal"]


class ComplaintSerializer(Row):
    invoice = serializers.IntegerField(source="document_id", allow_null=True)

    class Meta:
        model = Complaint
        fields = ["topic", "invoice", "reading", "answered_on", "outcome", "answer"]


class BonificationSerializer(Row):
    granted = serializers.SerializerMethodField(help_text="The amount with VAT, once it is granted.")

    class Meta:
        model = Bonification
        fields = ["ground", "occurred_on", "asked_on", "granted"]

    @extend_schema_field(Number(allow_null=True))
    def get_granted(self, case: Bonification) -> str | None:
        return f"{abs(case.credit.amount):f}" if case.credit else None


class HandlingSerializer(Row):
    owner = serializers.CharField(source="owner.username", allow_null=True)

    class Meta:
        model = Case
        fields = ["owner", "due_on", "due_task", "problem"]


class ListedCaseSerializer(Row):
    number = serializers.CharField()
    state = serializers.ChoiceField(
        State.choices,
        source="shown_state",
        help_text="To a customer's login, whatever staff are still weighing is `examining`.",
    )
    description = serializers.SerializerMethodField(help_text="A customer's login gets only a complaint's.")
    issuer = Slug(read_only=True)
    complaint = ComplaintSerializer(allow_null=True)
    bonification = BonificationSerializer(allow_null=True)
    handling = serializers.SerializerMethodField(help_text="Null for a customer's login.")

    class Meta:
        model = Case
        fields = [
            "id", "number", "kind", "state", "customer", "contract", "issuer", "description", "opened_on",
            "closed_on", "complaint", "bonification", "handling",
        ]  # fmt: skip

    def get_description(self, case: Case) -> str | None:
        return None if self.context["view"].held and case.kind != Case.Kind.COMPLAINT else case.description

    @extend_schema_field(HandlingSerializer(allow_null=True))
    def get_handling(self, case: Case) -> Any:
        return None if self.context["view"].held else HandlingSerializer(case).data


class CaseSerializer(ListedCaseSerializer):
    events = EventSerializer(many=True)
    letters = LetterSerializer(many=True)
    attachments = AttachmentSerializer(many=True)

    class Meta(ListedCaseSerializer.Meta):
        fields = [*ListedCaseSerializer.Meta.fields, *PARTS]


class NewComplaintSerializer(Strict):
    contract = serializers.PrimaryKeyRelatedField(queryset=Contract.objects.all())
    topic = serializers.ChoiceField(Complaint.Topic.choices)
    description = serializers.CharField(max_length=5000)
    received_on = Day(required=False, help_text="Today, if not given. The 14 days run from it.")
    invoice = serializers.PrimaryKeyRelatedField(
        source="document", queryset=Document.objects.all(), required=False
    )
    reading = serializers.PrimaryKeyRelatedField(queryset=Reading.objects.all(), required=False)


class NewBonificationSerializer(Strict):
    contract = serializers.PrimaryKeyRelatedField(queryset=Contract.objects.all())
    ground = serializers.ChoiceField(list(GROUNDS))
    occurred_on = Day(help_text="The last day of the event, if it lasted.")
    asked_on = Day(default=lambda: timezone.localdate(), help_text="Today, if not given.")
    description = serializers.CharField(max_length=5000, required=False, allow_blank=True)


class CaseFilter(django_filters.FilterSet):
    kind = django_filters.ChoiceFilter(choices=Case.Kind.choices)
    state = django_filters.ChoiceFilter("shown_state", choices=State.choices)
    customer = IdFilter()
    contract = IdFilter()
    open = FlagFilter("closed_on", "isnull")
    since = DayFilter("opened_on", "gte", help_text="Opened on this day or later.")
    until = DayFilter("opened_on", "lte", help_text="Opened on this day or earlier.")


def _file(name: str, media_type: str) -> Callable[[Any], Any]:
    described = extend_schema(
        parameters=[OpenApiParameter(name, int, OpenApiParameter.PATH)],
        responses={(200, media_type): OpenApiTypes.BINARY},
    )
    routed = action(["get"], True, f"{name}s/(?P<{name}>[0-9]{{1,18}})")
    return lambda method: described(routed(method))


class Cases(mixins.ListModelMixin, mixins.RetrieveModelMixin, CustomersResource):
    """Complaints, bonifications, suspensions and inspections."""

    queryset = Case.objects.select_related("issuer", "owner", "complaint", "bonification__credit")
    filterset_class = CaseFilter
    rules = {
        "list": needs("complaints.view_case", customers=True),
        "retrieve": needs("complaints.view_case", customers=True),
        "letter": needs("complaints.view_case", customers=True),
        "attachment": needs("complaints.view_case", customers=True),
        "complaints": needs("complaints.add_case"),
        "bonifications": needs("complaints.add_case"),
    }

    def get_serializer_class(self) -> type[ListedCaseSerializer]:
        return ListedCaseSerializer if self.action == "list" else CaseSerializer

    def get_queryset(self) -> QuerySet[Case]:
        veiled = [models.When(state__in=UNDECIDED, then=models.Value(State.EXAMINING))] if self.held else []
        return super().get_queryset().annotate(shown_state=models.Case(*veiled, default="state"))

    def own(self, rows: QuerySet[Case]) -> QuerySet[Case]:
        cases = only_told(super().own(rows))
        public = (
            Prefetch(name, model._default_manager.filter(internal=False)) for name, model in PARTS.items()
        )
        return cases if self.action == "list" else cases.prefetch_related(*public)

    @extend_schema(request=NewComplaintSerializer, responses={201: CaseSerializer})
    @action(["post"], False)
    def complaints(self, request: Request) -> Response:
        """Files a complaint, and writes its confirmation."""
        return self._open(file_complaint, NewComplaintSerializer)

    @extend_schema(request=NewBonificationSerializer, responses={201: CaseSerializer})
    @action(["post"], False)
    def bonifications(self, request: Request) -> Response:
        """Asks for a bonification."""
        return self._open(open_bonification, NewBonificationSerializer)

    @_file("letter", "application/pdf")
    def letter(self, request: Request, pk: str, letter: str) -> HttpResponse:
        """One of the case's letters."""
        found = get_object_or_404(self.get_object().letters.all(), pk=letter)
        return download(letter_pdf(found), letter_filename(found), "application/pdf")

    @_file("attachment", "application/octet-stream")
    def attachment(self, request: Request, pk: str, attachment: str) -> HttpResponse:
        """One of the case's attachments."""
        found = get_object_or_404(self.get_object().attachments.all(), pk=attachment)
        with found.file.open("rb") as file:
            return download(file.read(), found.name, "application/octet-stream")

    def _open(self, write: Callable[..., Case], shape: type[Strict]) -> Response:
        today = timezone.localdate()
        case = write(**self.given(shape), today=today, user=self.request.user)
        # What stops the review is noted on the case by the job that watches it.
        with suppress(Refusal):
            review_case(Case.objects.get(pk=case.pk), today, StoredCatalogue())
        return self.answer(case, status.HTTP_201_CREATED)
