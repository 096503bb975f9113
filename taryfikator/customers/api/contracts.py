"""`contracts/`, with the guided changes."""

from collections.abc import Callable
from datetime import date
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from taryfikator.common.api.fields import Day, Number, Slug
from taryfikator.common.api.filters import DayFilter, IdFilter
from taryfikator.common.api.serializers import Row, Strict, errors_under, save_checked
from taryfikator.common.api.views import needs
from taryfikator.common.tables.cells import YEARS
from taryfikator.customers.amending import choices, power, tariffs
from taryfikator.customers.api.customers import Editable, PointCodeFilter
from taryfikator.customers.api.terms import TermsSerializer, check_stored_terms
from taryfikator.customers.metering.replacing import meters_lacking_zones
from taryfikator.customers.models import Contract, ContractTerms, DeliveryPoint
from taryfikator.customers.supply import terms_on
from taryfikator.tariffs.models import Company, Tariff
from taryfikator.tariffs.rating.vocabulary import CYCLES

MOST_TERMS = 100


def _tariff(role: str) -> Slug:
    allowed: Any = Contract._meta.get_field(role)
    offered = Tariff.objects.filter(**allowed.get_limit_choices_to())
    return Slug(
        queryset=offered, allow_null=True, required=False, help_text="The tariff's code, not a version's."
    )


def issuer_field(**options: Any) -> Slug:
    return Slug(
        queryset=Company.objects.filter(issues_invoices=True), help_text="A company's code.", **options
    )


class TariffChangeSerializer(Strict):
    valid_from = Day()
    sales_tariff = _tariff("sales_tariff")
    distribution_tariff = _tariff("distribution_tariff")


class NewTariffsSerializer(TariffChangeSerializer):
    valid_from = Day(source="day", help_text="The contract's first day replaces tariffs that were wrong.")
    group = serializers.CharField(max_length=40, required=False, help_text="If these tariffs need another.")
    sales_group = serializers.CharField(max_length=40, required=False, help_text="If it differs.")
    price_set = serializers.CharField(max_length=40, required=False, help_text="If not the first.")


class ContractSerializer(Row):
    ppe = serializers.CharField(source="point.code", read_only=True)
    issuer = issuer_field()
    sales_tariff = _tariff("sales_tariff")
    distribution_tariff = _tariff("distribution_tariff")
    terms = TermsSerializer(many=True, read_only=True)
    tariff_changes = TariffChangeSerializer(
        many=True, read_only=True, help_text="The contract's own tariffs hold until the first of these."
    )

    class Meta:
        model = Contract
        fields = [
            "id", "number", "customer", "point", "ppe", "issuer", "sales_tariff", "distribution_tariff",
            "start", "end", "successor_takes_over", "billing_start", "previous_annual_kwh", "reading_day",
            "payment_days", "shares_invoice", "forecasts", "forecasts_until", "signed_on", "recipient", "terms",
            "tariff_changes",
        ]  # fmt: skip

    def update(self, instance: Contract, validated_data: dict[str, Any]) -> Contract:
        terms = validated_data.pop("terms", [])
        # Two contracts for the same days would each pass the check for an overlap.
        point = validated_data.get("point") or instance.point
        DeliveryPoint.objects.select_for_update(no_key=True).get(pk=point.pk)
        save_checked(instance, validated_data)
        for position, values in enumerate(terms):
            with errors_under("terms", position):
                save_checked(ContractTerms(contract=instance), values)
        check_stored_terms(instance)
        return instance


class NewContractSerializer(ContractSerializer):
    terms: Any = serializers.ListSerializer(child=TermsSerializer(), min_length=1, max_length=MOST_TERMS)


class AmendedContractSerializer(ContractSerializer):
    meters_to_replace = serializers.SerializerMethodField(
        help_text="Meters that lack the new group's zones. Record their replacement on the eve of the change."
    )

    class Meta(ContractSerializer.Meta):
        fields = [*ContractSerializer.Meta.fields, "meters_to_replace"]

    def get_meters_to_replace(self, contract: Contract) -> list[int]:
        return [meter.pk for meter in meters_lacking_zones(contract.point)]


def _above_zero(**options: Any) -> Number:
    return Number(places=3, least="0.001", most=10**7, **options)


def _today() -> date:
    return timezone.localdate()


class Excepted(Strict):
    exception = serializers.CharField(
        max_length=100, required=False, help_text="Grounds for setting the tariff's limits aside."
    )


class Change(Excepted):
    valid_from = Day(source="day")
    applied_on = Day(default=_today, help_text="Today, if not given.")


