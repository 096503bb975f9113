from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AutocompleteSelect
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.by_hand.writing import MOST_LINES, UNITS_OFFERED, WrittenLine
from taryfikator.billing.documents.forms import printed_reason_field
from taryfikator.billing.documents.models import OutsideInvoice
from taryfikator.billing.items.models import Vat, pricing_errors
from taryfikator.billing.ledger.forms import IssuerForm
from taryfikator.common.admin.forms import NumberField, day_field
from taryfikator.common.periods import Period
from taryfikator.common.translation import choices
from taryfikator.customers.models import Contract, Customer, Recipient
from taryfikator.tariffs.rating.vocabulary import UNITS

UNIT_CHOICES = choices({code: UNITS[code] for code in UNITS_OFFERED})
EMPTY_ROWS = 3


class LineForm(forms.Form):
    name = forms.CharField(label=capfirst(_("name on the invoice")), max_length=250)
    quantity = NumberField(label=_("Quantity"), initial=Decimal(1))
    unit = forms.ChoiceField(label=_("Unit"), choices=UNIT_CHOICES, initial="each")
    price = NumberField(label=_("Price, zł"))
    includes_vat = forms.BooleanField(label=_("With VAT"), required=False)
    vat = forms.ChoiceField(label=_("VAT"), choices=Vat.choices, initial=Vat.STANDARD.value)
    exemption = forms.CharField(
        label=capfirst(_("legal basis of the exemption")), max_length=250, required=False
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = field.label

    def has_changed(self) -> bool:
        """A row with neither a name nor a price is no line."""
        return any((self[name].data or "").strip() for name in ("name", "price"))

    def clean(self) -> None:
        values = self.cleaned_data
        if not self.errors:
            found = pricing_errors(*(values[name] for name in ("quantity", "price", "vat", "exemption")))
            for name, text in found.items():
                self.add_error(name, text)


class BaseLines(forms.BaseFormSet):
    def initial_form_count(self) -> int:
        """Any row may be emptied."""
        return 0 if self.is_bound else super().initial_form_count()

    @property
    def lines(self) -> list[WrittenLine]:
        return [WrittenLine.given(form.cleaned_data) for form in self if form.cleaned_data]

    def with_more_rows(self) -> "BaseLines":
        typed = [{one.name: one.data for one in form} for form in self if form.has_changed()]
        longer = type(self)(prefix=self.prefix, initial=typed)
        longer.extra = len(self.forms) - len(typed) + EMPTY_ROWS
        return longer


Lines: Any = forms.formset_factory(
    LineForm, BaseLines, extra=EMPTY_ROWS, max_num=MOST_LINES, absolute_max=MOST_LINES, validate_max=True
)


class DaysForm(forms.Form):
    start = day_field(_("Day of the sale"), help_text=_("For a period, its first day."))
    end = day_field(_("Last day of the period"), required=False)

    def values(self) -> dict[str, Any]:
        values = dict(self.cleaned_data)
        start, end = values.pop("start"), values.pop("end")
        return values | {"days": Period(start, end or start)}


class PartiesForm(DaysForm, IssuerForm):
    customer = forms.ModelChoiceField(
        Customer.objects.all(),
        label=_("Buyer"),
        widget=AutocompleteSelect(Contract._meta.get_field("customer"), admin.site),
    )
    recipient = forms.ModelChoiceField(
        Recipient.objects.all(),
        label=capfirst(_("recipient")),
        required=False,
        help_text=Contract._meta.get_field("recipient").help_text,
        widget=AutocompleteSelect(Contract._meta.get_field("recipient"), admin.site),
    )
    payment_days = forms.IntegerField(
        label=capfirst(_("days to pay")),
        help_text=_("If not the company's."),
        required=False,
        min_value=0,
        max_value=365,
    )

    field_order = ["customer", "recipient", "issuer"]


class InvoiceForm(PartiesForm):
    subject = forms.CharField(label=capfirst(_("subject")), max_length=200, required=False)


class CorrectionForm(DaysForm):
    reason = printed_reason_field()


class OutsideCorrectionForm(CorrectionForm, PartiesForm):
    number = forms.CharField(label=_("Number of the corrected invoice"), max_length=100)
    issued_on = day_field(_("Its day of issue"))
    ksef_number = forms.CharField(
        label=_("Its KSeF number"), max_length=36, required=False, help_text=_("If it has one.")
    )

    field_order = [*PartiesForm.field_order, *OutsideInvoice._fields]

    def clean_ksef_number(self) -> str:
        return self.cleaned_data["ksef_number"].upper()

    def values(self) -> dict[str, Any]:
        values = super().values()
        invoice = OutsideInvoice(*(values.pop(name) for name in OutsideInvoice._fields))
        return values | {"invoice": invoice}


class RecipientForm(forms.Form):
    recipient = forms.ModelChoiceField(
        Recipient.objects.none(), label=capfirst(_("recipient")), required=False
    )
    reason = printed_reason_field()

    def __init__(self, customer: Customer, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["recipient"]
        field.queryset = customer.recipients.order_by("name")
