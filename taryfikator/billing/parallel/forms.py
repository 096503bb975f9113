from datetime import date
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.parallel.charges import LEFT_OUT, guess_charge, keys_on_offer, name_of_key
from taryfikator.billing.parallel.models import ParallelRun
from taryfikator.billing.parallel.old_file import IDENTIFIERS, old_columns
from taryfikator.common.periods import add_months
from taryfikator.common.tables.headings import Headings
from taryfikator.common.tables.places_form import PlacesForm
from taryfikator.common.tables.reading import spelling
from taryfikator.common.translation import show
from taryfikator.tariffs.models import Company

MONTHS_ON_OFFER = 25


class StartForm(forms.Form):
    month = forms.TypedChoiceField(
        label=_("Month"),
        coerce=date.fromisoformat,
        help_text=_("In which the billed periods end, whatever the date of the invoices."),
    )
    issuer = forms.ModelChoiceField(
        Company.objects.filter(issues_invoices=True), label=_("only for company"), required=False
    )
    file = forms.FileField(
        label=_("File"), help_text=_("XLSX, XLS or CSV, with the old system's own headings.")
    )

    def __init__(self, data: QueryDict | None, files: Any, *, today: date) -> None:
        months = [add_months(today.replace(day=1), -back) for back in range(MONTHS_ON_OFFER)]
        super().__init__(data, files, initial={"month": months[1].isoformat()})
        self.fields["month"].choices = [  # type: ignore[attr-defined]
            (month.isoformat(), date_format(month, "F Y")) for month in months
        ]
        if Company.objects.filter(issues_invoices=True).count() < 2:
            del self.fields["issuer"]


class ColumnsForm(PlacesForm):
    def __init__(self, data: QueryDict | None, *, run: ParallelRun, headings: Headings) -> None:
        super().__init__(data, headings=headings, columns=old_columns(), places=run.places)
        self.fields["with_vat"] = forms.BooleanField(
            label=_("The columns of charges include VAT"), required=False, initial=run.with_vat
        )

    def clean(self) -> None:
        super().clean()
        chosen = set(self.places)
        if chosen.isdisjoint(IDENTIFIERS):
            raise forms.ValidationError(_("Choose the column of the contract, the point or the customer."))
        if ("start" in chosen) != ("end" in chosen):
            raise forms.ValidationError(_("Choose both days of the period, or neither."))
        if "charge" in chosen and chosen.isdisjoint(("net", "gross")):
            raise forms.ValidationError(_("Choose the column with each charge's amount."))


class ChargesForm(forms.Form):
    def __init__(self, data: QueryDict | None, *, run: ParallelRun) -> None:
        super().__init__(data, label_suffix="")
        self.names = run.names
        choices = [("", "–"), (LEFT_OUT, _("Not a charge: leave it out"))]
        choices += [(key, show(name_of_key(key))) for key in keys_on_offer()]
        for place, name in enumerate(self.names):
            initial = run.charges.get(spelling(name)) or guess_charge(name)
            self.fields[f"name_{place}"] = forms.ChoiceField(label=name, choices=choices, initial=initial)

    @property
    def charges(self) -> dict[str, str]:
        return {spelling(name): self.cleaned_data[f"name_{place}"] for place, name in enumerate(self.names)}
