"""The forms of the steps that a version goes through."""

from typing import Any

from django import forms
from django.core.validators import RegexValidator
from django.utils.translation import gettext_lazy as _

from taryfikator.common.translation import as_validation_error
from taryfikator.tariffs.files.tariff_file import TariffFile
from taryfikator.tariffs.files.workbook import read_tariff_file
from taryfikator.tariffs.files.yaml_reader import MOST_BYTES
from taryfikator.tariffs.models import Decision, Tariff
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


class DecisionForm(forms.Form):
    decision = forms.ModelChoiceField(Decision.objects.order_by("-pk"), label=_("decision"))


class ApprovalForm(DecisionForm):
    published_on = DayField(
        label=_("published on"),
        required=False,
        help_text=_("Only for a URE decision that does not have it yet."),
    )
    valid_from = DayField(label=_("valid from"))
    valid_to = DayField(
        label=_("valid to"),
        required=False,
        help_text=_("If left empty, it is the last day that the decision allows."),
    )


class FileForm(forms.Form):
    file = forms.FileField(label=_("file"), help_text=_("YAML, JSON or XLSX, as exported, up to 2 MB."))

    def clean_file(self) -> TariffFile:
        with as_validation_error():
            return read_tariff_file(self.cleaned_data["file"].read(MOST_BYTES + 1))


class ImportForm(FileForm):
    slug = _code_field(required=False, help_text=_("A new code for the version, if the file's own is taken."))
