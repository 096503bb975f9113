from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AutocompleteSelect, RelatedFieldWidgetWrapper
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.moving.handover import Successor
from taryfikator.common.admin.forms import day_field
from taryfikator.customers.amending.forms import AS_NOW, group_choices
from taryfikator.customers.models import Contract, Customer, Reading

ADDRESS = ("street", "postcode", "city")
CUSTOMER_FIELD: Any = Contract._meta.get_field("customer")


class MoveForm(forms.Form):
    last_day = day_field(_("The leaver's last day"))
    method = forms.ChoiceField(label=_("How they were read"), choices=Reading.Method.choices[:3])
    correct_billed = forms.BooleanField(
        label=_("Correct the invoices for later days"),
        required=False,
        help_text=_("If days after the last one are already billed. The successor is then billed for them."),
    )
    street = forms.CharField(label=capfirst(_("street and number")), max_length=200)
    postcode = forms.CharField(label=capfirst(_("postcode")), max_length=10)
    city = forms.CharField(label=capfirst(_("city")), max_length=100)
    customer = forms.ModelChoiceField(
        Customer.objects.all(),
        label=_("Who moves in"),
        required=False,
        help_text=_("Leave it empty if nobody does. The plus adds a new customer."),
        widget=RelatedFieldWidgetWrapper(
            AutocompleteSelect(CUSTOMER_FIELD, admin.site), CUSTOMER_FIELD.remote_field, admin.site
        ),
    )
    number = forms.CharField(label=_("The new contract's number"), max_length=36, required=False)
    group = forms.ChoiceField(label=capfirst(_("tariff group")), required=False)
    takes_over_power = forms.BooleanField(
        label=capfirst(_("a successor takes over the ordered power")), required=False
    )

    def __init__(self, contract: Contract, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial.update({name: getattr(contract.customer, name) for name in ADDRESS})
        group: Any = self.fields["group"]
        group.choices = [AS_NOW, *group_choices(contract.ruling_tariff_on(timezone.localdate()))]

    def clean(self) -> None:
        values = self.cleaned_data
        if values.get("customer") and not values.get("number"):
            self.add_error("number", _("This field is required."))
        elif values.get("number") and not values.get("customer"):
            self.add_error("customer", _("This field is required."))

    def values(self) -> dict[str, Any]:
        values = self.cleaned_data
        return {
            "last_day": values["last_day"],
            "method": values["method"],
            "correct_billed": values["correct_billed"],
            "new_address": {name: values[name] for name in ADDRESS},
            "successor": values["customer"] and Successor(*(values[name] for name in Successor._fields)),
        }
