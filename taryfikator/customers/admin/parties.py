from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import HistoryAdmin
from taryfikator.common.admin.columns import period_column
from taryfikator.common.admin.menu import Section
from taryfikator.common.countries import POLAND, countries
from taryfikator.common.tables.admin import SheetAdmin
from taryfikator.customers.models import Recipient, SubMeter
from taryfikator.customers.sheets.recipients import RecipientSheet
from taryfikator.customers.sheets.sub_meters import SubMeterSheet

POSTAL_FIELDSET: Any = (
    _("Post goes to another address"),
    {"fields": Recipient.POSTAL, "classes": ["collapse"]},
)


class CountryField(forms.ChoiceField):
    def to_python(self, value: Any) -> str:
        return super().to_python(value) or POLAND


class WithCountries(admin.ModelAdmin):
    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if getattr(db_field, "kind", "") != "country":
            return super().formfield_for_dbfield(db_field, request, **kwargs)
        named = [(code, name.title()) for code, name in countries().items()]
        return CountryField(
            label=capfirst(db_field.verbose_name), choices=named, initial=POLAND, required=False
        )


@admin.register(Recipient)
class RecipientAdmin(WithCountries, SheetAdmin, HistoryAdmin):
    menu = (Section.CUSTOMERS, 45)
    sheet = RecipientSheet
    list_display = ("name", "customer", "role", "street", "city", "nip")
    list_filter = ("role",)
    list_select_related = ("customer",)
    ordering = ("name",)
    search_fields = ("search_text", "customer__search_text")
    autocomplete_fields = ("customer",)
    fieldsets = (
        (None, {"fields": ("customer", "name", "role", "nip", "internal_id", "street", "postcode", "city")}),
        POSTAL_FIELDSET,
    )


@admin.register(SubMeter)
class SubMeterAdmin(SheetAdmin, HistoryAdmin):
    menu = (Section.METERING, 45)
    sheet = SubMeterSheet
    list_display = ("point", "parent", "start", "end", "deducted", period_column("start", "end"))
    list_select_related = ("point", "parent")
    ordering = ("parent__code", "point__code", "start")
    search_fields = ("point__search_text", "parent__search_text")
    autocomplete_fields = ("point", "parent")
    fields = ("point", "parent", "start", "end", "deducted")
    empty_text = _("Add a point whose meter lies behind another point's.")
