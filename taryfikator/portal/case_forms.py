from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.issued import documents_of
from taryfikator.common.admin.forms import PlainDayField
from taryfikator.common.uploads import SIGNATURES
from taryfikator.complaints.bonifications.models import ground_choices
from taryfikator.complaints.cases.complaint import Complaint
from taryfikator.complaints.cases.steps import text_field
from taryfikator.customers.logins.contracts import ContractField
from taryfikator.customers.models import Customer


def file_field(**options: Any) -> forms.FileField:
    return forms.FileField(
        help_text=_("PDF, a photograph, a document or a table, up to 10 MB."),
        widget=forms.FileInput({"accept": ",".join(f".{extension}" for extension in SIGNATURES)}),
        **options,
    )


class AboutContract(forms.Form):
    def __init__(self, customer: Customer, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = {"contract": ContractField(customer), **self.fields}


class ComplaintForm(AboutContract):
    topic = forms.ChoiceField(label=_("It concerns"), choices=Complaint.Topic)
    document: Any = forms.ModelChoiceField(
        None, label=_("Invoice (optional)"), required=False, empty_label=_("not about one invoice")
    )
    description = text_field(_("What happened?"))
    file = file_field(label=_("Attachment (optional)"), required=False)

    def __init__(self, customer: Customer, *args: Any, **kwargs: Any) -> None:
        super().__init__(customer, *args, **kwargs)
        fields: Any = self.fields
        fields["document"].queryset = documents_of(customer)


class BonificationForm(AboutContract):
    ground = forms.ChoiceField(label=_("Ground"), choices=ground_choices, initial="outage")
    occurred_on = PlainDayField(label=_("Day of the event"), help_text=_("The last day, if it lasted."))
    description = text_field(_("What happened?"))


class AttachmentForm(forms.Form):
    file = file_field(label=_("Attach a file"))
