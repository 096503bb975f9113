import re
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import HistoryAdmin, ReadOnlyAdmin, admin_url
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page
from taryfikator.common.errors import Refusal
from taryfikator.common.tables.admin import SheetAdmin
from taryfikator.common.translation import choices, show, show_number
from taryfikator.customers.metering.forms import ReplacementForm, RoundChoiceForm, RoundForm
from taryfikator.customers.metering.replacing import replace_meter
from taryfikator.customers.metering.rounds import record_round, unread_registers
from taryfikator.customers.models import Meter, Reading, Register
from taryfikator.customers.readings import store_reading
from taryfikator.customers.registers import REGISTERS
from taryfikator.customers.sheets.readings import ReadingSheet
from taryfikator.tariffs.models import TariffVersion

REGISTERS_IN_A_ROUND = 50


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
    row_buttons = {"replace": _("Replace the meter")}

    @page("<int:pk>/replace/", permission="customers.change_meter", methods=["GET", "POST"])
    def replace(self, request: HttpRequest, pk: int) -> HttpResponse:
        old = get_object_or_404(Meter, pk=pk)
        registers = list(old.registers.all())
        initial = {"day": timezone.localdate(), "multiplier": old.multiplier, "digits": old.digits}
        form = ReplacementForm(registers, request.POST or None, initial=initial)
        if form.is_valid():
            data = form.cleaned_data
            details = {name: data[name] for name in ("number", "multiplier", "digits")}
            states = {one.code: (data[f"old_{one.code}"], data[f"new_{one.code}"]) for one in registers}
            try:
                new = replace_meter(
                    old=old, day=data["day"], details=details, states=states, user=request.user
                )
                return redirect(admin_url(new))
            except Refusal as refusal:
                form.add_error(None, show(refusal.message))
        return self.render_form(
            request, form, _("Replace the meter"), help_text=old, submit=_("Replace the meter")
        )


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
    list_buttons = {"key_in": _("Key in a round")}

    @page("round/", permission="customers.add_reading", methods=["GET", "POST"])
    def key_in(self, request: HttpRequest) -> HttpResponse:
        choice = RoundChoiceForm(request.GET or {"day": timezone.localdate().isoformat()})
        day = choice.cleaned_data["day"] if choice.is_valid() else None
        registers = unread_registers(day, choice.cleaned_data["search"]) if day else Register.objects.none()
        if request.method == "POST":
            # Those that were on the page, whatever has been read since.
            shown = [
                found[1] for name in request.POST if (found := re.fullmatch("register_([0-9]{1,9})", name))
            ]
            registers = Register.objects.filter(pk__in=shown).select_related("meter__point").order_by("pk")
        listed = list(registers[:REGISTERS_IN_A_ROUND])
        form = RoundForm(listed, request.POST or None)
        if day and form.is_valid():
            values = {
                one: value for one in listed if (value := form.cleaned_data[f"register_{one.pk}"]) is not None
            }
            try:
                queued = record_round(day=day, values=values, user=request.user)
                messages.success(
                    request,
                    _("Stored: %(stored)s. Doubtful: %(queued)s.")
                    % {"stored": len(values) - queued, "queued": queued},
                )
                return redirect(request.get_full_path())
            except Refusal as refusal:
                form.add_error(None, show(refusal.message))
        template = "customers/metering/round.html"
        return self.render(
            request, template, _("Key in a round"), form=form, choice=choice, submit=_("Store the readings")
        )

    @admin.display(description=_("delivery point"))
    def point(self, reading: Reading) -> str:
        return str(reading.register.meter.point)

    @admin.display(description=_("reading"))
    def state(self, reading: Reading) -> str:
        return show_number(reading.value)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("register", "date") if obj else ()

    def save_model(self, request: HttpRequest, obj: Reading, form: Any, change: bool) -> None:
        """The clerk who types a single reading vouches for it, so it is not queued."""
        stored = store_reading(
            register=obj.register, day=obj.date, value=obj.value, method=obj.method, user=request.user
        )
        obj.pk = stored.reading.pk if stored.reading else None

    def after_import_url(self) -> str:
        return reverse("admin:index")
