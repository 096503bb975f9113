from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from taryfikator.common.translation import show
from taryfikator.customers.models import Register
from taryfikator.customers.registers import register_name


def state_field(label: str, *, required: bool = True) -> forms.DecimalField:
    return forms.DecimalField(label=label, min_value=0, max_value=10**10, localize=True, required=required)


class ReplacementForm(forms.Form):
    day = forms.DateField(label=_("Day of the replacement"))
    number = forms.CharField(label=_("The new meter's number"), max_length=40)
    multiplier = forms.DecimalField(label=_("Its multiplier"), localize=True)
    digits = forms.IntegerField(label=_("Its digits before the comma"), required=False)

    def __init__(self, registers: Iterable[Register], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for register in registers:
            name = show(register_name(register.code))
            self.fields[f"old_{register.code}"] = state_field(_("Old meter: %(name)s") % {"name": name})
            self.fields[f"new_{register.code}"] = state_field(_("New meter: %(name)s") % {"name": name})


class RoundChoiceForm(forms.Form):
    day = forms.DateField(label=_("Day of the round"))
    search = forms.CharField(label=_("Street, PPE or meter"), required=False)


class RoundForm(forms.Form):
    def __init__(self, registers: Iterable[Register], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for place, register in enumerate(registers):
            field = state_field(f"{register.meter.point.street}, {register}", required=False)
            field.widget.attrs |= {"autofocus": place == 0, "autocomplete": "off"}
            self.fields[f"register_{register.pk}"] = field
