from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import HistoryAdmin
from taryfikator.common.admin.menu import Section
from taryfikator.common.tables.admin import SheetAdmin
from taryfikator.common.translation import as_validation_error, choices, show
from taryfikator.customers.models import ProsumerOpening
from taryfikator.customers.sheets.prosumers import ProsumerOpeningSheet, to_any_month
from taryfikator.tariffs.rating.vocabulary import ZONES, name_of


class MonthField(forms.DateField):
    widget = forms.DateInput({"placeholder": "05.2026"}, "%m.%Y")

    def to_python(self, value: Any) -> date | None:
        with as_validation_error():
            return to_any_month(value) if value else None


class OpeningForm(forms.ModelForm):
    month = MonthField(label=_("Month"), help_text=_("In which the energy was fed in."))
    zone = forms.ChoiceField(
        label=_("Zone"),
        choices=[("", "---------"), *choices(ZONES)],
        required=False,
        help_text=_("Net-metering, in a group with several zones."),
    )


@admin.register(ProsumerOpening)
class ProsumerOpeningAdmin(SheetAdmin, HistoryAdmin):
    menu = (Section.CUSTOMERS, 60)
    sheet = ProsumerOpeningSheet
    form = OpeningForm
    list_display = ("contract", "of_month", "value", "left", "in_zone", "kwh")
    list_select_related = ("contract",)
    search_fields = ("contract__search_text", "contract__customer__search_text")
    autocomplete_fields = ("contract",)
    fields = ("contract", "month", "value", "left", "zone", "kwh")
    list_totals = ("value", "left")

    @admin.display(description=_("month"), ordering="month")
    def of_month(self, row: ProsumerOpening) -> str:
        return f"{row.month:%m.%Y}"

    @admin.display(description=_("zone"))
    def in_zone(self, row: ProsumerOpening) -> str:
        return show(name_of(row.zone, ZONES))
