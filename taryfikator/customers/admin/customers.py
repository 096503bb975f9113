from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import Prefetch, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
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
from taryfikator.customers.admin.states import (
    CUSTOMER_STATE,
    POINT_STATE,
    CustomersByState,
    PointsByState,
    open_contracts,
)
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
from taryfikator.customers.signing_up.saving import next_number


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
    primary_buttons = ("sign_up",)
    list_display = ("linked_name", "number", "kind", "street", "city", "nip", CUSTOMER_STATE)
    list_filter = (CustomersByState, "kind")
    ordering = ("sort_key",)
    search_fields = ("search_text",)
    inlines = (CustomersContracts,)
    shown_when = {"regon": ("kind", [Customer.Kind.BUSINESS])}
    fieldsets = (
        (None, {"fields": ("number", "kind", "name", ("nip", "regon", "pesel"), "vulnerable")}),
        (
            _("Address and contact"),
            {"fields": ("street", ("postcode", "city"), ("email", "phone"), "by_email")},
        ),
        (_("A buyer abroad"), {"fields": ("country", "tax_id"), "classes": ["collapse"]}),
        POSTAL_FIELDSET,
    )

    def get_queryset(self, request: HttpRequest) -> QuerySet[Customer]:
        contracts = Contract.objects.only("customer", "start", "end")
        return super().get_queryset(request).prefetch_related(Prefetch("contracts", contracts))

    def read_view(self, request: HttpRequest, pk: int | str) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        if (customer := self.get_object(request, str(pk))) is None:
            raise Http404
        return redirect(customer.page_url)

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        usual = {
            "by_email": email_is_the_default(timezone.localdate()),
            "number": next_number(Customer, "K0001"),
        }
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
    list_display = ("code", "name", "street", "city", "customer", "connection_group", POINT_STATE)
    list_filter = (PointsByState, "connection_group")
    ordering = ("code",)
    search_fields = ("search_text",)
    inlines = (PointsContracts, PointsMeters)
    row_buttons = {
        "sign_up": _("Add a contract"),
        "profile": _("Load profile"),
        "sub_meters": _("Sub-meters"),
    }
    primary_buttons = ("sign_up",)
    fields = (
        "code",
        "name",
        "street",
        ("postcode", "city"),
        ("connection_group", "connection_power_kw"),
        "loss_limit_percent",
    )

    def get_queryset(self, request: HttpRequest) -> QuerySet[DeliveryPoint]:
        contracts = Contract.objects.select_related("customer").order_by("start")
        return super().get_queryset(request).prefetch_related(Prefetch("contracts", contracts))

    def buttons(self, request: HttpRequest, labels: dict[str, Any], *arguments: Any) -> list[dict[str, Any]]:
        if Contract.objects.filter(point__in=arguments, end=None).exists():
            labels = {name: label for name, label in labels.items() if name != "sign_up"}
        return super().buttons(request, labels, *arguments)

    @admin.display(description=_("customer"))
    def customer(self, point: DeliveryPoint) -> str:
        contracts = open_contracts(point, timezone.localdate())
        return ", ".join(dict.fromkeys(contract.customer.name for contract in contracts))

    @page("<int:pk>/sign-up/", permission="customers.add_contract")
    def sign_up(self, request: HttpRequest, pk: int) -> HttpResponse:
        code = get_object_or_404(DeliveryPoint, pk=pk).code
        return redirect(reverse("admin:customers_contract_sign_up", query={"point_code": code}))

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
