from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from taryfikator.tariffs.models import TariffVersion
from taryfikator.tariffs.presenting.forms import DayField, VersionField


class DayForm(forms.Form):
    on = DayField(label=_("In force on"), required=False, label_suffix="")


class TariffsForm(forms.Form):
    """The calculator's first step."""

    def __init__(self, versions: Sequence[TariffVersion], data: Any) -> None:
        super().__init__(data if "version" in data else None, label_suffix="")
        self.fields["version"] = VersionField(versions, label=_("Your tariff"))
        self.fields["sale"] = VersionField(
            [version for version in versions if version.tariff.scope == "sale"],
            label=_("The seller's prices, to add to a distribution tariff"),
            required=False,
        )

    def clean(self) -> None:
        version, sale = self.cleaned_data.get("version"), self.cleaned_data.get("sale")
        if version and sale and version.tariff.scope == "sale":
            self.add_error("sale", _("Your tariff already is a seller's. Leave this empty."))
