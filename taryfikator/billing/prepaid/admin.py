from datetime import date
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

from taryfikator.billing.documents.forms import printed_reason_field
from taryfikator.billing.documents.models import Document
from taryfikator.billing.prepaid.correcting import correct_sale, energy_sold_on, payment_on_the_spot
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

    def __init__(self, contract: Contract, *args: Any, on: date | None = None) -> None:
        super().__init__(*args)
        on = on or timezone.localdate()
        day = Period(on, on)
        span = supply_of(contract, day, StoredCatalogue()).spans(day, Usage())[0][0]
        self.zones = {f"kwh_{zone}": zone for zone in span.zone_clock.calendar.zones}
        for name, zone in self.zones.items():
            label = f"{capfirst(show(span.version.zone_name(zone)))}, kWh"
            self.fields[name] = forms.IntegerField(label=label, min_value=0, max_value=100_000)
        self.order_fields(list(self.zones))

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        return {"kwh": {zone: values.pop(name, None) for name, zone in self.zones.items()}} | values


class RightPurchaseForm(PurchaseForm):
    paid: Any = None
    reason = printed_reason_field()
    with_payment = forms.BooleanField(
        label=_("The payment on the spot was entered wrongly too"),
        required=False,
        help_text=_(
            "It is reversed, and entered for the right amount. Otherwise the difference stays on the account."
        ),
    )


@admin.register(PrepaidContract)
class PrepaidContractAdmin(ReadOnlyAdmin):
    menu = (Section.BILLING, 50)
    list_display = ("number", "customer", "point", "sale_link")
    list_display_links = None
    list_select_related = ("customer", "point")
    ordering = ("number",)
    search_fields = ("search_text", "customer__search_text", "point__search_text")
    empty_text = _("Contracts appear here when their terms say that the meter is prepaid.")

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

    @page("sale/<int:pk>/correct/", permission="billing.issue_document", methods=["GET", "POST"])
    def correct(self, request: HttpRequest, pk: int) -> HttpResponse:
        invoice = get_object_or_404(Document, pk=pk)
        sold = energy_sold_on(invoice)
        form = RightPurchaseForm(sold.contract, request.POST or None, on=sold.start)
        form.initial = {f"kwh_{zone}": kwh for zone, kwh in sold.results["kwh"]}
        if not (request.user.has_perm("billing.reverse_ledgerentry") and payment_on_the_spot(invoice)):
            del form.fields["with_payment"]
        if done := written(form, correct_sale, invoice=invoice, user=request.user):
            return redirect(admin_url(done.result))
        about = _("Enter what was really bought, or zero if nothing was. The monthly charges stay.")
        title = f"{_('Correct the sale')}: {invoice.number}"
        return self.render_form(request, form, title, submit=_("Issue the correction"), help_text=about)
