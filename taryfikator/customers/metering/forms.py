from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AutocompleteSelect
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.forms import NumberField, day_field
from taryfikator.common.translation import show
from taryfikator.customers.models import DeliveryPoint, Meter, Reading, Register
from taryfikator.customers.registers import register_name


def state_field(label: Any, *, required: bool = True) -> NumberField:
    return NumberField(label=label, min_value=0, max_value=10**10, decimal_places=6, required=required)


class ProfileForm(forms.Form):
    file = forms.FileField(label=_("File (XLSX, XLS or CSV)"))
    point = forms.ModelChoiceField(
        DeliveryPoint.objects.all(),
        label=_("Delivery point, if the file names none"),
        required=False,
        widget=AutocompleteSelect(Meter._meta.get_field("point"), admin.site),
    )


class SettlingForm(forms.Form):
    value = state_field(_("Right value"), required=False)


class ReplacementForm(forms.Form):
    day = day_field(_("Day of the replacement"))
    number = forms.CharField(
        label=_("The new meter's number"),
        max_length=40,
        help_text=_("The same, if it was only set up for other zones."),
    )
    multiplier = NumberField(label=_("Its multiplier"), max_value=10**10, decimal_places=6)
    digits = forms.IntegerField(label=_("Its digits before the comma"), required=False)

    def __init__(self, old: Meter, new_codes: Sequence[str], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for register in old.registers.all():
            label = _("Old meter: %(name)s") % {"name": show(register_name(register.code))}
            self.fields[f"old_{register.code}"] = state_field(label, required=not old.faults.exists())
        for code in new_codes:
            self.fields[f"new_{code}"] = state_field(
                _("New meter: %(name)s") % {"name": show(register_name(code))}
            )

    def states(self, prefix: str) -> dict[str, Decimal]:
        return {
            name.removeprefix(prefix): value
            for name, value in self.cleaned_data.items()
            if name.startswith(prefix) and value is not None
        }


class RoundChoiceForm(forms.Form):
    day = day_field(_("Day of the round"))
    search = forms.CharField(label=_("Street, PPE or meter"), required=False)
    method = forms.ChoiceField(
        label=_("How they were read"), choices=Reading.Method.choices[:3], required=False
    )


class StatesForm(forms.Form):
    """A field for each register."""

    def __init__(self, registers: Iterable[Register], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.registers = {f"register_{register.pk}": register for register in registers}
        for name, register in self.registers.items():
            self.fields[name] = state_field(str(register), required=False)
            self.fields[name].widget.attrs |= {"autocomplete": "off", "aria-label": str(register), "size": 12}

    def rows(self) -> list[tuple[Register, forms.BoundField]]:
        return [(register, self[name]) for name, register in self.registers.items()]

    def states(self) -> dict[Register, Decimal]:
        typed = {register: self.cleaned_data[name] for name, register in self.registers.items()}
        return {register: value for register, value in typed.items() if value is not None}
