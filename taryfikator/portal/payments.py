from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.ledger.accounts import issuers_for
from taryfikator.billing.ledger.refunds import ask_refund, refundable
from taryfikator.common.admin.forms import NumberField
from taryfikator.common.admin.writing import written
from taryfikator.customers.logins.routing import ACCOUNT, FORM, portal_page, posted, show_page
from taryfikator.customers.models import Customer

ON_A_PAGE = 30


class RefundForm(forms.Form):
    issuer: Any = forms.ModelChoiceField(None, label=_("Company"), empty_label=None)
    amount = NumberField(label=_("Amount, zł"), max_digits=12, decimal_places=2)
    account = forms.CharField(label=_("Your bank account"), max_length=40, help_text=_("26 digits."))


@portal_page(ACCOUNT + "payments/")
def payments(request: HttpRequest, customer: Customer) -> HttpResponse:
    entries = customer.ledger_entries.order_by("-booked_on", "-pk")
    page = Paginator(entries, ON_A_PAGE).get_page(request.GET.get("page"))
    return show_page(request, "payments", _("Payments and charges"), customer, tab="documents", page=page)


@portal_page(ACCOUNT + "refunds/new/", methods=FORM)
def refund(request: HttpRequest, customer: Customer) -> HttpResponse:
    issuers = issuers_for(customer)
    overpaid = [(issuer, amount) for issuer in issuers if (amount := refundable(customer, issuer))]
    if not overpaid:
        messages.info(request, _("You have no overpayment to refund."))
        return redirect("portal:cases", customer.pk)
    form: Any = RefundForm(*posted(request), initial={"issuer": overpaid[0][0], "amount": overpaid[0][1]})
    form.fields["issuer"].queryset = issuers.filter(pk__in=[issuer.pk for issuer, _amount in overpaid])
    if written(form, ask_refund, customer=customer):
        messages.success(request, _("We have your request."))
        return redirect("portal:cases", customer.pk)
    text = _("If you leave the overpayment with us, it goes towards your next invoices.")
    return show_page(
        request,
        "form",
        _("Ask for a refund"),
        customer,
        tab="cases",
        form=form,
        submit=_("Submit"),
        text=text,
    )
