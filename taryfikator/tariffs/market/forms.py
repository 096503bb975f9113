from datetime import time
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.forms import NumberField, day_field
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.tables.cells import to_date
from taryfikator.common.translation import as_validation_error
from taryfikator.tariffs.market.models import PSE_SERIES, MarketSeries
from taryfikator.tariffs.market.reading import to_month
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.series import MOST_ZL_PER_MWH, PriceSeries, quarters_in, start_of_quarter


def _corrects() -> forms.BooleanField:
    return forms.BooleanField(
        label=_("I confirm the correction of stored prices"),
        required=False,
        help_text=_("Invoices that used a corrected price are flagged."),
    )


def _price() -> NumberField:
    return NumberField(
        label=_("Price, zł/MWh"), min_value=-MOST_ZL_PER_MWH, max_value=MOST_ZL_PER_MWH, decimal_places=8
    )


class ImportForm(forms.Form):
    series = forms.ChoiceField(label=_("Series of prices"))
    file = forms.FileField(label=_("File"))
    corrects = _corrects()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        names = {code: f"{name} ({code})" for code, (name, _step) in PSE_SERIES.items()}
        names |= {series.code: str(series) for series in MarketSeries.objects.all()}
        self.fields["series"].choices = [("", "---------"), *names.items()]  # type: ignore[attr-defined]


class MonthPriceForm(forms.Form):
    month = forms.CharField(label=_("Month"), max_length=40, help_text=_("Such as 07.2025."))
    price = _price()
    corrects = _corrects()

    def clean_month(self) -> Any:
        with as_validation_error():
            return to_month(self.cleaned_data["month"])

    def prices(self) -> PriceSeries:
        return parse(PriceSeries, {"months": {self.cleaned_data["month"]: self.cleaned_data["price"]}})


class QuarterPriceForm(forms.Form):
    day = day_field(_("Day"))
    start = forms.TimeField(label=_("From the time"), help_text=_("Such as 13:15."))
    end = forms.TimeField(label=_("Until the time"), help_text=_("00:00 means the day's end."))
    price = _price()
    corrects = _corrects()

    def prices(self) -> PriceSeries:
        day, start, end, price = (self.cleaned_data[name] for name in ("day", "start", "end", "price"))
        day = to_date(day)  # Refuses a slip in the year.
        last = time.max if end == time.min else end
        times = [start_of_quarter(day, place).time() for place in range(quarters_in(day))]
        if start not in times or end not in times or start >= last:
            raise Refusal(
                "invalid_input", msg("Give whole quarter-hours of that day, the earlier one first.")
            )
        return parse(PriceSeries, {"days": {day: [price if start <= one < last else None for one in times]}})
