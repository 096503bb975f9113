"""A prosumer's deposit and store, as the API gives them on a quote and on an invoice."""

from typing import Any

from rest_framework import serializers


def _exact(**options: Any) -> serializers.Field:
    return serializers.CharField(help_text="An exact decimal number.", **options)


class OfAMonth(serializers.Serializer):
    month = serializers.CharField(help_text="Such as 2026-05.")


class DepositCreditSerializer(OfAMonth):
    """`value` × `factor` is `added`. `price` is in zł/MWh, and null where each quarter-hour has its own."""

    kwh = _exact()
    price = _exact(allow_null=True)
    value = _exact()
    factor = _exact()
    added = _exact()
    hourly = serializers.BooleanField()
    from_store = serializers.BooleanField()


class DepositFlows(serializers.Serializer):
    added = _exact()
    used = _exact()
    refunded = _exact()
    lapsed = _exact()
    left = _exact()


class DepositMonthSerializer(OfAMonth, DepositFlows):
    """`owed` is the month's energy with its VAT and excise, which is the most that the deposit can pay."""

    owed = _exact()


class DepositExpirySerializer(OfAMonth):
    refunded = _exact()
    lapsed = _exact()


class DepositPartSerializer(OfAMonth):
    value = _exact()
    left = _exact()
    hourly = serializers.BooleanField()


class DepositSerializer(DepositFlows):
    """Net-billing. `kept` is the next period's `usage.deposit`."""

    opening = _exact()
    credits = DepositCreditSerializer(many=True)
    months = DepositMonthSerializer(many=True)
    expired = DepositExpirySerializer(many=True)
    kept = DepositPartSerializer(many=True)


class StorePartSerializer(OfAMonth):
    zone = serializers.CharField()
    kwh = serializers.IntegerField()


class StoreFeedSerializer(StorePartSerializer):
    ratio = _exact()
    added_kwh = serializers.IntegerField()


class StoreFlows(serializers.Serializer):
    added_kwh = serializers.IntegerField()
    used_kwh = serializers.IntegerField()
    lapsed_kwh = serializers.IntegerField()
    left_kwh = serializers.IntegerField()


class StoreMonthSerializer(OfAMonth, StoreFlows):
    pass


class StoreSerializer(StoreFlows):
    """Net-metering. `kept` is the next period's `usage.store`, and `moved_kwh` went on to a deposit."""

    opening_kwh = serializers.IntegerField()
    moved_kwh = serializers.IntegerField()
    fed_in = StoreFeedSerializer(many=True)
    months = StoreMonthSerializer(many=True)
    kept = StorePartSerializer(many=True)
