from collections.abc import Callable
from functools import partial
from typing import Any, cast

from django import forms as django_forms
from django.contrib.admin.widgets import RelatedFieldWidgetWrapper
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import admin_url
from taryfikator.common.admin.pages import page
from taryfikator.common.errors import Refusal
from taryfikator.common.periods import DAY, add_months
from taryfikator.common.translation import show
from taryfikator.tariffs.admin.access import ADD, APPROVE, CHANGE, DELETE, FORM, POST, PUBLISH, VersionPages
from taryfikator.tariffs.editing import drafts, forms, mending, workflow
from taryfikator.tariffs.installing import install_bundled
from taryfikator.tariffs.models import TariffVersion

LABELS = {
    "new": _("A new tariff"),
    "clauses": _("Renumber the points"),
    "start": _("Start an empty version"),
    "upload": _("Import a tariff file"),
    "load": _("Load the bundled tariffs and figures"),
    "rates": _("Edit the rates"),
    "contents": _("Edit groups, zones and rules"),
    "refill": _("Replace from a file"),
    "submit": _("Submit for approval"),
    "approve": _("Enter the approval"),
    "publish": _("Publish the version"),
    "withdraw": _("Return to draft"),
    "extend": _("Extend the version"),
    "unextend": _("Take back the extension"),
    "erratum": _("Put a slip right by an erratum"),
    "retract": _("Withdraw from the register"),
    "restore": _("Restore to the register"),
    "copy": _("Copy the version"),
    "discard": _("Delete the draft"),
}
STEPS = {
    "draft": ("approve", "submit", "rates", "contents", "clauses", "refill", "copy", "discard"),
    "submitted": ("approve", "withdraw", "copy"),
    "approved": ("publish", "approve", "withdraw", "copy"),
    "published": ("copy", "extend", "unextend", "erratum", "retract"),
    "withdrawn": ("copy", "erratum", "restore"),
}
ABOUT = {
    "erratum": _(
        "This makes a draft with the same contents and decision. Mend the slip there, and take it through to "
        "publication. It then replaces this version from its first day, and the invoices concerned are flagged."
    ),
    "retract": _(
        "Nothing can then be billed under this version, and its invoices are flagged. The register goes on "
        "showing it, marked as withdrawn. For a typing slip, use an erratum."
    ),
}
CONFIRMATIONS = {
    "publish": _("A published version stays public for good, and only an erratum can mend it. Publish it?"),
    "discard": _("Delete this draft with all its rates and rules?"),
}


