from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import HistoryAdmin, ReadOnlyAdmin
from taryfikator.common.admin.menu import Section
from taryfikator.common.tables.admin import SheetAdmin
from taryfikator.common.translation import choices, show_number
from taryfikator.customers.models import Meter, Reading, Register
from taryfikator.customers.registers import REGISTERS
from taryfikator.customers.sheets.readings import ReadingSheet
from taryfikator.tariffs.models import TariffVersion


def register_choices() -> list[tuple[str, Any]]:
    own_zones = TariffVersion.objects.values_list("zone_names", flat=True)
    return [("", "---------"), *choices(REGISTERS), *{pair for names in own_zones for pair in names.items()}]


class RegisterForm(forms.ModelForm):
    code = forms.ChoiceField(label=_("Zone or quantity"), choices=register_choices)


class RegisterInline(admin.TabularInline):
    model = Register
    form = RegisterForm
    extra = 0
    min_num = 1


@admin.register(Meter)
class MeterAdmin(HistoryAdmin):
    menu = (Section.METERING, 40)
    list_display = ("number", "point", "multiplier", "installed_on", "removed_on")
    list_select_related = ("point",)
    ordering = ("number",)
    search_fields = ("search_text", "point__search_text")
    autocomplete_fields = ("point",)
    inlines = (RegisterInline,)


@admin.register(Register)
class RegisterAdmin(ReadOnlyAdmin):
    """Only there for the search box of a reading's form."""

    ordering = ("meter__number", "pk")
    search_fields = ("meter__search_text", "meter__point__search_text")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Register]:
        return super().get_queryset(request).select_related("meter")

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        # Asked when a meter is deleted with its registers.
        return request.user.has_perm("customers.delete_meter")


@admin.register(Reading)
class ReadingAdmin(SheetAdmin, HistoryAdmin):
    menu = (Section.METERING, 10)
    sheet = ReadingSheet
    list_display = ("date", "point", "register", "state", "method")
    list_filter = ("method", "date")
    list_select_related = ("register__meter__point",)
    ordering = ("-date",)
    search_fields = ("register__meter__search_text", "register__meter__point__search_text")
    autocomplete_fields = ("register",)
    history_list_display = ("value", "method")

    @admin.display(description=_("delivery point"))
    def point(self, reading: Reading) -> str:
        return str(reading.register.meter.point)

    @admin.display(description=_("reading"))
    def state(self, reading: Reading) -> str:
        return show_number(reading.value)

    def after_import_url(self) -> str:
        return reverse("admin:index")
