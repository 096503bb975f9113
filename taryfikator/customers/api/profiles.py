"""`profiles/`: interval energy, sent from any moment on and read by the month."""

from datetime import UTC, datetime
from typing import Any

import django_filters
import numpy as np
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from taryfikator.common.api.cursors import Cursors
from taryfikator.common.api.fields import Number, within_era
from taryfikator.common.api.filters import DayFilter, IdFilter
from taryfikator.common.api.serializers import Row, Strict
from taryfikator.common.api.views import needs
from taryfikator.common.meter_files.series import ESTIMATED, UNCERTAIN
from taryfikator.common.numbers import round_whole
from taryfikator.common.periods import WARSAW, month_of
from taryfikator.common.translation import as_validation_error
from taryfikator.customers.api.access import CustomersResource
from taryfikator.customers.api.customers import PointCodeFilter
from taryfikator.customers.metering.readings import find_point
from taryfikator.customers.models import ProfileMonth
from taryfikator.customers.profiles import Intervals, store_intervals, unpack
from taryfikator.tariffs.rating.profile import CHANNELS, GAP, MOST_INTERVALS, MOST_KWH, WattHours

MOST_SERIES = 500
FLAGS = {"uncertain": UNCERTAIN, "estimated": ESTIMATED}


def _positions() -> serializers.ListField:
    position = serializers.IntegerField(min_value=0, max_value=MOST_INTERVALS)
    return serializers.ListField(
        child=position, max_length=MOST_INTERVALS, required=False, help_text="Places in `values`, from 0."
    )


class Moment(serializers.DateTimeField):
    """An hour of October comes twice, so the offset cannot be guessed."""

    def to_internal_value(self, value: Any) -> datetime:
        try:
            moment = datetime.fromisoformat(value)
        except (TypeError, ValueError):
            moment = None
        if moment is None or moment.tzinfo is None:
            raise serializers.ValidationError(
                _("Give a time with its offset, such as 2025-07-01T00:00:00+02:00.")
            )
        return within_era(moment).astimezone(UTC)


class SentSeriesSerializer(Strict):
    ppe = serializers.CharField(source="point", max_length=60)
    channel = serializers.ChoiceField(list(CHANNELS), default="kwh")
    start = Moment(help_text="When the first interval begins, with the offset from UTC.")
    minutes = serializers.ChoiceField([15, 60])
    values = serializers.ListField(
        child=Number(most=MOST_KWH, allow_null=True),
        min_length=1,
        max_length=MOST_INTERVALS,
        help_text="kWh or kvarh for each interval, rounded to whole Wh. Null is a gap, and erases nothing.",
    )
    uncertain = _positions()
    estimated = _positions()

    def validate_ppe(self, code: str) -> int:
        with as_validation_error():
            return find_point(code).pk

    def validate(self, attrs: dict[str, Any]) -> Any:
        if attrs["start"].timestamp() % (attrs["minutes"] * 60):
            raise serializers.ValidationError({"start": _("It must fall on the beginning of an interval.")})
        values = np.array([GAP if kwh is None else round_whole(kwh * 1000) for kwh in attrs["values"]])
        flags = np.zeros(len(values), np.uint8)
        for name, flag in FLAGS.items():
            if max(attrs.get(name, []), default=0) >= len(values):
                raise serializers.ValidationError({name: _("It names a place beyond the last value.")})
            flags[attrs.get(name, [])] = flag
        return Intervals(attrs["point"], attrs["channel"], attrs["start"], attrs["minutes"], values, flags)


class SentProfilesSerializer(Strict):
    profiles: Any = serializers.ListSerializer(
        child=SentSeriesSerializer(), min_length=1, max_length=MOST_SERIES
    )

    def validate_profiles(self, some: list[Intervals]) -> list[Intervals]:
        first_of, errors = dict[tuple[int, str], int](), {}
        for position, one in enumerate(some):
            if first_of.setdefault((one.point_id, one.channel), position) != position:
                errors[str(position)] = [_("Send a point's channel once in a request, with null for gaps.")]
        if errors:
            raise serializers.ValidationError(errors)
        return some


