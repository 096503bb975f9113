"""The prosumer's page, which the back office and the portal share."""

from datetime import date
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.prosumers.hours import hours_of, hours_workbook, last_day_with_hours
from taryfikator.billing.prosumers.statement import statement_of
from taryfikator.common.admin.forms import PlainDayField
from taryfikator.common.admin.pages import download
from taryfikator.common.periods import Period, month_of
from taryfikator.common.tables.writing import XLSX
from taryfikator.customers.models import Contract
from taryfikator.tariffs.rating.schema import FIRST_DAY, LAST_DAY

TOTALLED = ("taken", "fed_in", "net_taken", "net_fed_in", "value")


class DayForm(forms.Form):
    day = PlainDayField(label=_("Day"))

    def clean_day(self) -> date:
        return min(max(self.cleaned_data["day"], FIRST_DAY), LAST_DAY)


def hours_file(request: HttpRequest, contract: Contract) -> HttpResponse | None:
    """The whole month of the chosen day, if that was asked for."""
    form = DayForm(request.GET)
    if "xlsx" not in request.GET or not form.is_valid():
        return None
    month = month_of(form.cleaned_data["day"])
    return download(hours_workbook(hours_of(contract, month)), f"prosument-{month.start:%Y-%m}.xlsx", XLSX)


def account_context(request: HttpRequest, contract: Contract, today: date) -> dict[str, Any]:
    context: dict[str, Any] = {"contract": contract, "statement": statement_of(contract, today)}
    if last := last_day_with_hours(contract):
        form = DayForm(request.GET if "day" in request.GET else {"day": last})
        day = form.cleaned_data["day"] if form.is_valid() else last
        hours = hours_of(contract, Period(day, day))
        totals = {name: sum(getattr(hour, name) or 0 for hour in hours) for name in TOTALLED}
        is_priced = any(hour.price is not None for hour in hours)
        context |= {"day_form": form, "hours": hours, "totals": totals, "is_priced": is_priced}
    return context
