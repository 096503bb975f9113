from typing import Any

from django.contrib import admin, messages
from django.core.paginator import Paginator
from django.db.models import Count, Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.snapshots import line_from_json
from taryfikator.billing.parallel import handing_over, running
from taryfikator.billing.parallel.comparing import NO_PERIOD, Outcome, pairs_with_lines
from taryfikator.billing.parallel.exporting import reason_of, sums_by_charge, workbook_of, worst_first
from taryfikator.billing.parallel.forms import ChargesForm, ColumnsForm, StartForm
from taryfikator.billing.parallel.models import Comparison, ParallelRun
from taryfikator.billing.parallel.old_file import unmatched
from taryfikator.billing.readiness.causes import Remedy, remedy_of
from taryfikator.billing.readiness.gaps import Gap
from taryfikator.common.admin.base import ReadOnlyAdmin, admin_url
from taryfikator.common.admin.forms import refusals_on
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import download, page
from taryfikator.common.admin.writing import written
from taryfikator.common.periods import DAY, Period
from taryfikator.common.search import matching
from taryfikator.common.tables.places_form import PLACES_TEMPLATE
from taryfikator.common.tables.writing import XLSX
from taryfikator.customers.models import Contract
from taryfikator.customers.registers import register_name

SEE, RUN, FORM = "billing.view_parallelrun", "billing.add_parallelrun", ["GET", "POST"]
ROWS_ON_A_PAGE = 100


def _remedy(row: Comparison) -> Remedy | None:
    if not (row.problem_contract and row.start and row.end):
        return None
    return remedy_of(Gap(row.problem_contract, Period(row.start, row.end), row.cause, row.problem))


