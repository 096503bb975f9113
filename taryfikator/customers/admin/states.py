"""The states of customers, points, contracts and meters: each as a badge, and as a list's filter."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any, NamedTuple

from django.contrib import admin
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from taryfikator.common.admin.columns import Column, Tone, state_column
from taryfikator.customers.models import Contract, ContractTerms, Customer, DeliveryPoint, Meter
from taryfikator.tariffs.models import Group, TariffVersion


class State(NamedTuple):
    label: object
    tone: Tone
    # Which rows are in it on a day.
    rows: Callable[[date], Q]


def column_and_filter(
    states: Mapping[str, State], state_on: Callable[[Any, date], str]
) -> tuple[Column, type[admin.SimpleListFilter]]:
    class ByState(admin.SimpleListFilter):
        title, parameter_name = _("state"), "state"

        def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
            return [(code, state.label) for code, state in states.items()]

        def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
            state = states.get(self.value() or "")
            return queryset.filter(state.rows(timezone.localdate())) if state else queryset

    return state_column(_("state"), lambda row: states[state_on(row, timezone.localdate())][:2]), ByState


def _not_ended(day: date) -> Q:
    return Q(end=None) | Q(end__gte=day)


def _under_contract(link: str, day: date) -> Q:
    return Q(Exists(Contract.objects.filter(_not_ended(day), **{link: OuterRef("pk")})))


def contract_state(contract: Contract, day: date) -> str:
    return "ended" if (contract.end or day) < day else "future" if contract.start > day else "running"


def open_contracts(party: Customer | DeliveryPoint, day: date) -> list[Contract]:
    return [one for one in party.contracts.all() if contract_state(one, day) != "ended"]


def _customer_state(customer: Customer, day: date) -> str:
    return "anonymised" if customer.anonymised_on else _point_state(customer, day)


def _point_state(party: Customer | DeliveryPoint, day: date) -> str:
    return "supplied" if open_contracts(party, day) else "idle"


def _meter_state(meter: Meter, day: date) -> str:
    return "removed" if meter.removed_on else "reserve" if meter.reserve else "in_place"


IS_NAMED = Q(anonymised_on=None)
WITH_CONTRACT, WITHOUT_CONTRACT = _("under contract"), _("no contract")
CONTRACT_STATE, ContractsByState = column_and_filter(
    {
        "running": State(
            pgettext_lazy("contract", "is running"), "good", lambda day: Q(_not_ended(day), start__lte=day)
        ),
        "future": State(pgettext_lazy("contract", "not started"), "busy", lambda day: Q(start__gt=day)),
        "ended": State(pgettext_lazy("contract", "has ended"), "quiet", lambda day: Q(end__lt=day)),
    },
    contract_state,
)
CUSTOMER_STATE, CustomersByState = column_and_filter(
    {
        "supplied": State(WITH_CONTRACT, "good", lambda day: _under_contract("customer", day)),
        "idle": State(WITHOUT_CONTRACT, "waiting", lambda day: ~_under_contract("customer", day) & IS_NAMED),
        "anonymised": State(_("data anonymised"), "quiet", lambda day: ~IS_NAMED),
    },
    _customer_state,
)
POINT_STATE, PointsByState = column_and_filter(
    {
        "supplied": State(WITH_CONTRACT, "good", lambda day: _under_contract("point", day)),
        "idle": State(WITHOUT_CONTRACT, "waiting", lambda day: ~_under_contract("point", day)),
    },
    _point_state,
)
METER_STATE, MetersByState = column_and_filter(
    {
        "in_place": State(_("in place"), "good", lambda day: Q(removed_on=None, reserve=False)),
        "reserve": State(_("reserve meter"), "busy", lambda day: Q(removed_on=None, reserve=True)),
        "removed": State(_("taken off"), "quiet", lambda day: Q(removed_on__isnull=False)),
    },
    _meter_state,
)


class ContractsByGroup(admin.SimpleListFilter):
    """By today's group; for a contract that has not started, by its first."""

    title, parameter_name = _("tariff group"), "group"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        published = Group.objects.filter(version__status=TariffVersion.Status.PUBLISHED)
        return [(code, code) for code in sorted(set(published.values_list("code", flat=True)))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Contract]) -> QuerySet[Contract]:
        if not (group := self.value()):
            return queryset
        today, own = timezone.localdate(), ContractTerms.objects.filter(contract=OuterRef("contract"))
        replaced = Exists(own.filter(valid_from__gt=OuterRef("valid_from"), valid_from__lte=today))
        is_first = ~Exists(own.filter(valid_from__lt=OuterRef("valid_from")))
        terms = ContractTerms.objects.filter(~replaced, Q(valid_from__lte=today) | is_first, group=group)
        return queryset.filter(pk__in=terms.values("contract"))