class ProfilesStoredSerializer(Strict):
    changed_months = serializers.IntegerField(
        help_text="Counted for each point and channel. 0 if all was known."
    )


class ProfileMonthSerializer(Row):
    """A calendar month of one channel. A change gives the month a new id."""

    ppe = serializers.CharField(source="point.code")
    start = serializers.SerializerMethodField()
    values = serializers.SerializerMethodField(help_text="kWh or kvarh for each interval. Null is a gap.")
    uncertain = serializers.SerializerMethodField(help_text="Places in `values`, from 0.")
    estimated = serializers.SerializerMethodField(help_text="Places in `values`, from 0.")

    class Meta:
        model = ProfileMonth
        fields = [
            "id", "point", "ppe", "channel", "month", "start", "minutes", "values", "uncertain", "estimated",
            "stored_at",
        ]  # fmt: skip

    def get_start(self, row: ProfileMonth) -> datetime:
        return datetime(row.month.year, row.month.month, 1, tzinfo=WARSAW)

    @extend_schema_field(serializers.ListField(child=Number(allow_null=True)))
    def get_values(self, row: ProfileMonth) -> list[str | None]:
        return [None if wh < 0 else f"{wh // 1000}.{wh % 1000:03}" for wh in self._shown(row).tolist()]

    def get_uncertain(self, row: ProfileMonth) -> list[int]:
        return self._flagged(row, UNCERTAIN)

    def get_estimated(self, row: ProfileMonth) -> list[int]:
        return self._flagged(row, ESTIMATED)

    def _flagged(self, row: ProfileMonth, flag: int) -> list[int]:
        return np.flatnonzero((np.frombuffer(row.flags, np.uint8) == flag) & (self._shown(row) >= 0)).tolist()

    def _shown(self, row: ProfileMonth) -> WattHours:
        """Whoever moved in or out during the month gets only their own days."""
        view, values = self.context["view"], unpack(row)
        if not view.held:
            return values
        month, shown = month_of(row.month), np.full(len(values), GAP)
        for point, tenure in view.tenures:
            if point == row.point_id and (days := tenure.overlap(month)):
                first, last = (
                    (hour - month.hours.start) * 60 // row.minutes
                    for hour in (days.hours.start, days.hours.stop)
                )
                shown[first:last] = values[first:last]
        return shown


class ProfileFilter(django_filters.FilterSet):
    point = IdFilter()
    ppe = PointCodeFilter("point__code")
    channel = django_filters.ChoiceFilter(choices=[(channel, channel) for channel in CHANNELS])
    since = DayFilter(method="from_month_of", help_text="From the month that holds this day.")
    until = DayFilter("month", "lte", help_text="To the month that holds this day.")

    def from_month_of(self, months: QuerySet[ProfileMonth], name: str, day: Any) -> QuerySet[ProfileMonth]:
        return months.filter(month__gte=day.replace(day=1))


class FewMonths(Cursors):
    page_size = 12
    max_page_size = 50


class Profiles(mixins.ListModelMixin, mixins.RetrieveModelMixin, CustomersResource):
    """Load profiles."""

    queryset = ProfileMonth.objects.filter(replaced_at=None).select_related("point")
    serializer_class = ProfileMonthSerializer
    filterset_class = ProfileFilter
    pagination_class = FewMonths
    rules = {
        "list": needs("customers.view_profilemonth", customers=True),
        "retrieve": needs("customers.view_profilemonth", customers=True),
        "create": needs("customers.add_reading"),
    }

    def own(self, rows: QuerySet[ProfileMonth]) -> QuerySet[ProfileMonth]:
        return self.at_own_points(
            rows, "point", lambda days: Q(month__range=(days.start.replace(day=1), days.end))
        )

    @extend_schema(request=SentProfilesSerializer, responses={200: ProfilesStoredSerializer})
    def create(self, request: Request) -> Response:
        """Lays up to 500 series over what is stored: all of them, or none if any is wrong."""
        changed = store_intervals(self.given(SentProfilesSerializer)["profiles"])
        return Response({"changed_months": len(changed)})