@admin.register(ParallelRun)
class ParallelRunAdmin(ReadOnlyAdmin):
    menu = (Section.BILLING, 75)
    list_display = ("__str__", "name", "priced_at")
    ordering = ("-pk",)
    detail_template = "billing/parallel/run.html"
    list_buttons = {"start": _("Start a parallel run")}
    primary_buttons = ("start",)
    empty_text = _(
        "A parallel run compares a month that the old system billed with the same month priced here."
    )

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        """A run that waits for an answer opens at its question."""
        run = self.get_object(request, object_id) if request.user.has_perm(RUN) else None
        if run and run.file and not run.is_busy:
            if not run.places:
                return redirect(self.url("columns", run.pk))
            if unmatched(run.names, run.charges) and not run.errors:
                return redirect(self.url("charges", run.pk))
        return super().change_view(request, object_id, *args, **kwargs)

    def detail_context(self, request: HttpRequest, row: ParallelRun) -> dict[str, Any]:
        if row.is_busy or not row.priced_at:
            return {}
        counts = dict(row.comparisons.values_list("outcome").annotate(Count("pk")))
        rows = worst_first(row).select_related("problem_contract__point").defer("lines", "readings", "old")
        rows = matching(rows, ["reference", "customer__search_text"], request.GET.get("q", ""))
        if (outcome := request.GET.get("outcome")) in Outcome.values:
            rows = rows.filter(outcome=outcome)
        if (charge := request.GET.get("charge")) in row.by_charge:
            rows = rows.filter(differs_in__contains=f" {charge} ")
        shown = Paginator(rows, ROWS_ON_A_PAGE).get_page(request.GET.get("page"))
        until = row.billed_elsewhere.aggregate(day=Min("until"))["day"]
        by_hand = handing_over.left_to_the_clerk(row)
        return {
            "counts": [(one, counts.get(one, 0)) for one in Outcome],
            "sums": sums_by_charge(row),
            "rows_page": shown,
            "rows": [(one, reason_of(one), _remedy(one)) for one in shown],
            "first_day": until and until + DAY,
            "at_risk": handing_over.open_to_billing_twice().filter(run=row).count(),
            "by_hand": by_hand.select_related("contract")[:ROWS_ON_A_PAGE],
            "by_hand_count": by_hand.count(),
            "invoiced_here": handing_over.invoiced_here_too(row),
            "not_covered": counts.get(Outcome.ONLY_HERE, 0) + row.comparisons.filter(cause=NO_PERIOD).count(),
        }

    @page("start/", permission=RUN, methods=FORM)
    def start(self, request: HttpRequest) -> HttpResponse:
        form = StartForm(request.POST or None, request.FILES or None, today=timezone.localdate())
        if done := written(form, running.start_parallel_run, user=request.user):
            return redirect(admin_url(done.result))
        help_text = _(
            "Upload what the old system billed for one month, as totals or by charge. The same month is priced "
            "here and compared with it. Nothing is issued, and no draft is made."
        )
        return self.render_form(
            request, form, _("Start a parallel run"), submit=_("Go on"), help_text=help_text
        )

    @page("<int:pk>/columns/", permission=RUN, methods=FORM)
    def columns(self, request: HttpRequest, pk: int) -> HttpResponse:
        run = get_object_or_404(ParallelRun, pk=pk)
        form = ColumnsForm(request.POST or None, run=run, headings=running.headings_of(run))
        if form.is_valid():
            with refusals_on(form):
                running.match(
                    run=run, places=form.places, with_vat=form.cleaned_data["with_vat"], user=request.user
                )
                return redirect(admin_url(run))
        help_text = _("Say which column is which. The answer is remembered for files with these headings.")
        return self._ask(request, run, form, help_text, _("Go on"))

    @page("<int:pk>/charges/", permission=RUN, methods=FORM)
    def charges(self, request: HttpRequest, pk: int) -> HttpResponse:
        run = get_object_or_404(ParallelRun, pk=pk)
        form = ChargesForm(request.POST or None, run=run)
        if form.is_valid():
            with refusals_on(form):
                running.match(run=run, charges=form.charges, user=request.user)
                return redirect(admin_url(run))
        help_text = _(
            "Say what each of the old system's names stands for. Names matched to the same charge, such as its "
            "day and night parts, are summed. The answer is remembered. If a name is the invoice's total, match "
            "the columns again and choose it as the net or gross amount."
        )
        return self._ask(request, run, form, help_text, _("Compare"))

    def _ask(
        self, request: HttpRequest, run: ParallelRun, form: Any, help_text: Any, submit: Any
    ) -> HttpResponse:
        return self.render(
            request,
            "billing/parallel/question.html",
            run,
            original=run,
            form=form,
            base=PLACES_TEMPLATE if isinstance(form, ColumnsForm) else "common/form.html",
            submit=submit,
            help_text=help_text,
        )

    @page("<int:pk>/again/", permission=RUN, methods=["POST"])
    def again(self, request: HttpRequest, pk: int) -> HttpResponse:
        run = get_object_or_404(ParallelRun, pk=pk)
        return redirect(admin_url(running.price_again(run=run, user=request.user)))

    @page("<int:pk>/hand-over/", permission="customers.change_contract", methods=["POST"])
    def hand_over(self, request: HttpRequest, pk: int) -> HttpResponse:
        run = get_object_or_404(ParallelRun, pk=pk)
        return redirect(admin_url(handing_over.hand_over(run=run, user=request.user)))

    @page("<int:pk>/billed-here/", permission=RUN, methods=["POST"])
    def billed_here(self, request: HttpRequest, pk: int) -> HttpResponse:
        run = get_object_or_404(ParallelRun, pk=pk)
        handing_over.set_billed_here(run=run, billed_here="back" not in request.POST)
        return redirect(admin_url(run))

    @page("<int:pk>/remove/", permission="billing.delete_parallelrun", methods=["POST"])
    def remove(self, request: HttpRequest, pk: int) -> HttpResponse:
        running.delete_run(run=get_object_or_404(ParallelRun, pk=pk))
        messages.success(request, _("The parallel run is deleted."))
        return redirect(self.url("changelist"))

    @page("<int:pk>/xlsx/", permission=SEE)
    def xlsx(self, request: HttpRequest, pk: int) -> HttpResponse:
        run = get_object_or_404(ParallelRun.objects.exclude(priced_at=None), pk=pk)
        return download(workbook_of(run), f"porownanie-{run.month:%Y-%m}.xlsx", XLSX)

    @page("comparison/<int:pk>/", permission=SEE)
    def comparison(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = get_object_or_404(Comparison.objects.exclude(outcome=""), pk=pk)
        return self.render(
            request,
            "billing/parallel/comparison.html",
            f"{row.customer.name}, {row}" if row.customer else row,
            row=row,
            reason=reason_of(row),
            remedy=_remedy(row),
            pairs=pairs_with_lines(row),
            readings=[one | {"name": register_name(one["register"])} for one in row.readings],
            lines=list(map(line_from_json, row.lines)),
            contracts=Contract.objects.filter(pk__in=row.contracts).order_by("pk"),
        )
