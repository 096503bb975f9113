import re
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from taryfikator.common.acts.models import key_of
from taryfikator.common.acts.offering import say_done, undo_button
from taryfikator.common.acts.recording import recording
from taryfikator.common.admin.base import HistoryAdmin, ReadOnlyAdmin, admin_url
from taryfikator.common.admin.columns import badge_column
from taryfikator.common.admin.forms import refusals_on
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page
from taryfikator.common.messages import msg
from taryfikator.common.tables.admin import SheetAdmin
from taryfikator.common.translation import as_validation_error, choices, show_number
from taryfikator.customers.admin.states import METER_STATE, MetersByState
from taryfikator.customers.data_changes import note_meter, note_register
from taryfikator.customers.metering.forms import ReplacementForm, RoundChoiceForm, StatesForm
from taryfikator.customers.metering.queue import vouch_for_reading
from taryfikator.customers.metering.readings import check_reading, delete_reading
from taryfikator.customers.metering.replacing import registers_needed, replace_meter
from taryfikator.customers.metering.rounds import in_walking_order, record_round, unread_registers
from taryfikator.customers.models import DeliveryPoint, Meter, Reading, Register
from taryfikator.customers.registers import REGISTERS
from taryfikator.customers.sheets.readings import ReadingSheet
from taryfikator.tariffs.models import TariffVersion

REGISTERS_IN_A_ROUND = 50


def register_choices() -> list[tuple[str, Any]]:
    own_zones = TariffVersion.objects.values_list("zone_names", flat=True)
    return [("", "---------"), *choices(REGISTERS), *{pair for names in own_zones for pair in names.items()}]


class RegisterForm(forms.ModelForm):
    code = forms.ChoiceField(label=_("Zone or quantity"), choices=register_choices)


class RegisterInline(admin.StackedInline):
    model = Register
    form = RegisterForm
    extra = 0
    min_num = 1


@admin.register(Meter)
class MeterAdmin(HistoryAdmin):
    menu = (Section.METERING, 40)
    list_display = ("number", "point", "multiplier", "installed_on", "removed_on", METER_STATE)
    list_filter = (MetersByState, "remote")
    date_filter = "installed_on"
    detail_template = "customers/meter.html"
    list_select_related = ("point",)
    ordering = ("number",)
    search_fields = ("search_text", "point__search_text")
    autocomplete_fields = ("point",)
    inlines = (RegisterInline,)
    row_buttons = {
        "take_reading": _("Read or estimate"),
        "replace": _("Replace the meter"),
        "fault": _("Record a fault"),
    }
    primary_buttons = ("take_reading",)

    def detail_context(self, request: HttpRequest, row: Meter) -> dict[str, Any]:
        return {"registers": in_walking_order(row.registers.all(), date.max)}

    def buttons(self, request: HttpRequest, labels: dict[str, Any], *arguments: Any) -> list[dict[str, Any]]:
        if Meter.objects.filter(pk__in=arguments).exclude(removed_on=None).exists():
            labels = {"fault": labels["fault"]}
        buttons = super().buttons(request, labels, *arguments)
        for point in Meter.objects.filter(pk__in=arguments).values_list("point", flat=True):
            buttons += undo_button(request, key_of(DeliveryPoint(pk=point)), _("Undo a replacement"))
        return buttons

    def save_model(self, request: HttpRequest, obj: Meter, form: Any, change: bool) -> None:
        if change:
            note_meter(obj, Meter.objects.get(pk=obj.pk))
        super().save_model(request, obj, form, change)

    def save_formset(self, request: HttpRequest, form: Any, formset: Any, change: bool) -> None:
        super().save_formset(request, form, formset, change)
        for register, _fields in formset.changed_objects:
            note_register(register)

    @page("<int:pk>/read/", permission="customers.add_reading")
    def take_reading(self, request: HttpRequest, pk: int) -> HttpResponse:
        code = get_object_or_404(Meter, pk=pk).point.code
        return redirect(reverse("admin:customers_reading_key_in", query={"search": code}))

    @page("<int:pk>/fault/", permission="customers.add_meterfault")
    def fault(self, request: HttpRequest, pk: int) -> HttpResponse:
        return redirect(reverse("admin:customers_meterfault_add", query={"meter": pk}))

    @page("<int:pk>/replace/", permission="customers.change_meter", methods=["GET", "POST"])
    def replace(self, request: HttpRequest, pk: int) -> HttpResponse:
        old = get_object_or_404(Meter, pk=pk)
        initial = {"day": timezone.localdate(), "multiplier": old.multiplier, "digits": old.digits}
        form = ReplacementForm(old, registers_needed(old), request.POST or None, initial=initial)
        if form.is_valid():
            what = msg("Replacement of meter %(number)s", number=old.number)
            with refusals_on(form):
                with recording(what, old.point, request.user) as act:
                    new = replace_meter(
                        old=old,
                        day=form.cleaned_data["day"],
                        details={
                            name: form.cleaned_data[name] for name in ("number", "multiplier", "digits")
                        },
                        last_states=form.states("old_"),
                        first_states=form.states("new_"),
                        user=request.user,
                    )
                say_done(request, _("Saved."), act)
                return redirect(admin_url(new))
        title = _("Replace the meter")
        return self.render_form(request, form, title, help_text=f"{old} · {old.point}", submit=title)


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


