"""The forms of the steps that a version goes through."""

from typing import Any

from django import forms
from django.core.validators import RegexValidator
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.forms import show_when
from taryfikator.common.translation import as_validation_error
from taryfikator.tariffs.files.tariff_file import TariffFile
from taryfikator.tariffs.files.workbook import read_tariff_file
from taryfikator.tariffs.files.yaml_reader import MOST_BYTES
from taryfikator.tariffs.models import Decision, Tariff, TariffVersion
from taryfikator.tariffs.presenting.forms import DayField

CODE = RegexValidator(r"^[A-Za-z0-9]", _("A code starts with a letter or a digit."))


def _code_field(**options: Any) -> forms.Field:
    return forms.SlugField(label=_("code"), max_length=40, validators=[CODE], **options)


class StartForm(forms.Form):
    tariff = forms.ModelChoiceField(Tariff.objects.all(), label=_("tariff"))
    name = forms.CharField(label=_("name"), max_length=250)
    slug = _code_field(help_text=_("Used in files and web addresses."))
    valid_from = DayField(
        label=_("valid from"), required=False, help_text=_("As planned. The approval settles it.")
    )
    valid_to = DayField(label=_("valid to"), required=False)


class CopyForm(StartForm):
    keep_dated_rates = forms.BooleanField(
        label=_("Keep the dates on rates, as an amendment needs"),
        required=False,
        help_text=_("Otherwise, where a rate changed within the version, the copy takes its last value."),
    )


class PublicReasonForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason"),
        max_length=500,
        widget=forms.Textarea({"rows": 3}),
        help_text=_("The public register shows it."),
    )


class ErratumForm(PublicReasonForm):
    slug = _code_field(help_text=_("Used in files and web addresses."))


def decisions_for(company_id: int) -> QuerySet[Decision]:
    """A decision belongs to the company whose tariffs cite it. One that none cites is offered to all."""
    citing = TariffVersion.objects.filter(Q(decision=OuterRef("pk")) | Q(extension=OuterRef("pk")))
    own = citing.filter(tariff__company=company_id)
    return Decision.objects.filter(Exists(own) | ~Exists(citing)).order_by("-pk")


class DecisionForm(forms.Form):
    decision = forms.ModelChoiceField(Decision.objects.order_by("-pk"), label=_("decision"))


class ApprovalForm(DecisionForm):
    published_on = DayField(
        label=_("published on"),
        required=False,
        help_text=_("Of a URE decision, in the bulletin. The tariff starts 14 to 45 days later."),
    )
    valid_from = DayField(label=_("valid from"))
    valid_to = DayField(
        label=_("valid to"),
        required=False,
        help_text=_("If left empty, it is the last day that the decision allows."),
    )


class NewApprovalForm(ApprovalForm):
    """With no decision chosen, it gives a new one, not yet saved."""

    NEW = ("kind", "number", "decided_on", "bulletin")
    field_order = ["decision", *NEW]

    kind = forms.ChoiceField(label=_("kind"), choices=Decision.Kind, required=False)
    number = forms.CharField(label=_("number"), max_length=250, required=False)
    decided_on = DayField(label=_("decided on"), required=False)
    bulletin = forms.CharField(label=_("bulletin"), max_length=250, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        chosen: Any = self.fields["decision"]
        chosen.required, chosen.empty_label = False, _("a new one, entered below")
        for name in self.NEW:
            show_when(self.fields[name], "decision", [""])

    def clean(self) -> None:
        given = self.cleaned_data
        new = {name: given.pop(name, None) for name in self.NEW}
        if self.errors or given["decision"]:
            return
        for name in ("kind", "number", "decided_on"):
            if not new[name]:
                self.add_error(name, self.fields[name].error_messages["required"])
        if Decision.objects.filter(number__iexact=new["number"], decided_on=new["decided_on"]).exists():
            self.add_error("decision", _("This decision is stored already. Choose it from the list."))
        if not self.errors:
            given["decision"] = Decision(**new, published_on=given["published_on"])
            given["decision"].clean()


class FileForm(forms.Form):
    file = forms.FileField(label=_("file"), help_text=_("YAML, JSON or XLSX, as exported, up to 2 MB."))

    def clean_file(self) -> TariffFile:
        with as_validation_error():
            return read_tariff_file(self.cleaned_data["file"].read(MOST_BYTES + 1))


class ImportForm(FileForm):
    slug = _code_field(required=False, help_text=_("A new code for the version, if the file's own is taken."))
