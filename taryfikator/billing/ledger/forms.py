from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AdminDateWidget, AutocompleteSelect
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.ledger.accounts import issuers_for
from taryfikator.billing.ledger.instalments import MOST_INSTALMENTS
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.common.admin.forms import NumberField
from taryfikator.customers.models import Customer
from taryfikator.tariffs.models import Company


def amount_field(label: Any = None) -> forms.DecimalField:
    return NumberField(
        label=label or _("Amount, zł"),
        min_value=Decimal("0.01"),
        max_digits=12,
        decimal_places=2,
    )


class CustomerForm(forms.Form):
    customer = forms.ModelChoiceField(
        Customer.objects.all(),
        label=_("Customer"),
        widget=AutocompleteSelect(LedgerEntry._meta.get_field("customer"), admin.site),
    )


class IssuerForm(forms.Form):
    issuer = forms.ModelChoiceField(
        Company.objects.filter(issues_invoices=True), label=_("Company"), empty_label=None
    )


class AccountForm(IssuerForm):
    amount = amount_field()

    def __init__(self, customer: Customer, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: Any = self.fields
        fields["issuer"].queryset = issuers_for(customer)
        if "pays" in fields:
            fields["pays"].queryset = customer.ledger_entries.filter(remaining__gt=0).order_by("due_on")


class PaymentForm(AccountForm):
    paid_on = forms.DateField(label=_("Day of payment"), widget=AdminDateWidget)
    pays = forms.ModelMultipleChoiceField(
        LedgerEntry.objects.none(),
        label=_("What it is for"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("With nothing ticked, it settles the oldest debts."),
    )
    note = forms.CharField(label=_("Description"), max_length=250, required=False)


class RefundForm(AccountForm):
    account = forms.CharField(
        label=_("The customer's bank account"), max_length=40, required=False, help_text=_("Empty for cash.")
    )


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=250, widget=forms.TextInput({"size": 60}))


class WriteOffForm(ReasonForm):
    amount = amount_field()


class InstalmentsForm(forms.Form):
    count = forms.IntegerField(
        label=_("Number of monthly instalments"), min_value=1, max_value=MOST_INSTALMENTS
    )
    first_due_on = forms.DateField(label=_("The first is due on"), widget=AdminDateWidget)


class ClosingForm(IssuerForm):
    month = forms.DateField(label=_("Any day of the month"), widget=AdminDateWidget)
