from django import forms
from django.utils.translation import gettext_lazy as _


def printed_reason_field() -> forms.CharField:
    """For every form that leads to a correction."""
    return forms.CharField(
        label=_("Reason"),
        max_length=200,
        help_text=_("It is printed on the correction."),
        widget=forms.TextInput({"size": 60}),
    )
