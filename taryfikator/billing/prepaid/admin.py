from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.prepaid.models import PrepaidContract
from taryfikator.billing.prepaid.purchases import sell_energy
from taryfikator.common.admin.base import ReadOnlyAdmin, admin_url
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page
from taryfikator.common.admin.writing import written
from taryfikator.common.periods import Period
from taryfikator.common.translation import show
from taryfikator.customers.models import Contract, ContractTerms
from taryfikator.customers.supply import supply_of
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.rating.usage import Usage


class PurchaseForm(forms.Form):
    paid = forms.BooleanField(label=_("Paid on the spot"), required=False, initial=True)

    def __init__(self, contract: Contract, *args: Any) -> None:
        super().__init__(*args)
        day = Period(timezone.localdate(), timezone.localdate())
        span = supply_of(contract, day, StoredCatalogue()).spans(day, Usage())[0][0]
        self.zones = {f"kwh_{zone}": zone for zone in span.zone_clock.calendar.zones}
        for name, zone in self.zones.items():
            label = f"{capfirst(show(span.version.zone_name(zone)))}, kWh"
            self.fields[name] = forms.IntegerField(label=label, min_value=0, max_value=100_000)
        self.order_fields(list(self.zones))

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        return {"kwh": {zone: values.get(name) for name, zone in self.zones.items()}, "paid": values["paid"]}


@admin.register(PrepaidContract)
class PrepaidContractAdmin(ReadOnlyAdmin):
    menu = (Section.BILLING, 50)
    list_display = ("number", "customer", "point", "sale_link")
    list_display_links = None
    list_select_related = ("customer", "point")
    ordering = ("number",)
    search_fields = ("search_text", "customer__search_text", "point__search_text")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        prepaid = ContractTerms.objects.filter(prepaid=True).values("contract")
        return super().get_queryset(request).filter(pk__in=prepaid).exclude(end__lt=timezone.localdate())

    @admin.display(description="")
    def sale_link(self, contract: Contract) -> str:
        return format_html('<a href="{}">{}</a>', self.url("sell", contract.pk), _("Sell energy"))

    @page("<int:pk>/sell/", permission="billing.issue_document", methods=["GET", "POST"])
    def sell(self, request: HttpRequest, pk: int) -> HttpResponse:
        contract = get_object_or_404(Contract, pk=pk)
        form = PurchaseForm(contract, request.POST or None)
        if done := written(form, sell_energy, contract=contract, user=request.user):
            return redirect(admin_url(done.result))
        help_text = _("%(customer)s. The month's first purchase also pays the monthly charges.") % {
            "customer": contract.customer
        }
        return self.render_form(
            request, form, _("Sell energy"), submit=_("Issue the invoice"), help_text=help_text
        )
