from datetime import datetime
from typing import Any

import numpy as np
from django import forms
from django.contrib import admin, messages
from django.contrib.admin.widgets import AutocompleteSelect
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import ReadOnlyAdmin, admin_url
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.running import start_job
from taryfikator.common.meter_files import Series
from taryfikator.common.periods import WARSAW, month_of
from taryfikator.common.translation import show, show_number
from taryfikator.customers.metering.models import ProfileUpload, QueuedReading
from taryfikator.customers.metering.queue import settle_reading
from taryfikator.customers.metering.tasks import STORE_PROFILES, keep_upload, read_upload, store_upload
from taryfikator.customers.models import DeliveryPoint, Meter, ProfileMonth
from taryfikator.customers.profiles import unpack
from taryfikator.tariffs.rating.profile import CHANNELS

STORED_AT_ONCE_BYTES = 10**6
MOST_SERIES_SHOWN = 100
MOST_GAPS_SHOWN = 10


class ProfileForm(forms.Form):
    file = forms.FileField(label=_("File (XLSX, XLS or CSV)"))
    point = forms.ModelChoiceField(
        DeliveryPoint.objects.all(),
        label=_("Delivery point, if the file names none"),
        required=False,
        widget=AutocompleteSelect(Meter._meta.get_field("point"), admin.site),
    )


class SettlingForm(forms.Form):
    value = forms.DecimalField(label=_("Right value"), min_value=0, localize=True, required=False)


def summary_rows(point: DeliveryPoint, series: Series) -> list[dict[str, Any]]:
    return [
        {
            "point": point,
            "days": series.days,
            "channel": show(CHANNELS[channel]),
            "total": show_number(series.total(channel)),
            "flagged": int(np.count_nonzero(series.flags[channel])),
            "missing": int((values < 0).sum()),
            "gaps": series.spans(values < 0)[:MOST_GAPS_SHOWN],
        }
        for channel, values in series.channels.items()
    ]


@admin.register(ProfileMonth)
class ProfileAdmin(ReadOnlyAdmin):
    menu = (Section.METERING, 30)
    list_display = ("point", "month", "channel", "minutes", "stored_at", "replaced_at")
    list_filter = ("channel", ("replaced_at", admin.EmptyFieldListFilter))
    list_select_related = ("point",)
    ordering = ("-month", "-pk")
    search_fields = ("point__search_text",)
    list_buttons = {"upload": _("Import of load profiles")}
    detail_template = "customers/metering/profile.html"

    def detail_context(self, request: HttpRequest, row: ProfileMonth) -> dict[str, Any]:
        start = datetime.fromtimestamp(month_of(row.month).hours.start * 3600, WARSAW)
        flags = {row.channel: np.frombuffer(row.flags, np.uint8)}
        return {
            "rows": summary_rows(
                row.point, Series(None, start, row.minutes, {row.channel: unpack(row)}, flags)
            )
        }

    @page("upload/", permission="customers.add_reading", methods=["GET", "POST"])
    def upload(self, request: HttpRequest) -> HttpResponse:
        form = ProfileForm(request.POST, request.FILES) if request.method == "POST" else ProfileForm()
        if form.is_valid():
            try:
                upload = keep_upload(
                    content=form.cleaned_data["file"].read(), point=form.cleaned_data["point"]
                )
                return redirect(self.url("preview", upload.pk))
            except Refusal as refusal:
                form.add_error("file", show(refusal.message))
        return self.render_form(request, form, _("Import of load profiles"), submit=_("Show a preview"))

    @page("upload/<int:pk>/", permission="customers.add_reading", methods=["GET", "POST"])
    def preview(self, request: HttpRequest, pk: int) -> HttpResponse:
        upload = get_object_or_404(ProfileUpload, pk=pk)
        if request.method == "GET":
            found = read_upload(upload)
            rows = [row for pair in found[:MOST_SERIES_SHOWN] for row in summary_rows(*pair)]
            title, hidden = _("Preview: nothing is stored yet"), max(len(found) - MOST_SERIES_SHOWN, 0)
            return self.render(request, self.detail_template, title, rows=rows, hidden=hidden, preview=True)
        if len(upload.content) > STORED_AT_ONCE_BYTES:
            return redirect(admin_url(start_job(STORE_PROFILES, [pk], user=request.user)))
        store_upload(upload=upload)
        messages.success(request, _("Imported."))
        return redirect(self.url("changelist"))


@admin.register(QueuedReading)
class QueueAdmin(ReadOnlyAdmin):
    menu = (Section.METERING, 20)
    list_display = ("reading", "date", "state", "reason")
    list_display_links = None
    list_select_related = ("register__meter",)
    ordering = ("date", "pk")
    search_fields = ("register__meter__search_text", "register__meter__point__search_text")

    @admin.display(description=_("register"))
    def reading(self, queued: QueuedReading) -> str:
        return format_html('<a href="{}">{}</a>', self.url("settle", queued.pk), queued.register)

    @admin.display(description=_("reading"))
    def state(self, queued: QueuedReading) -> str:
        return show_number(queued.value)

    @admin.display(description=_("doubt"))
    def reason(self, queued: QueuedReading) -> str:
        return show(queued.doubt)

    @page("<int:pk>/settle/", permission="customers.change_reading", methods=["GET", "POST"])
    def settle(self, request: HttpRequest, pk: int) -> HttpResponse:
        queued = get_object_or_404(QueuedReading, pk=pk)
        form = SettlingForm(
            request.POST if request.method == "POST" else None, initial={"value": queued.value}
        )
        form.fields["value"].help_text = _(
            "Leave it to accept, change it to correct, or clear it to estimate."
        )
        if form.is_valid():
            settle_reading(queued=queued, value=form.cleaned_data["value"], user=request.user)
            return redirect(self.url("changelist"))
        return self.render_form(
            request, form, queued, help_text=show(queued.doubt), submit=_("Store the reading")
        )
