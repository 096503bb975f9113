"""“Ready to bill?”, and the same question after an import of contracts."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from taryfikator.billing.drafting.models import BillRun
from taryfikator.billing.inputs.schedule import end_of_last_month
from taryfikator.billing.readiness.findings import Findings
from taryfikator.billing.readiness.forms import GapsForm, ScopeForm
from taryfikator.billing.readiness.groups import groups_of
from taryfikator.billing.readiness.models import READY
from taryfikator.billing.readiness.quality import check_quality_sum
from taryfikator.billing.readiness.scopes import Scope
from taryfikator.billing.readiness.tasks import page_of, start_check
from taryfikator.common.acts.models import Act
from taryfikator.common.acts.offering import say_done
from taryfikator.common.admin.base import BaseAdmin
from taryfikator.common.admin.pages import page
from taryfikator.common.tables.finished import after_import
from taryfikator.customers.quality_zones import QUALITY_CHECKS
from taryfikator.customers.sheets.contracts import ContractSheet

# Of each cause. With a stored check, every row that is shown is rehearsed again.
FIRST_ROWS, FIRST_ROWS_OF_MANY = 100, 5

QUALITY_CHECKS.append(check_quality_sum)


def _context(request: HttpRequest, findings: Findings, typed: QueryDict | None = None) -> dict[str, Any]:
    context = {"scope": findings.scope, "findings": findings, "page_url": page_of(findings.scope)}
    if not findings.is_known:
        return context
    first_rows = FIRST_ROWS if findings.is_live else FIRST_ROWS_OF_MANY
    groups = groups_of(findings.counts, findings.ids_of, findings.gaps_of, request.GET, first_rows)
    form = GapsForm(findings, groups, request.user, typed)
    chosen = len(groups) == 1 and request.GET.get("cause") == groups[0].code
    return context | {
        "groups": groups,
        "form": form,
        "chosen": chosen,
        "ready": findings.counts.get(READY, 0),
    }


def _scope_of(request: HttpRequest) -> Scope:
    if scope := ScopeForm(request.GET, timezone.localdate()).scope():
        return scope
    raise Http404


class ReadinessPages(BaseAdmin):
    def _show(self, request: HttpRequest, **context: Any) -> HttpResponse:
        choice = ScopeForm(request.GET, timezone.localdate())
        if not context and (scope := choice.scope()):
            context = _context(request, Findings(scope))
        with_drafts = BillRun.objects.filter(reason="", documents__status="draft")
        return self.render(
            request,
            "billing/readiness/ready.html",
            _("Ready to bill?"),
            choice=choice,
            has_companies=choice.fields["issuer"].queryset.count() > 1,  # type: ignore[attr-defined]
            waiting_run=with_drafts.values_list("pk", flat=True)[:1],
            **context,
        )

    @page("ready/", permission="billing.view_billrun")
    def ready(self, request: HttpRequest) -> HttpResponse:
        return self._show(request)

    @page("ready/check/", permission="billing.add_billrun", methods=["POST"])
    def check_ready(self, request: HttpRequest) -> HttpResponse:
        start_check(scope=(scope := _scope_of(request)), user=request.user)
        return redirect(page_of(scope))

    @page("ready/fill-in/", permission="customers.change_contract", methods=["GET", "POST"])
    def fill_in(self, request: HttpRequest) -> HttpResponse:
        scope = _scope_of(request)
        back = redirect(f"{self.url('ready')}?{request.GET.urlencode() or scope.query}")
        if request.method == "GET":
            return back
        context = _context(request, Findings(scope), request.POST)
        if (form := context.get("form")) is None:
            messages.error(request, _("Nothing was saved, because the contracts are being checked again."))
            return back
        if form.has_changed():
            if (act := form.save()) is None:
                return self._show(request, **context)
            say_done(request, _("Saved."), act)
        if form.overtaken:
            text = _("Values left out, because they are no longer missing: %(count)s.")
            messages.warning(request, text % {"count": form.overtaken})
        return back


@after_import(ContractSheet)
def imported_contracts(request: HttpRequest, act: Act) -> SafeString | None:
    if not request.user.has_perm("billing.view_billrun"):
        return None
    findings = Findings(Scope(end_of_last_month(timezone.localdate()), act=act.pk))
    if not findings.scope.contract_ids(1):
        return None
    if not (findings.is_live or findings.check):
        findings.check = start_check(scope=findings.scope, user=request.user)
    return render_to_string("billing/readiness/imported.html", _context(request, findings), request)
