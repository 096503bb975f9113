from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import HistoryAdmin, LinkedRows
from taryfikator.common.admin.menu import Section
from taryfikator.common.identifiers import is_standard_point_code
from taryfikator.common.tables.admin import SheetAdmin
from taryfikator.customers.models import Contract, Customer, DeliveryPoint, Meter
from taryfikator.customers.sheets.customers import CustomerSheet


class CustomersContracts(LinkedRows):
    model = Contract
    fields = ("point", "start", "end")


class PointsContracts(LinkedRows):
    model = Contract
    fields = ("customer", "start", "end")


class PointsMeters(LinkedRows):
    model = Meter
    fields = ("multiplier", "installed_on", "removed_on")


@admin.register(Customer)
class CustomerAdmin(SheetAdmin, HistoryAdmin):
    menu = (Section.CUSTOMERS, 10)
    sheet = CustomerSheet
    list_display = ("name", "number", "kind", "street", "city", "nip")
    list_filter = ("kind",)
    ordering = ("search_text",)
    search_fields = ("search_text",)
    inlines = (CustomersContracts,)
    fieldsets = (
        (None, {"fields": ("number", "kind", "name", ("nip", "regon", "pesel"), "vulnerable")}),
        (
            _("Address and contact"),
            {"fields": ("street", ("postcode", "city"), ("email", "phone"), "by_email")},
        ),
    )


@admin.register(DeliveryPoint)
class DeliveryPointAdmin(HistoryAdmin):
    menu = (Section.CUSTOMERS, 30)
    list_display = ("code", "name", "street", "city", "connection_group")
    ordering = ("code",)
    search_fields = ("search_text",)
    inlines = (PointsContracts, PointsMeters)
    fields = ("code", "name", "street", ("postcode", "city"), ("connection_group", "connection_power_kw"))

    def save_model(self, request: HttpRequest, obj: DeliveryPoint, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if "code" in form.changed_data and not is_standard_point_code(obj.code):
            messages.warning(
                request, _("This is not a standard PPE (18 digits from 590). It was saved all the same.")
            )
