from django import forms
from django.contrib import admin, messages
from django.contrib.admin.widgets import AutocompleteSelect
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import HistoryAdmin
from taryfikator.common.admin.forms import NumberField, day_field, refusals_on
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page
from taryfikator.common.admin.two_editors import editing
from taryfikator.common.periods import DAY, Period, add_months, month_of
from taryfikator.common.tables.cells import to_date
from taryfikator.common.translation import choices, show
from taryfikator.customers.models import Contract, Declaration
from taryfikator.customers.quality_zones import (
    QUALITY_CHECKS,
    declare_quality,
    declared_quality,
    quality_zones_of,
)
from taryfikator.customers.resale import declare_resale, resellers
from taryfikator.tariffs.presenting.words import dates_text
from taryfikator.tariffs.rating.vocabulary import ZONES, name_of


class DeclarationForm(forms.ModelForm):
    zone = forms.ChoiceField(
        label=_("Zone"), choices=[("", _("all zones together")), *choices(ZONES)], required=False
    )


class QualityDaysForm(forms.Form):
    contract = forms.ModelChoiceField(
        Contract.objects.all(),
        label=_("Contract"),
        widget=AutocompleteSelect(Declaration._meta.get_field("contract"), admin.site),
    )
    start = day_field(_("First day"))
    end = day_field(_("Last day"))


@admin.register(Declaration)
class DeclarationAdmin(HistoryAdmin):
    menu = (Section.METERING, 50)
    form = DeclarationForm
    list_display = ("contract", "kind", "start", "end", "zone_name", "value", "note")
    list_filter = ("kind",)
    list_select_related = ("contract",)
    ordering = ("-start",)
    search_fields = ("contract__search_text", "contract__customer__search_text")
    autocomplete_fields = ("contract",)
    fields = ("contract", "kind", ("start", "end"), "value", "zone", "note")
    list_buttons = {"resale": _("Monthly resale"), "quality": _("Energy in the quality zones")}
    date_filter = "start"

    @admin.display(description=_("zone"), ordering="zone")
    def zone_name(self, declaration: Declaration) -> str | None:
        return show(name_of(declaration.zone, ZONES)) if declaration.zone else None

    @page("quality/", permission="customers.change_declaration", methods=["GET", "POST"])
    @editing()
    def quality(self, request: HttpRequest) -> HttpResponse:
        """First the contract and its days, which decide the zones, then their energy."""
        title = self.list_buttons["quality"]
        month = month_of(add_months(timezone.localdate(), -1))
        days_form = QualityDaysForm(request.GET or None, initial=month._asdict())
        if days_form.is_valid():
            with refusals_on(days_form):
                contract, start, end = days_form.cleaned_data.values()
                return self._quality_energy(request, contract, Period(start, end))
        return self.render_form(request, days_form, title, submit=_("Next"), method="get")

    def _quality_energy(self, request: HttpRequest, contract: Contract, days: Period) -> HttpResponse:
        known = dict(declared_quality(contract, days).values_list("zone", "value"))
        form = forms.Form(request.POST or None, initial=known)
        for zone, name in quality_zones_of(contract, days).items():
            form.fields[zone] = NumberField(
                label=f"{capfirst(show(name))}, kWh", min_value=0, max_value=10**10, decimal_places=3
            )
        if form.is_valid():
            with refusals_on(form), transaction.atomic():
                declare_quality(contract=contract, days=days, kwh=form.cleaned_data)
                for check in QUALITY_CHECKS:
                    check(contract, days)
                messages.success(request, _("Saved."))
                return redirect(self.url("changelist"))
        about = _(
            "%(contract)s, %(days)s. Together they are the energy that the meter shows, after its multiplier."
        )
        values = {"contract": f"{contract} – {contract.customer.name}", "days": dates_text(*days)}
        title = self.list_buttons["quality"]
        return self.render_form(request, form, title, submit=_("Save"), help_text=about % values)

    @page("resale/", permission="customers.change_declaration", methods=["GET", "POST"])
    @editing()
    def resale(self, request: HttpRequest) -> HttpResponse:
        asked = request.GET.get("month")
        month = month_of(to_date(f"{asked}-01") if asked else add_months(timezone.localdate(), -1))
        form, listed = (
            forms.Form(request.POST or None),
            {f"contract_{one.contract.pk}": one for one in resellers(month)},
        )
        for name, one in listed.items():
            form.fields[name] = NumberField(
                min_value=0,
                max_value=10**10,
                decimal_places=3,
                required=False,
                initial=one.declared_kwh,
                disabled=not one.is_plain,
            )
            form.fields[name].widget.attrs["aria-label"] = one.contract.number
        if form.is_valid():
            with refusals_on(form):
                typed = {
                    one.contract.pk: form.cleaned_data[name]
                    for name, one in listed.items()
                    if name in request.POST
                }
                declare_resale(month=month, kwh=typed)
                messages.success(request, _("Saved."))
                return redirect(request.get_full_path())
        return self.render(
            request,
            "customers/resale.html",
            f"{_('Monthly resale')}: {month.start:%m.%Y}",
            form=form,
            rows=[(one, form[name]) for name, one in listed.items()],
            previous=month.start - DAY,
            next=month.day_after,
        )
