from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AdminDateWidget, AutocompleteSelect
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.corrections.averaging import correct_by_average, documents_using, withdraw_average
from taryfikator.billing.corrections.drafting import correct_one_off
from taryfikator.billing.corrections.flagging import one_offs_with_a_subscription, open_flags
from taryfikator.billing.corrections.forecasts import correct_forecast
from taryfikator.billing.corrections.models import Flag
from taryfikator.billing.corrections.party_pages import PartyPages
from taryfikator.billing.corrections.tasks import start_corrections
from taryfikator.billing.documents.forms import printed_reason_field
from taryfikator.billing.documents.models import Document
from taryfikator.billing.drafting.models import BillRun
from taryfikator.billing.inputs.models import AssessedUse
from taryfikator.common.admin.base import ReadOnlyAdmin, admin_url, link_to
from taryfikator.common.admin.columns import withdrawal_column
from taryfikator.common.admin.filters import Withdrawn
from taryfikator.common.admin.forms import NumberField
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page
from taryfikator.common.admin.writing import written
from taryfikator.common.messages import verbatim
from taryfikator.customers.models import Contract

FORM = ["GET", "POST"]


class ReasonForm(forms.Form):
    reason = printed_reason_field()


class DaysForm(ReasonForm):
    contract = forms.ModelChoiceField(
        Contract.objects.all(),
        label=_("Contract"),
        required=False,
        widget=AutocompleteSelect(BillRun._meta.get_field("contract"), admin.site),
    )
    since = forms.DateField(label=_("First day"), widget=AdminDateWidget)
    until = forms.DateField(label=_("Last day"), widget=AdminDateWidget)


class AverageForm(DaysForm):
    adjustment_percent = forms.DecimalField(
        label=_("Seasonal adjustment, per cent"),
        initial=0,
        min_value=-100,
        max_value=1000,
        decimal_places=2,
        localize=True,
        help_text=_("Such as 20 for a colder month, or -50 for a time away."),
    )
    grounds = forms.CharField(
        label=_("Grounds for the adjustment"),
        max_length=200,
        required=False,
        widget=forms.TextInput({"size": 60}),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["contract"].required = True


class ForecastForm(ReasonForm):
    annual_kwh = NumberField(
        label=_("The right yearly use, kWh"), min_value=0, max_value=10**10, decimal_places=3
    )
    field_order = ("annual_kwh",)


@admin.register(AssessedUse)
class AssessedUseAdmin(ReadOnlyAdmin):
    menu = (Section.BILLING, 65)
    list_display = ("contract", "start", "end", withdrawal_column())
    list_select_related = ("contract",)
    ordering = ("-pk",)
    search_fields = ("contract__search_text", "contract__customer__search_text")
    detail_template = "billing/corrections/average.html"
    list_filter = (Withdrawn,)
    date_filter = "end"
    empty_text = _("Use that a correction worked out from the daily average is kept here.")

    def detail_context(self, request: HttpRequest, row: AssessedUse) -> dict[str, Any]:
        return {"documents": documents_using(row)}

    @page("<int:pk>/withdraw/", permission="billing.add_billrun", methods=FORM)
    def withdraw(self, request: HttpRequest, pk: int) -> HttpResponse:
        assessed, form = get_object_or_404(AssessedUse, pk=pk), ReasonForm(request.POST or None)
        if done := written(form, withdraw_average, assessed=assessed, user=request.user):
            return redirect(admin_url(done.result))
        about = _("The meter's own data will count again for these days.")
        return self.render_form(
            request, form, _("Withdraw the average"), submit=_("Draft the corrections"), help_text=about
        )


@admin.register(Flag)
class FlagAdmin(PartyPages, ReadOnlyAdmin):
    menu = (Section.BILLING, 30)
    list_display = ("invoice", "buyer", "period", "cause", "changed_at")
    list_display_links = None
    list_filter = ("cause",)
    ordering = ("-changed_at",)
    fields = ("invoice", "buyer", "period", "cause", "changed_at")
    change_list_template = "billing/corrections/list.html"
    list_buttons = {
        "check_flagged": _("Check the changed invoices"),
        "check_days": _("Check a period"),
        "average": _("Correct by the daily average"),
    }
    date_filter = "changed_at"
    primary_buttons = ("check_flagged",)
    empty_text = _("No issued invoice is waiting to be checked.")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Flag]:
        return open_flags().select_related("settlement__document")

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        stale = Document.objects.filter(stale_interest__isnull=False)
        one_offs = {"one_offs": one_offs_with_a_subscription(), "stale_notes": stale.count()}
        return super().changelist_view(request, one_offs | (extra_context or {}))

    @admin.display(description=_("document"))
    def invoice(self, flag: Flag) -> str:
        return link_to(flag.settlement.document)

    @admin.display(description=_("customer"))
    def buyer(self, flag: Flag) -> str:
        return flag.settlement.document.buyer["name"]

    @admin.display(description=_("period"))
    def period(self, flag: Flag) -> str:
        return " – ".join(map(date_format, flag.settlement.period))

    def _run_page(
        self, request: HttpRequest, form: forms.Form, write: Any, title: Any, help_text: Any
    ) -> Any:
        if done := written(form, write, user=request.user):
            return redirect(admin_url(done.result))
        return self.render_form(request, form, title, submit=_("Draft the corrections"), help_text=help_text)

    @page("check/", permission="billing.add_billrun", methods=FORM)
    def check_flagged(self, request: HttpRequest) -> HttpResponse:
        return self._run_page(
            request,
            ReasonForm(request.POST or None),
            lambda today, **values: start_corrections(until=today, **values),
            _("Check the changed invoices"),
            _(
                "Each invoice whose readings, terms or rates changed is computed again. Nothing is issued yet."
            ),
        )

    @page("check-period/", permission="billing.add_billrun", methods=FORM)
    def check_days(self, request: HttpRequest) -> HttpResponse:
        return self._run_page(
            request,
            DaysForm(request.POST or None, initial={"until": timezone.localdate()} | request.GET.dict()),
            lambda today, **values: start_corrections(**values),
            _("Check a period"),
            _(
                "First mend the reading, term or rate. With no contract, every invoice of these days is checked."
            ),
        )

    @page("average/", permission="billing.add_billrun", methods=FORM)
    def average(self, request: HttpRequest) -> HttpResponse:
        return self._run_page(
            request,
            AverageForm(request.POST or None, initial=request.GET.dict()),
            correct_by_average,
            _("Correct by the daily average"),
            _(
                "For a meter's error of unknown size. Use is taken from the period before, or else the one after."
            ),
        )

    @page("forecast/<int:pk>/", permission="billing.add_billrun", methods=FORM)
    def forecast(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self._run_page(
            request,
            ForecastForm(request.POST or None),
            partial(correct_forecast, forecast=get_object_or_404(Document, pk=pk)),
            _("Correct the forecast"),
            _("The yearly use that it came from is mended, and every forecast not yet settled follows it."),
        )

    @page("withdraw/<int:pk>/", permission="billing.issue_document", methods=FORM)
    def withdraw(self, request: HttpRequest, pk: int) -> HttpResponse:
        original, form = get_object_or_404(Document, pk=pk), ReasonForm(request.POST or None)
        if done := written(
            form, lambda reason, today: correct_one_off(original=original, reason=verbatim(reason))
        ):
            return redirect(admin_url(done.result))
        return self.render_form(
            request, form, _("Correct to zero"), submit=_("Draft the correction"), help_text=original
        )