class ReadingForm(forms.ModelForm):
    def clean(self) -> None:
        stored = {"register": self.instance.register, "date": self.instance.date} if self.instance.pk else {}
        values = stored | self.cleaned_data
        if not self.errors:
            with as_validation_error():
                check_reading(values["register"], values["date"], values["value"])
        super().clean()


def _posted_registers(request: HttpRequest, day: date) -> list[Register]:
    """Those that were on the page, whatever has been read since."""
    shown = [found[1] for name in request.POST if (found := re.fullmatch("register_([0-9]{1,9})", name))]
    return list(in_walking_order(Register.objects.filter(pk__in=shown), day))


@admin.register(Reading)
class ReadingAdmin(SheetAdmin, HistoryAdmin):
    form = ReadingForm
    menu = (Section.METERING, 10)
    sheet = ReadingSheet
    list_display = (
        *("date", "point", "register", "state"),
        badge_column("method", _("how it was read"), {Reading.Method.ESTIMATED: "waiting"}),
    )
    list_filter = ("method",)
    date_filter = "date"
    figures = ("value",)
    primary_buttons = ("key_in",)
    list_select_related = ("register__meter__point",)
    ordering = ("-date",)
    search_fields = ("register__meter__search_text", "register__meter__point__search_text")
    autocomplete_fields = ("register",)
    history_list_display = ("value", "method")
    list_buttons = {"key_in": _("Key in a round")}

    @page("round/", permission="customers.add_reading", methods=["GET", "POST"])
    def key_in(self, request: HttpRequest) -> HttpResponse:
        choice = RoundChoiceForm({"day": date_format(timezone.localdate())} | request.GET.dict())
        context: dict[str, Any] = {"choice": choice, "media": self.media + choice.media}
        if choice.is_valid():
            day, method = choice.cleaned_data["day"], choice.cleaned_data["method"] or Reading.Method.PHYSICAL
            unread = Paginator(unread_registers(day, choice.cleaned_data["search"]), REGISTERS_IN_A_ROUND)
            registers = context["page"] = unread.get_page(request.GET.get("page"))
            states = StatesForm(_posted_registers(request, day) or registers, request.POST or None)
            ticked = [
                one for one in states.registers.values() if str(one.pk) in request.POST.getlist("estimate")
            ]
            if states.is_valid():
                with refusals_on(states):
                    values = states.states()
                    what = msg("Round of readings of %(day)s", day=day)
                    with recording(what, self.opts.label_lower, request.user) as act:
                        queued = record_round(
                            day=day, values=values, method=method, to_estimate=ticked, user=request.user
                        )
                    counts = {"stored": len({*values, *ticked}) - queued, "queued": queued}
                    say_done(request, _("Stored: %(stored)s. Doubtful: %(queued)s.") % counts, act)
                    return redirect(request.get_full_path())
            context |= {"states": states, "to_estimate": ticked}
        return self.render(request, "customers/metering/round.html", _("Key in a round"), **context)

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
        stored = vouch_for_reading(
            register=obj.register, day=obj.date, value=obj.value, method=obj.method, user=request.user
        )
        obj.pk = stored.pk if stored else None

    def delete_model(self, request: HttpRequest, obj: Reading) -> None:
        delete_reading(reading=obj)

    def delete_queryset(self, request: HttpRequest, queryset: QuerySet[Reading]) -> None:
        for reading in queryset:
            delete_reading(reading=reading)

    def after_import_url(self) -> str:
        return reverse("admin:index")
