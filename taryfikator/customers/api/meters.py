"""`meters/`."""

from copy import copy
from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from taryfikator.common.api.fields import Day, Number
from taryfikator.common.api.filters import FlagFilter, IdFilter
from taryfikator.common.api.serializers import Row, Strict, errors_under, save_checked
from taryfikator.common.api.views import needs
from taryfikator.customers.admin.meters import register_choices
from taryfikator.customers.api.customers import Editable, PointCodeFilter
from taryfikator.customers.data_changes import note_meter
from taryfikator.customers.metering.replacing import registers_needed, replace_meter
from taryfikator.customers.models import Meter, Register

MOST_REGISTERS = 30


class Registers(serializers.ListField):
    """Codes of zones, such as `day`, and of other quantities, such as `max_kw`."""

    child = serializers.SlugField(max_length=40)

    def to_representation(self, registers: Any) -> list[str]:
        return [register.code for register in registers.all()]


class MeterSerializer(Row):
    ppe = serializers.CharField(source="point.code", read_only=True)
    registers = Registers(read_only=True)

    class Meta:
        model = Meter
        fields = [
            "id", "point", "ppe", "number", "multiplier", "digits", "installed_on", "removed_on", "reserve",
            "customer_owned", "remote", "registers",
        ]  # fmt: skip

    def update(self, instance: Meter, validated_data: dict[str, Any]) -> Meter:
        before = copy(instance)
        note_meter(save_checked(instance, validated_data), before)
        return instance


class NewMeterSerializer(MeterSerializer):
    registers = Registers(min_length=1, max_length=MOST_REGISTERS, help_text=Registers.__doc__)

    def validate_registers(self, codes: list[str]) -> list[str]:
        known = [code for code, _name in register_choices() if code]
        if not set(codes) <= set(known):
            raise serializers.ValidationError(_("Choose from: %(codes)s.") % {"codes": ", ".join(known)})
        return codes

    def create(self, validated_data: dict[str, Any]) -> Meter:
        codes = validated_data.pop("registers")
        meter = save_checked(Meter(), validated_data)
        for position, code in enumerate(codes):
            with errors_under("registers", position):
                save_checked(Register(meter=meter), {"code": code})
        return meter


class ReplacementSerializer(Strict):
    date = Day()
    number = serializers.CharField(
        max_length=40, help_text="The same, if it was only set up for other zones."
    )
    multiplier = Number(places=6, least="0.001", required=False, help_text="The old meter's, if not given.")
    digits = serializers.IntegerField(min_value=3, max_value=10, required=False, allow_null=True)
    last_states = serializers.DictField(child=Number(places=6), help_text="The old meter's, by register.")
    first_states = serializers.DictField(child=Number(places=6), help_text="The new meter's, by register.")


class MeterFilter(django_filters.FilterSet):
    point = IdFilter()
    ppe = PointCodeFilter("point__code")
    number = django_filters.CharFilter()
    installed = FlagFilter("removed_on", "isnull", help_text="Whether it is still at the point.")


class Meters(Editable):
    """A meter while it is at one delivery point."""

    queryset = Meter.objects.select_related("point").prefetch_related("registers")
    filterset_class = MeterFilter
    rules = {
        "list": needs("customers.view_meter", customers=True),
        "retrieve": needs("customers.view_meter", customers=True),
        "create": needs("customers.add_meter", "customers.add_register"),
        "partial_update": needs("customers.change_meter"),
        "replace": needs("customers.change_meter"),
    }

    def get_serializer_class(self) -> type[MeterSerializer]:
        return NewMeterSerializer if self.action == "create" else MeterSerializer

    def own(self, rows: QuerySet[Meter]) -> QuerySet[Meter]:
        return self.at_own_points(
            rows, "point", lambda days: ~Q(installed_on__gt=days.end) & ~Q(removed_on__lt=days.start)
        )

    @extend_schema(request=ReplacementSerializer, responses={201: MeterSerializer})
    @action(["post"], True)
    def replace(self, request: Request, pk: str) -> Response:
        """Removes this meter and installs another, with the readings of both. Gives the new one."""
        old, given = self.get_object(), self.given(ReplacementSerializer)
        had, needed = [register.code for register in old.registers.all()], registers_needed(old)
        # The register of a faulty meter may be unreadable.
        for name, codes, least in (
            ("last_states", had, [] if old.faults.exists() else had),
            ("first_states", needed, needed),
        ):
            if not set(least) <= set(given[name]) <= set(codes):
                text = _("Give a state for each of: %(codes)s.") % {"codes": ", ".join(codes)}
                raise serializers.ValidationError({name: [text]})
        new = replace_meter(
            old=old,
            day=given["date"],
            details={
                name: given.get(name, getattr(old, name)) for name in ("number", "multiplier", "digits")
            },
            last_states=given["last_states"],
            first_states={code: given["first_states"][code] for code in needed},
            user=request.user,
        )
        return self.answer(new, status.HTTP_201_CREATED)
