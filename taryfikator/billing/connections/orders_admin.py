from functools import partial
from typing import Any

from django.contrib import admin
from django.forms import ChoiceField
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.connections import forms, steps, undoing
from taryfikator.billing.connections.models import OrderedService, ServiceOrder
from taryfikator.billing.connections.overview import WithOverview, documents_for
from taryfikator.billing.connections.presenting import priced
from taryfikator.billing.connections.pricing import price_order
from taryfikator.common.admin.base import DECIMAL_COMMAS
from taryfikator.common.admin.columns import Tone, state_column
from taryfikator.common.admin.filters import presence_filter
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page
from taryfikator.common.errors import Refusal
from taryfikator.customers.admin.contracts import ContractAdmin

ContractAdmin.further_pages.append(
    (_("Order services"), "admin:billing_serviceorder_for_contract", "billing.add_serviceorder")
)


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
        context |= {"order": order, "documents": documents_for(order)}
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
