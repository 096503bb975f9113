"""`bill-runs/`: start one, review what it drafted, and issue that."""

from collections.abc import Callable
from typing import Any

import django_filters
from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from taryfikator.billing.api.invoices import DocumentSerializer, with_content
from taryfikator.billing.corrections.tasks import CORRECT
from taryfikator.billing.documents.models import Document
from taryfikator.billing.drafting.models import BillRun, Problem
from taryfikator.billing.drafting.problem_codes import broad_code
from taryfikator.billing.runs.review import totals_by_status
from taryfikator.billing.runs.tasks import DISCARD, DRAFT, ISSUE, discard_run, draft_run, issue_run, start_run
from taryfikator.common.api.cursors import Cursors
from taryfikator.common.api.fields import Day, Number, Slug, Words
from taryfikator.common.api.serializers import Row, Strict
from taryfikator.common.api.views import needs
from taryfikator.common.jobs.models import Job
from taryfikator.common.messages import Message
from taryfikator.common.numbers import ZERO
from taryfikator.common.translation import show
from taryfikator.customers.api.access import CustomersResource
from taryfikator.customers.api.contracts import issuer_field

STEPS = {DRAFT.name: "draft", CORRECT.name: "draft", ISSUE.name: "issue", DISCARD.name: "discard"}


class ListedBillRunSerializer(Row):
    """`step` is its latest work. Ask again while that work's `state` is `running`."""

    issuer = Slug(read_only=True, allow_null=True)
    step = serializers.SerializerMethodField()
    state = serializers.ChoiceField(Job.State.choices, source="job.state")
    done = serializers.IntegerField(source="job.done")
    total = serializers.IntegerField(source="job.total")
    error = Words(source="job.error", allow_null=True)

    class Meta:
        model = BillRun
        fields = ["id", "until", "issuer", "reason", "started_at", "step", "state", "done", "total", "error"]

    @extend_schema_field({"type": "string", "enum": sorted(set(STEPS.values()))})
    def get_step(self, run: Any) -> str:
        return STEPS[run.job.kind]


class TotalSerializer(Strict):
    count = serializers.IntegerField(source="documents")
    gross = Number(source="total")


class TotalsSerializer(Strict):
    draft = TotalSerializer()
    issued = TotalSerializer()


class BillRunSerializer(ListedBillRunSerializer):
    documents = serializers.SerializerMethodField()
    problems = serializers.IntegerField(source="problems.count")

    class Meta(ListedBillRunSerializer.Meta):
        fields = [*ListedBillRunSerializer.Meta.fields, "documents", "problems"]

    @extend_schema_field(TotalsSerializer)
    def get_documents(self, run: BillRun) -> Any:
        nothing = {name: {"documents": 0, "total": ZERO} for name in Document.Status.values}
        return TotalsSerializer(nothing | totals_by_status(run)).data


class NewBillRunSerializer(Strict):
    until = Day(help_text="It drafts the periods that end by this day.")
    issuer = issuer_field(required=False, allow_null=True)


class ProblemSerializer(Row):
    """Why a contract could not be billed."""

    code = serializers.SerializerMethodField()
    cause = serializers.CharField(source="code", read_only=True, help_text="It may be finer than `code`.")

    class Meta:
        model = Problem
        fields = ["contract", "start", "end", "code", "cause", "message"]

    def get_code(self, problem: Problem) -> str:
        return broad_code(problem)


class DraftSerializer(DocumentSerializer):
    warnings = serializers.SerializerMethodField()

    class Meta(DocumentSerializer.Meta):
        fields = [*DocumentSerializer.Meta.fields, "warnings"]

    def get_warnings(self, draft: Document) -> list[str]:
        return [show(Message.from_json(warning)) for warning in draft.warnings]


class BillRunFilter(django_filters.FilterSet):
    state = django_filters.ChoiceFilter("job__state", choices=Job.State.choices)
    issuer = django_filters.CharFilter("issuer__slug")


_step = extend_schema(request=None, responses={202: BillRunSerializer})


class BillRuns(mixins.ListModelMixin, mixins.RetrieveModelMixin, CustomersResource):
    """Bill runs, and runs of corrections, which have a `reason`."""

    queryset = BillRun.objects.exclude(job=None).select_related("job", "issuer")
    serializer_class: Any = BillRunSerializer
    filterset_class: Any = BillRunFilter
    rules = {
        "list": needs("billing.view_billrun"),
        "retrieve": needs("billing.view_billrun"),
        "problems": needs("billing.view_billrun"),
        "drafts": needs("billing.view_billrun", "billing.view_document"),
        "create": needs("billing.add_billrun"),
        "retry": needs("billing.add_billrun"),
        "issue": needs("billing.issue_document"),
        "discard": needs("billing.issue_document"),
    }

    def get_serializer_class(self) -> Any:
        return ListedBillRunSerializer if self.action == "list" else self.serializer_class

    @extend_schema(request=NewBillRunSerializer, responses={202: BillRunSerializer})
    def create(self, request: Request) -> Response:
        """Starts drafting every period that is due. Nothing is issued yet."""
        run = start_run(**self.given(NewBillRunSerializer), today=timezone.localdate(), user=request.user)
        return self.answer(run, status.HTTP_202_ACCEPTED)

    @extend_schema(responses=ProblemSerializer(many=True), operation_id="bill_runs_problems_list")
    @action(["get"], True, serializer_class=ProblemSerializer, pagination_class=Cursors, filterset_class=None)
    def problems(self, request: Request, pk: str) -> Response:
        """The contracts that could not be billed."""
        return self.page_of(self.get_object().problems.all())

    @extend_schema(responses=DraftSerializer(many=True), operation_id="bill_runs_drafts_list")
    @action(["get"], True, serializer_class=DraftSerializer, pagination_class=Cursors, filterset_class=None)
    def drafts(self, request: Request, pk: str) -> Response:
        """What issuing would issue."""
        drafts = self.get_object().documents.filter(status=Document.Status.DRAFT)
        return self.page_of(with_content(drafts.select_related("issuer")))

    @_step
    @action(["post"], True)
    def retry(self, request: Request, pk: str) -> Response:
        """Drafts what is still due, once the problems are mended."""
        return self._take(draft_run)

    @_step
    @action(["post"], True)
    def issue(self, request: Request, pk: str) -> Response:
        """Numbers and issues the drafts. One whose amounts have changed since stays a draft."""
        return self._take(issue_run)

    @_step
    @action(["post"], True)
    def discard(self, request: Request, pk: str) -> Response:
        """Deletes the drafts."""
        return self._take(discard_run)

    def _take(self, step: Callable[..., BillRun]) -> Response:
        run = self.get_object()
        self.given(Strict)
        return self.answer(step(run, user=self.request.user), status.HTTP_202_ACCEPTED)
