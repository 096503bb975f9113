"""The filters of a list's bar."""

from collections.abc import Iterator
from datetime import date, datetime, time
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.utils import get_fields_from_path
from django.db import models
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.formats import date_format, get_format
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.forms import day_field
from taryfikator.common.periods import add_months, month_of

SINCE, UNTIL = "date_from", "date_to"


class DateRangeForm(forms.Form):
    date_from = day_field(_("First day"), required=False)
    date_to = day_field(_("Last day"), required=False)

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        for field in self.fields.values():
            # They stand in a drop-down, and are sent with the search box.
            field.widget.attrs["form"] = "changelist-search"

    def clean(self) -> None:
        since, until = self.cleaned_data.get(SINCE), self.cleaned_data.get(UNTIL)
        if since and until and until < since:
            raise forms.ValidationError(_("The last day is before the first."))


class DateRange(admin.ListFilter):
    """By the admin's `date_filter`, with both days included. A range that cannot be read finds nothing."""

    def __init__(self, request: HttpRequest, params: dict[str, Any], model: Any, model_admin: Any) -> None:
        self.path = model_admin.date_filter
        self.field: Any = get_fields_from_path(model, self.path)[-1]
        self.title = self.field.verbose_name
        super().__init__(request, params, model, model_admin)
        self.form = DateRangeForm({name: params.pop(name)[-1] for name in (SINCE, UNTIL) if name in params})

    def has_output(self) -> bool:
        return True

    def expected_parameters(self) -> list[str | None]:
        return [SINCE, UNTIL]

    def choices(self, changelist: Any) -> Iterator[Any]:
        today = timezone.localdate()
        usual: list[tuple[object, tuple[date | None, ...]]] = [
            (_("Any date"), (None, None)),
            (_("Today"), (today, today)),
            (_("This month"), tuple(month_of(today))),
            (_("Last month"), tuple(month_of(add_months(today, -1)))),
            (_("This year"), (date(today.year, 1, 1), date(today.year, 12, 31))),
        ]
        for label, days in usual:
            asked = {
                name: day and day.strftime(get_format("DATE_INPUT_FORMATS")[0])
                for name, day in zip((SINCE, UNTIL), days, strict=True)
            }
            yield {
                "display": label,
                "selected": days == self.days,
                "query_string": changelist.get_query_string(asked),
            }

    @property
    def days(self) -> tuple[date | None, ...]:
        self.form.is_valid()
        return tuple(self.form.cleaned_data.get(name) for name in (SINCE, UNTIL))

    def __str__(self) -> str:
        return " – ".join(date_format(day, "SHORT_DATE_FORMAT") if day else "…" for day in self.days)

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if not self.form.is_valid():
            return queryset.none()
        for name, lookup, moment in ((SINCE, "gte", time.min), (UNTIL, "lte", time.max)):
            if day := self.form.cleaned_data[name]:
                queryset = queryset.filter(**{f"{self.path}__{lookup}": self._bound(day, moment)})
        return queryset

    def _bound(self, day: date, moment: time) -> date:
        if not isinstance(self.field, models.DateTimeField):
            return day
        # The calendar's very ends have no time in UTC.
        day = min(max(day, date(2, 1, 1)), date(9998, 12, 31))
        return timezone.make_aware(datetime.combine(day, moment))


def presence_filter(field: str, label: Any, *, empty: Any, filled: Any) -> type[admin.SimpleListFilter]:
    """By whether a field is filled in, with a name for each of the two states."""

    class Presence(admin.SimpleListFilter):
        title, parameter_name = label, f"{field}__isempty"

        def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
            return [("1", empty), ("0", filled)]

        def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
            if self.value() not in ("0", "1"):
                return queryset
            return queryset.filter(**{f"{field}__isnull": self.value() == "1"})

    return Presence


Withdrawn = presence_filter("withdrawn_on", _("state"), empty=_("in force"), filled=_("withdrawn"))
