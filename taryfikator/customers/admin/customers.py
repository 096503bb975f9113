from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import HistoryAdmin, LinkedRows, admin_url
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page
from taryfikator.common.identifiers import point_code_warning
from taryfikator.common.tables.admin import SheetAdmin
from taryfikator.common.translation import show
from taryfikator.customers.admin.parties import POSTAL_FIELDSET, WithCountries
from taryfikator.customers.logins.clerks import PortalInvitations
from taryfikator.customers.models import (
    Contract,
    Customer,
    DeliveryPoint,
    Meter,
    ProfileMonth,
)
from taryfikator.customers.preferences import email_is_the_default
from taryfikator.customers.sheets.customers import CustomerSheet
from taryfikator.customers.signing_up.pages import TITLE as SIGNING_UP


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
class CustomerAdmin(WithCountries, PortalInvitations, SheetAdmin, HistoryAdmin):
    actions = ("invite_selected",)
    menu = (Section.CUSTOMERS, 10)
    sheet = CustomerSheet
    list_display_links = None
    list_buttons = {"sign_up": SIGNING_UP}
    row_buttons = {"overview": _("Customer's page")}
    list_display = ("linked_name", "number", "kind", "street", "city", "nip")
    list_filter = ("kind",)
    ordering = ("sort_key",)
    search_fields = ("search_text",)
    inlines = (CustomersContracts,)
    fieldsets = (
        (None, {"fields": ("number", "kind", "name", ("nip", "regon", "pesel"), "vulnerable")}),
        (
            _("Address and contact"),
            {"fields": ("street", ("postcode", "city"), ("email", "phone"), "by_email")},
        ),
        (_("A buyer abroad"), {"fields": ("country", "tax_id"), "classes": ["collapse"]}),
        POSTAL_FIELDSET,
    )

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        usual = {"by_email": email_is_the_default(timezone.localdate())}
        return usual | super().get_changeform_initial_data(request)

    @admin.display(description=_("name or business name"), ordering="sort_key")
    def linked_name(self, customer: Customer) -> str:
        return format_html('<a href="{}">{}</a>', customer.page_url, customer.name)

    @page("sign-up/", permission="customers.add_contract")
    def sign_up(self, request: HttpRequest) -> HttpResponse:
        return redirect("admin:customers_contract_sign_up")

    @page("<int:pk>/overview/", permission="customers.view_customer")
    def overview(self, request: HttpRequest, pk: int) -> HttpResponse:
        return redirect(Customer(pk=pk).page_url)


@admin.register(DeliveryPoint)
class DeliveryPointAdmin(HistoryAdmin):
    menu = (Section.CUSTOMERS, 40)
    list_display = ("code", "name", "street", "city", "connection_group")
    ordering = ("code",)
    search_fields = ("search_text",)
    inlines = (PointsContracts, PointsMeters)
    row_buttons = {"sub_meters": _("Sub-meters"), "profile": _("Load profile")}
    fields = (
        "code",
        "name",
        "street",
        ("postcode", "city"),
        ("connection_group", "connection_power_kw"),
        "loss_limit_percent",
    )

    @page("<int:pk>/sub-meters/", permission="customers.view_submeter")
    def sub_meters(self, request: HttpRequest, pk: int) -> HttpResponse:
        code = get_object_or_404(DeliveryPoint, pk=pk).code
        return redirect(reverse("admin:customers_submeter_changelist", query={"q": code}))

    @page("<int:pk>/profile/", permission="customers.view_profilemonth")
    def profile(self, request: HttpRequest, pk: int) -> HttpResponse:
        months = ProfileMonth.objects.filter(point=pk, replaced_at=None).only("pk").order_by("month")
        if latest := months.filter(channel="kwh").last() or months.last():
            return redirect(admin_url(latest))
        messages.info(request, _("The point has no load profile yet."))
        return redirect(reverse("admin:customers_profilemonth_upload", query={"point": pk}))

    def save_model(self, request: HttpRequest, obj: DeliveryPoint, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if "code" in form.changed_data and (warning := point_code_warning(obj.code)):
            messages.warning(request, show(warning))
