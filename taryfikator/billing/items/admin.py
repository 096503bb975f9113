from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.items.models import ContractItem
from taryfikator.billing.items.sheets import ItemSheet
from taryfikator.billing.items.warnings import already_invoiced
from taryfikator.common.admin.base import HistoryAdmin, money_column
from taryfikator.common.admin.columns import period_column
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page
from taryfikator.common.tables.admin import SheetAdmin
from taryfikator.common.translation import show
from taryfikator.customers.admin.contracts import ContractAdmin
from taryfikator.customers.models import Contract


@admin.register(ContractItem)
class ContractItemAdmin(SheetAdmin, HistoryAdmin):
    menu = (Section.BILLING, 55)
    sheet = ItemSheet
    list_display = (
        "name",
        "contract",
        "charged",
        "start",
        "end",
        money_column("price", _("Price, zł")),
        "vat",
        period_column("start", "end"),
    )
    list_filter = ("charged", "vat")
    list_select_related = ("contract",)
    sortable_by = ("name", "contract", "start", "end")
    ordering = ("-start",)
    search_fields = ("contract__search_text", "contract__customer__search_text")
    autocomplete_fields = ("contract",)
    fields = (
        *("contract", "name", "charged", "start", "end"),
        *("quantity", "price", "includes_vat", "vat", "exemption", "clause"),
    )
    date_filter = "start"
    shown_when = {"exemption": ("vat", ["exempt"]), "end": ("charged", ["by_days", "whole_months"])}
    empty_text = _("Add a charge or a rebate that a contract's invoices should carry besides the tariff's.")

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"start": timezone.localdate()} | super().get_changeform_initial_data(request)

    def save_model(self, request: HttpRequest, obj: ContractItem, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        is_billed_anew = set(form.changed_data) - {"name", "end", "clause"}
        if is_billed_anew and (warning := already_invoiced(obj.contract, obj.start)):
            messages.warning(request, show(warning))

    @page("for-contract/<int:pk>/", permission="billing.add_contractitem")
    def for_contract(self, request: HttpRequest, pk: int) -> HttpResponse:
        contract = get_object_or_404(Contract, pk=pk)
        return redirect(reverse("admin:billing_contractitem_add", query={"contract": contract.pk}))


ContractAdmin.further_pages.append(
    (_("Add a charge or rebate"), "admin:billing_contractitem_for_contract", "billing.add_contractitem")
)
