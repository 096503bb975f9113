from collections.abc import Sequence
from itertools import groupby
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from taryfikator.tariffs.models import TariffVersion
from taryfikator.tariffs.presenting.words import dates_text
from taryfikator.tariffs.rating.schema import FIRST_DAY, LAST_DAY


class DayField(forms.DateField):
    """With the browser's own calendar."""

    widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and not FIRST_DAY <= value <= LAST_DAY:
            raise forms.ValidationError(self.error_messages["invalid"])


class VersionField(forms.TypedChoiceField):
    """Takes a version's code, so that a link to the page lasts."""

    def __init__(self, versions: Sequence[TariffVersion], **options: Any) -> None:
        by_slug = {version.slug: version for version in versions}
        choices = [
            (tariff.name, [(one.slug, _dated(one)) for one in together])
            for tariff, together in groupby(versions, lambda version: version.tariff)
        ]
        super().__init__(
            choices=[("", "–"), *choices], coerce=by_slug.get, empty_value=None, label_suffix="", **options
        )


def _dated(version: TariffVersion) -> str:
    return f"{version.name} ({dates_text(version.valid_from, version.last_day) or version.slug})"


class PairForm(forms.Form):
    def __init__(self, versions: Sequence[TariffVersion], data: Any) -> None:
        super().__init__(data or None)
        self.fields["old"] = VersionField(versions, label=_("Earlier version"))
        self.fields["new"] = VersionField(versions, label=_("Later version"))
