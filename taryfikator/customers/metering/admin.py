from contextlib import suppress
from functools import partial
from typing import Any

from django.contrib import admin, messages
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import HistoryAdmin, ReadOnlyAdmin, admin_url
from taryfikator.common.admin.forms import refusals_on
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import download, page
from taryfikator.common.errors import Refusal
from taryfikator.common.meter_files.csire import is_csire
from taryfikator.common.periods import Period
from taryfikator.common.tables.writing import XLSX, Worksheet, write_workbook
from taryfikator.common.translation import show, show_number
from taryfikator.customers.data_changes import note_days
from taryfikator.customers.metering.csire.admin import start_import
from taryfikator.customers.metering.doubts import doubt_about, estimated_value
from taryfikator.customers.metering.forms import ProfileForm, SettlingForm
from taryfikator.customers.metering.models import ProfileUpload
from taryfikator.customers.metering.profile_views import month_context, upload_context
from taryfikator.customers.metering.queue import reject_reading, settle_reading
from taryfikator.customers.metering.small_files import with_job
from taryfikator.customers.metering.tasks import check_profiles, store_profiles
from taryfikator.customers.metering.undoing import restore_profile, withdraw_profile
from taryfikator.customers.models import ProfileMonth
from taryfikator.customers.models.faults import MeterFault
from taryfikator.customers.models.queue import QueuedReading

READINGS_AROUND = 6


@admin.register(ProfileMonth)
class ProfileAdmin(ReadOnlyAdmin):
    menu = (Section.METERING, 30)
    list_display = ("point", "month_shown", "channel", "minutes", "stored_at")
    list_filter = ("channel",)
    list_select_related = ("point",)
    ordering = ("-month", "-pk")
    search_fields = ("point__search_text",)
    list_buttons = {"upload": _("Import of load profiles")}
    detail_template = "customers/metering/profile.html"
    date_filter = "month"
    primary_buttons = ("upload",)

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> Any:
        """Earlier versions are reached from the month's page. A month that was withdrawn shows its last."""
        same = {name: OuterRef(name) for name in ("point", "month", "channel")}
        later = ProfileMonth.objects.filter(**same, pk__gt=OuterRef("pk"))
        latest = queryset.filter(Q(replaced_at=None) | ~Exists(later))
        return super().get_search_results(request, latest.defer("values", "flags"), search_term)

    def detail_context(self, request: HttpRequest, row: ProfileMonth) -> dict[str, Any]:
        return month_context(row)

    @admin.display(description=_("month"), ordering="month")
    def month_shown(self, row: ProfileMonth) -> str:
        return date_format(row.month, "m.Y") + (f" ({_('withdrawn')})" if row.replaced_at else "")

    @page("<int:pk>/withdraw/", permission="customers.change_profilemonth", methods=["POST"])
    def withdraw(self, request: HttpRequest, pk: int) -> HttpResponse:
        withdraw_profile(month=get_object_or_404(ProfileMonth, pk=pk))
        return redirect(self.url("change", pk))

    @page("<int:pk>/restore/", permission="customers.change_profilemonth", methods=["POST"])
    def restore(self, request: HttpRequest, pk: int) -> HttpResponse:
        return redirect(admin_url(restore_profile(month=get_object_or_404(ProfileMonth, pk=pk))))

    @page("upload/", permission="customers.add_reading", methods=["GET", "POST"])
    def upload(self, request: HttpRequest) -> HttpResponse:
        form = ProfileForm(
            request.POST or None, request.FILES or None, initial={"point": request.GET.get("point")}
        )
        if form.is_valid():
            with refusals_on(form, "file"):
                if is_csire(form.cleaned_data["file"]):
                    return start_import(request, form.cleaned_data["file"])
                page_of = partial(self.url, "preview")
                check = partial(check_profiles, **form.cleaned_data, user=request.user, page_of=page_of)
                return redirect(page_of(with_job(form.cleaned_data["file"].size, check).pk))
        return self.render_form(
            request,
            form,
            _("Import of load profiles"),
            help_text=_(
                "Files from Tauron, Mój E.ON, Enea and PGE are recognised, and tables with “start” and “kwh”."
            ),
            submit=_("Show a preview"),
            template_url=self.url("template_file"),
        )

    @page("upload/template/", permission="customers.add_reading")
    def template_file(self, request: HttpRequest) -> HttpResponse:
        sheet = Worksheet("profile", ["point", "start", "kwh"], [], text_columns=[0])
        return download(write_workbook(sheet), "profile.xlsx", XLSX)

    @page("upload/<int:pk>/", permission="customers.add_reading", methods=["GET", "POST"])
    def preview(self, request: HttpRequest, pk: int) -> HttpResponse:
        upload = get_object_or_404(ProfileUpload, pk=pk)
        if request.method == "POST":
            if not upload.confirmed:
                with_job(upload.file.size, partial(store_profiles, upload_id=pk, user=request.user))
            return redirect(request.path)
        urls = {"form_url": self.url("upload"), "list_url": self.url("changelist")}
        return self.render(
            request, "customers/metering/upload.html", upload, upload=upload, **urls, **upload_context(upload)
        )


