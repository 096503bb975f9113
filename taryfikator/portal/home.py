"""The portal's pages that gather several apps."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.issued import documents_of
from taryfikator.billing.ledger.dues import dues_of
from taryfikator.common.admin.pages import download
from taryfikator.common.admin.writing import written
from taryfikator.common.api.throttling import limited
from taryfikator.complaints.cases.customers_view import cases_told_to
from taryfikator.customers.amending.agreed_prices import present_prices
from taryfikator.customers.logins.access import customers_of
from taryfikator.customers.logins.routing import ACCOUNT, FORM, portal_page, posted, show_page
from taryfikator.customers.models import Customer
from taryfikator.customers.preferences import choose_delivery
from taryfikator.personal_data.exporting import export_filename, export_of

CASES_SHOWN = 5


class DeliveryForm(forms.Form):
    by_email = forms.TypedChoiceField(
        label=_("Send my invoices and letters"),
        choices=[("email", _("by e-mail")), ("post", _("by post"))],
        coerce=lambda way: way == "email",
        widget=forms.RadioSelect,
    )


@portal_page("")
def start(request: HttpRequest) -> HttpResponse:
    customers = list(customers_of(request.user).order_by("number"))
    if len(customers) == 1:
        return redirect("portal:home", customers[0].pk)
    return show_page(request, "accounts", _("Your accounts"), customers=customers)


@portal_page(ACCOUNT)
def home(request: HttpRequest, customer: Customer) -> HttpResponse:
    return show_page(
        request,
        "home",
        _("Your account"),
        customer,
        tab="home",
        prices=present_prices(customer, timezone.localdate()),
        dues=dues_of(customer, timezone.localdate()),
        latest=documents_of(customer).filter(kind__in=["invoice", "forecast"]).first(),
        cases=cases_told_to(customer).filter(closed_on=None)[:CASES_SHOWN],
    )


@portal_page(ACCOUNT + "data/")
@limited
def personal_data(request: HttpRequest, customer: Customer) -> HttpResponse:
    return download(export_of(customer), export_filename(customer), "application/zip")


@portal_page(ACCOUNT + "settings/", methods=FORM)
def preferences(request: HttpRequest, customer: Customer) -> HttpResponse:
    form = DeliveryForm(*posted(request), initial={"by_email": "email" if customer.by_email else "post"})
    if written(form, lambda by_email, today: choose_delivery(customer=customer, by_email=by_email)):
        messages.success(request, _("Your choice is saved."))
        return redirect("portal:preferences", customer.pk)
    return show_page(
        request, "settings", _("Settings"), customer, tab="settings", form=form, submit=_("Save")
    )
