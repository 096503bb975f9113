from decimal import Decimal
from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from taryfikator.common.translation import as_validation_error, choices, show_lazily
from taryfikator.tariffs.definitions import rate_of
from taryfikator.tariffs.models import Decision, Tariff
from taryfikator.tariffs.rating.conditions import NUMERIC_FACTS
from taryfikator.tariffs.rating.vocabulary import FACTS, RATE_NAMES

LIMITS = {"from": "≥", "above": ">", "up_to": "≤", "below": "<"}


class CopyForm(forms.Form):
    tariff = forms.ModelChoiceField(Tariff.objects.all(), label=_("tariff"))
    name = forms.CharField(label=_("name"), max_length=250)
    slug = forms.RegexField(r"^[A-Za-z0-9][A-Za-z0-9_-]*$", label=_("code"), max_length=40)


class DecisionForm(forms.Form):
    decision = forms.ModelChoiceField(Decision.objects.order_by("-pk"), label=_("decision"))


class ApprovalForm(DecisionForm):
    valid_from = forms.DateField(label=_("valid from"))
    valid_to = forms.DateField(label=_("valid to"), required=False)


class ImportForm(forms.Form):
    file = forms.FileField(label=_("file"))


def _condition_fields() -> dict[str, forms.Field]:
    fields: dict[str, forms.Field] = {}
    for fact, (name, values) in FACTS.items():
        label = show_lazily(name)
        if fact in NUMERIC_FACTS:
            for limit, sign in LIMITS.items():
                fields[f"if_{fact}_{limit}"] = forms.DecimalField(
                    label=format_lazy("{} {}", label, sign), required=False, localize=True
                )
        elif values:
            fields[f"if_{fact}"] = forms.MultipleChoiceField(
                label=label, choices=choices(values), required=False, widget=forms.CheckboxSelectMultiple
            )
        else:
            fields[f"if_{fact}"] = forms.CharField(label=label, required=False)
    return fields


CONDITIONS = _condition_fields()


class ValueForm(forms.ModelForm):
    """A rate or a statutory figure, with a field for each condition."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "charge" in self.fields:
            own = [] if self.instance.charge in RATE_NAMES else [(self.instance.charge,) * 2]
            self.fields["charge"].widget = forms.Select(choices=own + choices(RATE_NAMES))
        for fact, condition in self.instance.when.items():
            if fact in NUMERIC_FACTS:
                self.initial |= {
                    f"if_{fact}_{limit}": Decimal(value)
                    for limit, value in condition.items()
                    if value is not None
                }  # type: ignore[operator]
            else:
                self.initial[f"if_{fact}"] = condition if FACTS[fact][1] else ", ".join(condition)

    def clean(self) -> None:
        super().clean()
        if self.errors:
            return
        given, when = self.cleaned_data, {}
        for fact in FACTS:
            condition = given.get(f"if_{fact}")
            if fact in NUMERIC_FACTS:
                condition = {
                    limit: str(value)
                    for limit in LIMITS
                    if (value := given[f"if_{fact}_{limit}"]) is not None
                }
            elif isinstance(condition, str):
                condition = condition.replace(",", " ").split()
            if condition:
                when[fact] = condition
        self.instance.when = when
        with as_validation_error():
            rate_of(
                type(self.instance)(
                    when=when, **{name: value for name, value in given.items() if name not in CONDITIONS}
                )
            )


ValueForm.declared_fields.update(CONDITIONS)