class GroupChangeSerializer(Change):
    group = serializers.CharField(max_length=40)
    sales_group = serializers.CharField(max_length=40, required=False, help_text="If it differs.")
    cycle = serializers.ChoiceField(list(CYCLES), required=False, help_text="If that group needs another.")


class CycleChangeSerializer(Change):
    cycle = serializers.ChoiceField(list(CYCLES))


class PowerChangeSerializer(Change):
    power_kw = _above_zero()
    fuse_a = _above_zero(required=False)
    group = serializers.CharField(max_length=40, required=False, help_text="If that power needs another.")


class PowerOrderSerializer(Excepted):
    year = serializers.IntegerField(min_value=YEARS[0], max_value=YEARS[-1])
    monthly_kw = serializers.ListField(child=_above_zero(), min_length=12, max_length=12)
    ordered_on = Day(default=_today, help_text="Today, if not given.")


class ContractFilter(django_filters.FilterSet):
    number = django_filters.CharFilter()
    customer = IdFilter()
    point = IdFilter()
    ppe = PointCodeFilter("point__code")
    issuer = django_filters.CharFilter("issuer__slug")
    on = DayFilter(method="running_on", help_text="Only the contracts that run on this day.")

    def running_on(self, contracts: QuerySet[Contract], name: str, day: date) -> QuerySet[Contract]:
        return contracts.filter(start__lte=day).exclude(end__lt=day)


def _guided(path: str, shape: type[Strict]) -> Callable[[Any], Any]:
    described = extend_schema(request=shape, responses=AmendedContractSerializer)
    routed = action(["post"], True, path, serializer_class=AmendedContractSerializer)
    return lambda method: described(routed(method))


class Contracts(Editable):
    """Sale, distribution or both, for one delivery point."""

    queryset = Contract.objects.select_related(
        "point", "issuer", "sales_tariff", "distribution_tariff"
    ).prefetch_related("terms", "tariff_changes__sales_tariff", "tariff_changes__distribution_tariff")
    serializer_class = ContractSerializer
    filterset_class = ContractFilter
    rules = {
        "list": needs("customers.view_contract", customers=True),
        "retrieve": needs("customers.view_contract", customers=True),
        "create": needs("customers.add_contract", "customers.add_contractterms"),
        "partial_update": needs("customers.change_contract"),
        "change_group": needs("customers.change_contract"),
        "change_cycle": needs("customers.change_contract"),
        "change_tariffs": needs("customers.change_contract"),
        "change_power": needs("customers.change_contract"),
        "order_power": needs("customers.change_contract"),
    }

    def get_serializer_class(self) -> Any:
        return NewContractSerializer if self.action == "create" else self.serializer_class

    @_guided("change-group", GroupChangeSerializer)
    def change_group(self, request: Request, pk: str) -> Response:
        """Changes the tariff group, as often as the tariff allows."""
        return self._amend(choices.change_group, GroupChangeSerializer)

    @_guided("change-cycle", CycleChangeSerializer)
    def change_cycle(self, request: Request, pk: str) -> Response:
        """Changes the billing cycle. A period that is under way ends as planned."""
        return self._amend(choices.change_cycle, CycleChangeSerializer)

    @_guided("change-tariffs", NewTariffsSerializer)
    def change_tariffs(self, request: Request, pk: str) -> Response:
        """Changes the tariffs from a day. One that is left out stays as it is, and null drops it."""
        contract, given = self.get_object(), self.given(NewTariffsSerializer)
        now = contract.tariffs_on(given["day"])
        kept = {"sales_tariff": now.sales_tariff, "distribution_tariff": now.distribution_tariff}
        if given.get("sales_tariff", now.sales_tariff) == now.sales_tariff:
            terms = terms_on(contract, max(given["day"], contract.first_billed_day))
            given = {"sales_group": terms.sales_group, "price_set": terms.price_set} | given
        tariffs.change_tariffs(contract=contract, **kept | given)
        return self.answer(contract)

    @_guided("change-power", PowerChangeSerializer)
    def change_power(self, request: Request, pk: str) -> Response:
        """Changes the contracted power, until the next ordered year."""
        return self._amend(power.change_power, PowerChangeSerializer)

    @_guided("order-power", PowerOrderSerializer)
    def order_power(self, request: Request, pk: str) -> Response:
        """Orders power for each month of a year. A second order replaces the first."""
        return self._amend(power.order_power, PowerOrderSerializer)

    def _amend(self, write: Callable[..., Any], shape: type[Excepted]) -> Response:
        contract = self.get_object()
        write(contract=contract, **self.given(shape))
        return self.answer(contract)
