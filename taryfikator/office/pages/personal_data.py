from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import BaseAdmin
from taryfikator.common.admin.forms import refusals_on
from taryfikator.common.admin.pages import download, page
from taryfikator.customers.models import Customer
from taryfikator.personal_data.anonymising import anonymise
from taryfikator.personal_data.exporting import export_filename, export_of

MAY_EXPORT, MAY_ANONYMISE = "customers.export_personal_data", "customers.anonymise_customer"


class AnonymisingForm(forms.Form):
    sure = forms.BooleanField(label=_("No audit, appeal or lawsuit still needs these records"))


@page("customer/<int:pk>/data/", permission=MAY_EXPORT)
def export_personal_data(request: HttpRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    return download(export_of(customer), export_filename(customer), "application/zip")


@page("customer/<int:pk>/anonymise/", permission=MAY_ANONYMISE, methods=["GET", "POST"])
def anonymise_customer(request: HttpRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    form = AnonymisingForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            anonymise(customer=customer, today=timezone.localdate(), user=request.user)
            messages.success(request, _("The customer's personal data has been removed."))
            return redirect(customer.page_url)
    customers = admin.site.get_model_admin(Customer)
    assert isinstance(customers, BaseAdmin)
    about = _(
        "Names, addresses, identifiers, letters, attachments and stored PDFs are removed for good. "
        "Amounts and the numbers of documents stay."
    )
    return customers.render_form(
        request, form, f"{_('Anonymise')}: {customer}", submit=_("Anonymise"), help_text=about
    )
