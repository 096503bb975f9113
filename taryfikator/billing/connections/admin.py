from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib import admin, messages
from django.db.models import Q
from django.forms import ChoiceField
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.connections import forms, steps, undoing
from taryfikator.billing.connections.models import ConnectionContract, OrderedService, ServiceOrder
from taryfikator.billing.connections.presenting import contract_pdf, present_connection, priced, steps_of
from taryfikator.billing.connections.pricing import price_order
from taryfikator.billing.documents.models import Document
from taryfikator.common.admin.base import DECIMAL_COMMAS, HistoryAdmin
from taryfikator.common.admin.columns import Tone, badge_column, state_column
from taryfikator.common.admin.filters import presence_filter
from taryfikator.common.admin.forms import refusals_on
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import download, page
from taryfikator.common.errors import Refusal
from taryfikator.common.identifiers import point_code_warning
from taryfikator.common.periods import add_months
from taryfikator.customers.admin.contracts import ContractAdmin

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

ContractAdmin.further_pages.append(
    (_("Order services"), "admin:billing_serviceorder_for_contract", "billing.add_serviceorder")
)


def _documents_of(row: Any, *advances: int) -> list[Document]:
    """With the invoices that it had before, and all their corrections."""
    own = {*advances, row.invoice_id, *row.history.values_list("invoice_id", flat=True)} - {None}
    return list(Document.objects.filter(Q(pk__in=own) | Q(corrects__in=own)).order_by("pk"))


class WithOverview(HistoryAdmin):
    """The list and a saved form lead to the row's `overview` page."""

    list_display_links = None
    actions = None

    @admin.display(description=_("number"))
    def link(self, row: Any) -> str:
        return format_html('<a href="{}">{}</a>', self.url("overview", row.pk), row)

    def response_post_save_add(self, request: HttpRequest, obj: Any) -> Any:
        return redirect(self.url("overview", obj.pk))

    response_post_save_change = response_post_save_add

    def step(
        self, request: HttpRequest, row: Any, form: Any, title: Any, write: Callable[..., Any]
    ) -> HttpResponse:
        today = timezone.localdate()
        form.initial.setdefault("day", today)
        if form.is_valid():
            with refusals_on(form):
                write(**form.cleaned_data, today=today)
                messages.success(request, _("Saved."))
                return redirect(self.url("overview", row.pk))
        return self.render_form(request, form, f"{title}: {row}", submit=_("Save"))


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
            "documents": _documents_of(row, *row.advances.values_list("pk", flat=True)),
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


class ServiceInline(admin.TabularInline):
    model = OrderedService
    classes = ("services",)
    formset = forms.ServiceFormSet
    formfield_overrides = DECIMAL_COMMAS
    extra, min_num, max_num = 1, 1, 50

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """Whoever may write an order may write its services."""
        return any(request.user.has_perm(f"billing.{verb}_serviceorder") for verb in ("add", "change"))

    has_add_permission = has_delete_permission = has_change_permission

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "code":
            return ChoiceField(label=capfirst(db_field.verbose_name), choices=forms.service_choices())
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def get_formset(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        return super().get_formset(request, obj, validate_min=True, **kwargs)


def _order_state(order: ServiceOrder) -> tuple[object, Tone]:
    return (_("carried out"), "good") if order.done_on else (_("waiting"), "waiting")


@admin.register(ServiceOrder)
class ServiceOrderAdmin(WithOverview):
    menu = (Section.CUSTOMERS, 50)
    list_display = (
        "link",
        "customer",
        "ordered_on",
        "done_on",
        "invoice",
        state_column(_("state"), _order_state),
    )
    list_filter = (presence_filter("done_on", _("state"), empty=_("waiting"), filled=_("carried out")),)
    list_select_related = ("contract__customer", "invoice")
    ordering = ("-pk",)
    search_fields = ("contract__search_text", "contract__customer__search_text")
    autocomplete_fields = ("contract",)
    fields = ("contract", "ordered_on", "note")
    inlines = (ServiceInline,)
    date_filter = "ordered_on"
    empty_text = _("Services from the tariff are ordered for a contract, and invoiced after the visit.")

    @admin.display(description=_("customer"))
    def customer(self, order: ServiceOrder) -> str:
        return str(order.contract.customer)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_change_permission(request) and not (obj and obj.invoice_id)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_delete_permission(request) and not (obj and obj.invoice_id)

    @page("contract/<int:pk>/", permission="billing.add_serviceorder")
    def for_contract(self, request: HttpRequest, pk: int) -> HttpResponse:
        return redirect(reverse("admin:billing_serviceorder_add", query={"contract": pk}))

    @page("<int:pk>/overview/", permission="billing.view_serviceorder")
    def overview(self, request: HttpRequest, pk: int) -> HttpResponse:
        order = get_object_or_404(ServiceOrder, pk=pk)
        try:
            context = priced(price_order(order, timezone.localdate()).lines)
        except Refusal as refusal:
            context = {"problem": refusal.message}
        context |= {"order": order, "documents": _documents_of(order)}
        return self.render(
            request,
            "billing/connections/order.html",
            f"{capfirst(self.opts.verbose_name)} {order}",
            **context,
        )

    @page("<int:pk>/done/", permission="billing.change_serviceorder", methods=["GET", "POST"])
    def done(self, request: HttpRequest, pk: int) -> HttpResponse:
        order = get_object_or_404(ServiceOrder, pk=pk)
        form = forms.DayForm(request.POST or None, initial={"day": order.done_on})
        return self.step(
            request,
            order,
            form,
            _("Record the visit and draft the invoice"),
            partial(steps.complete_order, order=order),
        )

    @page("<int:pk>/reopen/", permission="billing.change_serviceorder", methods=["POST"])
    def reopen(self, request: HttpRequest, pk: int) -> HttpResponse:
        undoing.reopen_order(order=get_object_or_404(ServiceOrder, pk=pk))
        return redirect(self.url("overview", pk))
