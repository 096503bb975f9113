"""`readings/`: in bulk, by the rules of an imported file."""

from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from taryfikator.common.api.fields import Day, Number, Words
from taryfikator.common.api.filters import DayFilter, IdFilter
from taryfikator.common.api.serializers import Row, Strict
from taryfikator.common.api.views import needs
from taryfikator.common.identifiers import compact_point_code
from taryfikator.common.periods import DAY
from taryfikator.common.tables.reading import Record
from taryfikator.common.tables.sheets import NEW, QUEUED, UNCHANGED, UPDATED, conflict_with
from taryfikator.common.translation import show
from taryfikator.customers.api.access import CustomersResource
from taryfikator.customers.api.customers import PointCodeFilter
from taryfikator.customers.metering.readings import Outcome
from taryfikator.customers.models import Reading
from taryfikator.customers.sheets.readings import ReadingSheet

MOST_READINGS = 1000
OUTCOMES = {NEW: Outcome.NEW, UPDATED: Outcome.CHANGED, UNCHANGED: Outcome.UNCHANGED, QUEUED: Outcome.QUEUED}


class ReadingSerializer(Row):
    """A register's state at the end of the day."""

    point = serializers.IntegerField(source="register.meter.point_id")
    ppe = serializers.CharField(source="register.meter.point.code")
    meter = serializers.IntegerField(source="register.meter_id")
    meter_number = serializers.CharField(source="register.meter.number")
    register = serializers.CharField(source="register.code")

    class Meta:
        model = Reading
        fields = ["id", "point", "ppe", "meter", "meter_number", "register", "date", "value", "method"]


class SentReadingSerializer(Strict):
    ppe = serializers.CharField(source="point", max_length=60)
    meter_number = serializers.CharField(
        source="meter", max_length=40, required=False, help_text="If the point has several."
    )
    register = serializers.SlugField(source="zone", max_length=40, help_text="Such as `all_day` or `max_kw`.")
    date = Day()
    value = Number()
    method = serializers.ChoiceField(Reading.Method.choices, required=False)

    def validate_ppe(self, code: str) -> str:
        return compact_point_code(code)


class SentReadingsSerializer(Strict):
    readings: Any = serializers.ListSerializer(
        child=SentReadingSerializer(), min_length=1, max_length=MOST_READINGS
    )


class ReadingOutcomeSerializer(Strict):
    outcome = serializers.ChoiceField([outcome.value for outcome in Outcome])
    doubt = Words(allow_null=True, help_text="Why it waits in the clerks' queue, and is not yet billed.")


class ReadingOutcomesSerializer(Strict):
    readings = ReadingOutcomeSerializer(many=True, help_text="In the order in which they were sent.")


class ReadingFilter(django_filters.FilterSet):
    point = IdFilter("register__meter__point")
    ppe = PointCodeFilter("register__meter__point__code")
    meter = IdFilter("register__meter")
    register = django_filters.CharFilter("register__code")
    method = django_filters.ChoiceFilter(choices=Reading.Method.choices)
    since = DayFilter("date", "gte")
    until = DayFilter("date", "lte")


class Readings(mixins.ListModelMixin, mixins.RetrieveModelMixin, CustomersResource):
    """Meter readings."""

    queryset = Reading.objects.select_related("register__meter__point")
    serializer_class = ReadingSerializer
    filterset_class = ReadingFilter
    rules = {
        "list": needs("customers.view_reading", customers=True),
        "retrieve": needs("customers.view_reading", customers=True),
        "create": needs("customers.add_reading", "customers.change_reading"),
    }

    def own(self, rows: QuerySet[Reading]) -> QuerySet[Reading]:
        """A contract opens with the reading of its eve."""
        return self.at_own_points(
            rows, "register__meter__point", lambda days: Q(date__range=(days.start - DAY, days.end))
        )

    @extend_schema(request=SentReadingsSerializer, responses={200: ReadingOutcomesSerializer})
    def create(self, request: Request) -> Response:
        """Stores up to 1,000 readings: all of them, or none if any is wrong. A known day's value is replaced."""
        sheet, first_of = ReadingSheet(), dict[Any, Record]()
        records = [
            Record(row, values) for row, values in enumerate(self.given(SentReadingsSerializer)["readings"])
        ]
        for record in records:
            first = first_of.setdefault(sheet.identity_of(record), record)
            if first.values != record.values:
                record.errors.append(conflict_with(first.row))
        # Each reading is judged against the earlier ones, in whatever order they were sent.
        sheet.take_all(sorted(records, key=lambda record: record.values["date"]))
        if errors := {str(one.row): list(map(show, one.errors)) for one in records if one.errors}:
            raise serializers.ValidationError({"readings": errors})
        outcomes = [{"outcome": OUTCOMES[one.outcome], "doubt": one.remark} for one in records]
        return Response(ReadingOutcomesSerializer({"readings": outcomes}).data)