class StepPages(VersionPages):
    """From a new draft to publication."""

    def steps(self, request: HttpRequest, row: TariffVersion) -> list[dict[str, Any]]:
        return [
            button | {"confirm": CONFIRMATIONS.get(name)}
            for name in STEPS[row.status]
            if (name != "unextend" or row.extended_to)
            and not (name in ("erratum", "restore") and row.erratum)
            for button in self.buttons(request, {name: LABELS[name]}, row.pk)
        ]

    def ask(
        self,
        request: HttpRequest,
        step: str,
        kind: Any,
        act: Callable[..., Any],
        row: Any = None,
        **initial: Any,
    ) -> HttpResponse:
        data = (request.POST, request.FILES) if request.method == "POST" else ()
        form = kind(*data, initial=initial, label_suffix="")
        for name, field in form.fields.items():
            if isinstance(field, django_forms.ModelChoiceField):
                if name == "decision":
                    field.queryset = forms.decisions_for(row.tariff.company_id)
                relation: Any = TariffVersion._meta.get_field(name).remote_field
                may_add = self.admin_site.get_model_admin(relation.model).has_add_permission(request)
                field.widget = RelatedFieldWidgetWrapper(field.widget, relation, self.admin_site, may_add)
        if form.is_valid():
            try:
                return redirect(admin_url(act(**form.cleaned_data) or row))
            except Refusal as refusal:
                form.add_error(None, show(refusal.message))
        context = {"form": form, "media": self.media + form.media, "submit": LABELS[step], "help_text": row}
        if step in ABOUT:
            context["help_text"] = f"{row}. {ABOUT[step]}"
        return self.render(request, "tariffs/step.html", LABELS[step], **context)

    @page("load/", permission=PUBLISH, methods=POST)
    def load(self, request: HttpRequest) -> HttpResponse:
        install_bundled()
        return redirect(self.url("changelist"))

    @page("start/", permission=ADD, methods=FORM)
    def start(self, request: HttpRequest) -> HttpResponse:
        return self.ask(request, "start", forms.StartForm, drafts.start)

    @page("import/", permission=ADD, methods=FORM)
    def upload(self, request: HttpRequest) -> HttpResponse:
        return self.ask(request, "upload", forms.ImportForm, drafts.from_file)

    @page("<int:pk>/copy/", permission=ADD, methods=FORM)
    def copy(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = self.version(request, pk)
        initial: dict[str, Any] = {"tariff": row.tariff_id, "name": row.name}
        if end := row.last_day:
            initial |= {"valid_from": end + DAY, "valid_to": add_months(end + DAY, 12) - DAY}
        return self.ask(request, "copy", forms.CopyForm, partial(drafts.copy, version=row), row, **initial)

    @page("<int:pk>/replace/", permission=CHANGE, methods=FORM)
    def refill(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = self.version(request, pk)
        return self.ask(request, "refill", forms.FileForm, partial(drafts.refill, version_id=pk), row)

    @page("<int:pk>/discard/", permission=DELETE, methods=POST)
    def discard(self, request: HttpRequest, pk: int) -> HttpResponse:
        drafts.discard(version_id=self.version(request, pk).pk)
        return redirect(self.url("changelist"))

    @page("<int:pk>/submit/", permission=CHANGE, methods=POST)
    def submit(self, request: HttpRequest, pk: int) -> HttpResponse:
        workflow.submit(version_id=self.version(request, pk).pk, user_id=cast(int, request.user.pk))
        return redirect(self.url("change", pk))

    @page("<int:pk>/withdraw/", permission=CHANGE, methods=POST)
    def withdraw(self, request: HttpRequest, pk: int) -> HttpResponse:
        workflow.withdraw(version_id=self.version(request, pk).pk)
        return redirect(self.url("change", pk))

    @page("<int:pk>/approve/", permission=APPROVE, methods=FORM)
    def approve(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = self.version(request, pk)
        initial = {"decision": row.decision_id, "valid_from": row.valid_from, "valid_to": row.valid_to}
        if row.status == TariffVersion.Status.DRAFT and not request.user.has_perm(CHANGE):
            raise PermissionDenied
        act = partial(workflow.enter_approval, version_id=pk, user_id=cast(int, request.user.pk))
        kind = forms.NewApprovalForm if request.user.has_perm("tariffs.add_decision") else forms.ApprovalForm
        return self.ask(request, "approve", kind, act, row, **initial)

    @page("<int:pk>/publish/", permission=PUBLISH, methods=POST)
    def publish(self, request: HttpRequest, pk: int) -> HttpResponse:
        workflow.publish(version_id=self.version(request, pk).pk, user_id=cast(int, request.user.pk))
        return redirect(self.url("change", pk))

    @page("<int:pk>/extend/", permission=PUBLISH, methods=FORM)
    def extend(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = self.version(request, pk)
        return self.ask(request, "extend", forms.DecisionForm, partial(workflow.extend, version_id=pk), row)

    @page("<int:pk>/erratum/", permission=ADD, methods=FORM)
    def erratum(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = self.version(request, pk)
        act = partial(mending.start_erratum, version_id=pk)
        return self.ask(request, "erratum", forms.ErratumForm, act, row, slug=f"{row.slug[:33]}-errata")

    @page("<int:pk>/retract/", permission=PUBLISH, methods=FORM)
    def retract(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self._with_reason(request, pk, "retract", mending.retract)

    @page("<int:pk>/restore/", permission=PUBLISH, methods=FORM)
    def restore(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self._with_reason(request, pk, "restore", mending.restore)

    @page("<int:pk>/unextend/", permission=PUBLISH, methods=FORM)
    def unextend(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self._with_reason(request, pk, "unextend", mending.take_back_extension)

    def _with_reason(
        self, request: HttpRequest, pk: int, step: str, write: Callable[..., None]
    ) -> HttpResponse:
        act = partial(write, version_id=pk, today=timezone.localdate())
        return self.ask(request, step, forms.PublicReasonForm, act, self.version(request, pk))
