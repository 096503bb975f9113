"""Fields and habits of the forms on our own pages."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from typing import Any

from django import forms
from django.contrib.admin.widgets import AdminDateWidget
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from taryfikator.common.errors import Refusal
from taryfikator.common.periods import add_months
from taryfikator.common.translation import is_polish, show
from taryfikator.common.unusual import Unusual, asking

CONFIRMED = "amount_confirmed"
# Tax records are kept for five years after the year in which the tax fell due.
MONTHS_LISTED = 7 * 12


class NumberField(forms.DecimalField):
    """Takes a decimal comma, and spaces between thousands."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options | {"localize": True})
        self.widget.attrs["inputmode"] = "decimal"

    def to_python(self, value: Any) -> Any:
        if isinstance(value, str):
            value = "".join(value.split())
            value = value.replace(".", ",") if is_polish() else value
        return super().to_python(value)


class PlainDayField(forms.DateField):
    """With the browser's own calendar, for pages that have none of the admin's scripts."""

    def __init__(self, **options: Any) -> None:
        super().__init__(widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"), **options)


class MonthList(forms.Select):
    """The last years' months, and the one that is chosen. A browser's own picker ignores the page's language."""

    def optgroups(self, name: str, value: list[str], attrs: Any = None) -> Any:
        this = timezone.localdate().replace(day=1)
        months = {add_months(this, -back) for back in range(MONTHS_LISTED)}
        with suppress(ValueError):
            months.add(date.fromisoformat(f"{value[0]}-01"))
        self.choices = [(f"{one:%Y-%m}", date_format(one, "F Y")) for one in sorted(months, reverse=True)]
        return super().optgroups(name, value, attrs)


class MonthField(forms.DateField):
    """Gives the month's first day."""

    widget = MonthList
    input_formats = ["%Y-%m", "%m.%Y"]

    def prepare_value(self, value: Any) -> Any:
        with suppress(forms.ValidationError):
            return value and f"{self.to_python(value):%Y-%m}"
        return value


def day_field(label: Any, **options: Any) -> forms.DateField:
    return forms.DateField(label=label, widget=AdminDateWidget, **options)


def show_when(field: forms.Field, other: str, values: list[str]) -> None:
    """A script hides the field while it is empty and the form's other field has none of these values."""
    widget: Any = getattr(field.widget, "widget", field.widget)
    widget.attrs["data-shown-when"] = field.widget.attrs["data-shown-when"] = json.dumps([other, values])


@contextmanager
def refusals_on(form: forms.BaseForm, field: str | None = None) -> Iterator[None]:
    """A refusal becomes an error of the form, which keeps what was typed. An unusual amount adds a box to tick."""
    try:
        with asking(form.data.get(form.add_prefix(CONFIRMED), "")):
            yield
    except Unusual as unusual:
        # Never ticked beforehand: a tick that was given was for another amount.
        box = forms.CheckboxInput({"value": unusual.token}, check_test=lambda value: False)
        form.fields[CONFIRMED] = forms.BooleanField(label=_("Yes, this amount is right"), widget=box)
        form[CONFIRMED].value = lambda: None  # type: ignore[method-assign]
        form.add_error(CONFIRMED, show(unusual.message))
    except Refusal as refusal:
        form.add_error(field, show(refusal.message))
