from functools import partial
from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.connections import (
    forms,
    orders_admin,  # noqa: F401
    steps,
    undoing,
)
from taryfikator.billing.connections.models import ConnectionContract
from taryfikator.billing.connections.overview import WithOverview, documents_for
from taryfikator.billing.connections.presenting import contract_pdf, present_connection, steps_of
from taryfikator.common.admin.columns import badge_column
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import download, page
from taryfikator.common.errors import Refusal
from taryfikator.common.identifiers import point_code_warning
from taryfikator.common.periods import add_months

State = ConnectionContract.State
VIEWING, CHANGING = "billing.view_connectioncontract", "billing.change_connectioncontract"
STEP: Any = {"permission": CHANGING, "methods": ["GET", "POST"]}
CONDITIONS_VALID_MONTHS = 24
LABELS = {
    "conditions": _("Issue the conditions"),
    "sign": _("Record the signing"),
    "advance": _("Invoice an advance"),
    "built": _("Record that it is built"),
    "connect": _("Record that it is connected"),
    "invoice": _("Draft the invoice"),
    "withdraw": _("Give it up"),
    "outlay": _("Correct the outlay"),
    "back": _("Take back the last step"),
}
# The usual next step comes first.
NEXT_STEPS: dict[str, list[str]] = {
    State.APPLIED: ["conditions", "advance", "withdraw"],
    State.CONDITIONS: ["sign", "conditions", "advance", "withdraw"],
    State.SIGNED: ["built", "advance", "withdraw"],
    State.BUILT: ["connect", "invoice"],
    State.CONNECTED: ["invoice"],
    State.WITHDRAWN: [],
}