@admin.register(QueuedReading)
class QueueAdmin(ReadOnlyAdmin):
    menu = (Section.METERING, 20)
    list_display = ("reading", "point", "date", "state", "reason")
    list_display_links = None
    list_select_related = ("register__meter__point",)
    ordering = ("date", "pk")
    search_fields = ("register__meter__search_text", "register__meter__point__search_text")
    date_filter = "date"
    empty_text = _("No reading is in doubt.")

    @admin.display(description=_("register"))
    def reading(self, queued: QueuedReading) -> str:
        return format_html('<a href="{}">{}</a>', self.url("settle", queued.pk), queued.register)

    @admin.display(description=_("delivery point"))
    def point(self, queued: QueuedReading) -> str:
        return str(queued.register.meter.point)

    @admin.display(description=_("reading"))
    def state(self, queued: QueuedReading) -> str:
        return "–" if queued.value is None else show_number(queued.value)

    @admin.display(description=_("doubt"))
    def reason(self, queued: QueuedReading) -> str:
        return show(queued.doubt)

    @page("<int:pk>/settle/", permission="customers.change_reading", methods=["GET", "POST"])
    def settle(self, request: HttpRequest, pk: int) -> HttpResponse:
        queued = get_object_or_404(QueuedReading, pk=pk)
        register, day = queued.register, queued.date
        if "reject" in request.POST:
            reject_reading(queued=queued)
            return redirect(self.url("changelist"))
        typed = {"value": ""} if "estimate" in request.POST else request.POST
        form = SettlingForm(typed if request.method == "POST" else None, initial={"value": queued.value})
        if form.is_valid():
            with refusals_on(form):
                settle_reading(queued=queued, value=(value := form.cleaned_data["value"]), user=request.user)
                messages.success(request, _("Saved."))
                if value is not None and (doubt := doubt_about(register, day, value)):
                    messages.warning(request, show(doubt))
                return redirect(self.url("changelist"))
        estimate = None
        with suppress(Refusal):
            estimate = estimated_value(register, day)
        readings = register.readings.order_by("-date")
        around = [
            *readings.filter(date__gt=day).reverse()[:1],
            *readings.filter(date__lte=day)[:READINGS_AROUND],
        ]
        title = f"{register}, {date_format(day)}"
        context = {"queued": queued, "form": form, "estimate": estimate, "around": around}
        return self.render(request, "customers/metering/settle.html", title, **context)


@admin.register(MeterFault)
class FaultAdmin(HistoryAdmin):
    menu = (Section.METERING, 45)
    list_display = ("meter", "kind", "start", "end", "note")
    list_select_related = ("meter",)
    ordering = ("-start",)
    search_fields = ("meter__search_text", "meter__point__search_text")
    autocomplete_fields = ("meter",)
    fields = ("meter", "kind", "start", "end", "comparable_start", "comparable_end", "note")
    date_filter = "start"
    list_filter = ("kind",)

    def save_model(self, request: HttpRequest, obj: MeterFault, form: Any, change: bool) -> None:
        if set(form.changed_data) - {"note"}:
            for fault in (obj, *MeterFault.objects.filter(pk=obj.pk)):
                _note(fault)
        super().save_model(request, obj, form, change)

    def delete_model(self, request: HttpRequest, obj: MeterFault) -> None:
        _note(obj)
        super().delete_model(request, obj)

    def delete_queryset(self, request: HttpRequest, queryset: QuerySet[MeterFault]) -> None:
        for fault in queryset:
            self.delete_model(request, fault)


def _note(fault: MeterFault) -> None:
    if days := fault.days.overlap(Period(fault.start, timezone.localdate())):
        note_days(fault.meter.point_id, days)
