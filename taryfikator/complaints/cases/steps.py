"""How a kind of case appears in the back office."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import Any, NamedTuple

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AdminDateWidget, AutocompleteSelect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.forms import NumberField
from taryfikator.common.messages import Message
from taryfikator.complaints.cases.models import Case
from taryfikator.customers.models import Contract


class StepForm(forms.Form):
    def __init__(self, case: Any, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.case = case


class Step(NamedTuple):
    """`take` gets the case, the form's values, today's date and the user."""

    label: Any
    take: Callable[..., Any]
    form: type[StepForm] = StepForm
    about: Any = ""
    permission: str = "complaints.change_case"
    # Why it cannot be taken today. The function that takes it checks again.
    obstacles: Callable[[Any, date], list[Message]] | None = None


class Desk(NamedTuple):
    opening: Step
    steps: Mapping[str, Step]
    facts: Callable[[Any], Iterable[tuple[Any, Any]]]
    lines: Callable[[Any], list[Any]] | None = None


def day_field(label: Any, **options: Any) -> forms.DateField:
    return forms.DateField(
        label=label, widget=AdminDateWidget, **{"initial": lambda: timezone.localdate()} | options
    )


def text_field(label: Any, **options: Any) -> forms.CharField:
    return forms.CharField(
        label=label, max_length=5000, widget=forms.Textarea({"rows": 5, "cols": 80}), **options
    )


def number_field(label: Any, most: int = 10**8, **options: Any) -> forms.DecimalField:
    limits: dict[str, Any] = {"min_value": 0, "max_value": most, "decimal_places": 3, "required": False}
    return NumberField(label=label, **limits | options)


def chosen_from(field: str, queryset: Any, label: Any, **options: Any) -> forms.ModelChoiceField:
    widget = AutocompleteSelect(Case._meta.get_field(field), admin.site)
    return forms.ModelChoiceField(queryset, label=label, widget=widget, **options)


def contract_field(**options: Any) -> forms.ModelChoiceField:
    return chosen_from("contract", Contract.objects.all(), _("Contract"), **options)


class GroundsForm(StepForm):
    grounds = text_field(_("Grounds"))