@admin.register(ConnectionContract)
class ConnectionAdmin(WithOverview):
    menu = (Section.CUSTOMERS, 45)
    list_display = (
        "link",
        "customer",
        "street",
        "city",
        badge_column(
            "state",
            _("state"),
            {
                "applied": "waiting",
                "conditions": "busy",
                "signed": "busy",
                "built": "busy",
                "connected": "good",
            },
        ),
        "applied_on",
        "build_by",
    )
    list_filter = ("state",)
    list_select_related = ("customer",)
    ordering = ("-pk",)
    search_fields = ("search_text", "customer__search_text")
    autocomplete_fields = ("customer", "point")
    fieldsets = (
        (
            None,
            {
                "fields": (
                    "number",
                    "applied_on",
                    "customer",
                    "issuer",
                    "tariff",
                    "street",
                    ("postcode", "city"),
                )
            },
        ),
        (
            _("The connection"),
            {
                "fields": (
                    "purpose",
                    ("network", "line"),
                    ("power_kw", "fuse_a"),
                    "length_m",
                    "temporary",
                    "outlay",
                )
            },
        ),
        (
            _("More power or rebuilding"),
            {"fields": ("point", "previous_power_kw", "rebuild", "to_three_phases")},
        ),
        (
            _("Special cases"),
            {
                "fields": (
                    "installed_kw",
                    "existing_network",
                    "reserve",
                    "additional",
                    "outside_plan",
                    "own_documentation",
                    "agreed_fee",
                ),
                "classes": ["collapse"],
            },
        ),
    )
    date_filter = "applied_on"
    empty_text = _("Add an application for a connection, and follow it here until it is invoiced.")

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_change_permission(request) and (obj is None or obj.is_open)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("customer", "issuer") if obj and obj.advances.exists() else ()

    @page("<int:pk>/overview/", permission=VIEWING)
    def overview(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = get_object_or_404(ConnectionContract, pk=pk)
        try:
            context = present_connection(row, timezone.localdate())
        except Refusal as refusal:
            context = {"connection": row, "problem": refusal.message}
        is_invoiced = row.invoice and not steps.is_corrected_to_zero(row.invoice)
        names = [name for name in NEXT_STEPS[row.state] if name != "invoice" or not is_invoiced]
        names += ["outlay"] * (row.actual_outlay is not None) + ["back"] * (row.state != State.APPLIED)
        context |= {
            "steps": steps_of(row),
            "warning": row.point and point_code_warning(row.point.code),
            "next_steps": self.buttons(request, {name: LABELS[name] for name in names}, pk),
            "documents": documents_for(row, *row.advances.values_list("pk", flat=True)),
        }
        title = f"{capfirst(self.opts.verbose_name)} {row}"
        return self.render(request, "billing/connections/connection.html", title, **context)

    @page("<int:pk>/pdf/", permission=VIEWING)
    def pdf(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = get_object_or_404(ConnectionContract, pk=pk)
        return download(contract_pdf(row, timezone.localdate()), f"{row.number}.pdf", "application/pdf")

    @page("<int:pk>/conditions/", **STEP)
    def conditions(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = get_object_or_404(ConnectionContract, pk=pk)
        initial = {
            "valid_until": add_months(timezone.localdate(), CONDITIONS_VALID_MONTHS),
            "text": row.conditions,
        }
        form = forms.ConditionsForm(request.POST or None, initial=initial)
        return self.step(
            request, row, form, LABELS["conditions"], partial(steps.issue_conditions, connection=row)
        )

    @page("<int:pk>/sign/", **STEP)
    def sign(self, request: HttpRequest, pk: int) -> HttpResponse:
        row, form = get_object_or_404(ConnectionContract, pk=pk), forms.SigningForm(request.POST or None)
        return self.step(request, row, form, LABELS["sign"], partial(steps.sign, connection=row))

    @page("<int:pk>/advance/", **STEP)
    def advance(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = get_object_or_404(ConnectionContract, pk=pk)
        paid = next((one for one in steps.payments_towards(row) if one.remaining), None)
        initial = {"day": paid.value_on, "gross": -paid.remaining} if paid else {"day": None}
        form = forms.AdvanceForm(request.POST or None, initial=initial)
        return self.step(request, row, form, LABELS["advance"], partial(steps.take_advance, connection=row))

    @page("<int:pk>/built/", **STEP)
    def built(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = get_object_or_404(ConnectionContract, pk=pk)
        form = (forms.BuildingForm if row.signed.get("from_outlay") else forms.DayForm)(request.POST or None)
        return self.step(request, row, form, LABELS["built"], partial(steps.finish_building, connection=row))

    @page("<int:pk>/connect/", **STEP)
    def connect(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = get_object_or_404(ConnectionContract, pk=pk)
        form = (forms.DayForm if row.point else forms.ConnectingForm)(request.POST or None)
        return self.step(request, row, form, LABELS["connect"], partial(steps.connect, connection=row))

    @page("<int:pk>/invoice/", permission=CHANGING, methods=["POST"])
    def invoice(self, request: HttpRequest, pk: int) -> HttpResponse:
        if not steps.invoice_connection(connection=get_object_or_404(ConnectionContract, pk=pk)):
            messages.info(request, _("No fee is due."))
        return redirect(self.url("overview", pk))

    @page("<int:pk>/withdraw/", permission=CHANGING, methods=["POST"])
    def withdraw(self, request: HttpRequest, pk: int) -> HttpResponse:
        steps.withdraw(connection=get_object_or_404(ConnectionContract, pk=pk))
        return redirect(self.url("overview", pk))

    @page("<int:pk>/outlay/", **STEP)
    def outlay(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = get_object_or_404(ConnectionContract, pk=pk)
        form = forms.OutlayForm(request.POST or None, initial={"actual_outlay": row.actual_outlay})
        return self.step(
            request,
            row,
            form,
            LABELS["outlay"],
            lambda today, **values: undoing.correct_outlay(connection=row, **values),
        )

    @page("<int:pk>/back/", permission=CHANGING, methods=["POST"])
    def back(self, request: HttpRequest, pk: int) -> HttpResponse:
        undoing.step_back(connection=get_object_or_404(ConnectionContract, pk=pk))
        return redirect(self.url("overview", pk))
