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
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.forms import PlainDayField

SINCE, UNTIL = "date_from", "date_to"


class DateRangeForm(forms.Form):
    date_from = PlainDayField(label=_("from"), required=False)
    date_to = PlainDayField(label=_("to"), required=False)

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
        return iter(())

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
