"""Which settlements a changed row puts in doubt. Each answer is a condition on `Settlement`, or None for none."""

from collections.abc import Callable, Iterable
from datetime import date
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from taryfikator.billing.documents.models import Line, Settlement
from taryfikator.customers.models import ContractTerms
from taryfikator.customers.models.tariff_changes import following
from taryfikator.tariffs.catalogue import sellers_subscriptions
from taryfikator.tariffs.models import Group, TariffVersion
from taryfikator.tariffs.rating.law import SUBSCRIPTION
from taryfikator.tariffs.rating.vocabulary import CHARGES

# Excise changes the amounts only of the invoices on which it is a line.
FIGURES_ON_BILLS = {*CHARGES, "vat", "capacity_coefficient", "special_coefficient", "cluster_relief"} - {
    "excise"
}
# An upgrade that adds one of these changes nothing that was billed, but a clerk who edits one may.
LAWS_ON_BILLS = ("subscription_by_days", "yearly_levies", "quality_zones")
PROSUMERS_LAWS = ("deposit_factor", "deposit_refund_monthly", "deposit_refund_hourly", "store_ratio")
REACTIVE = ("reactive_inductive", "reactive_capacitive")


class Change(NamedTuple):
    """`states` are a row's historical records before and after: one for a row that was added or deleted."""

    states: list[Any]
    fields: set[str]
    is_new: bool = False

    def values(self, name: str) -> list[Any]:
        return [getattr(state, name) for state in self.states]


Reach = Callable[[Change], Q | None]


def any_of(conditions: Iterable[Q | None]) -> Q | None:
    found = [one for one in conditions if one is not None]
    return reduce(or_, found) if found else None


def days(start: date | None, end: date | None) -> Q:
    return Q(end__gte=start or date.min, start__lte=end or date.max)


def every_day(change: Change) -> Q:
    return days(None, None)


def from_day(first: str) -> Reach:
    return lambda change: any_of(days(start, None) for start in change.values(first))


def between(first: str, last: str) -> Reach:
    return lambda change: any_of(map(days, change.values(first), change.values(last)))


def while_running(change: Change) -> Q | None:
    """For a row with a `start` and an `end`. Moving its end leaves the days up to it as they were."""
    if change.fields == {"end"}:
        ends = [end or date.max for end in change.values("end")]
        return Q(end__gt=min(ends), start__lte=max(ends))
    return between("start", "end")(change)


def of_an_item(change: Change) -> Q | None:
    """A one-off item that is dated after the contract's end is on its final invoice."""
    if "once" not in change.values("charged"):
        return while_running(change)
    return any_of(
        days(one.start, one.start) | Q(end=F("contract__end"), end__lt=one.start)
        if one.charged == "once"
        else days(one.start, one.end)
        for one in change.states
    )


def of_a_contract(change: Change) -> Q | None:
    """Its last invoice may charge for leaving, so an end on a period's very last day reaches that period."""
    if change.fields <= {"end", "successor_takes_over"}:
        return any_of(days(end, None) for end in change.values("end") if end)
    return every_day(change)


def of_an_expected_use(change: Change) -> Q:
    return Q(kind=Settlement.Kind.FORECAST) & days(min(change.values("valid_from")), None)


def of_a_tariff(change: Change) -> Q:
    return following(change.states[0].id)


def of_a_version(change: Change) -> Q | None:
    published = (one for one in change.states if one.status == TariffVersion.Status.PUBLISHED)
    return any_of(following(one.tariff_id) & days(one.valid_from, None) for one in published)


def of_a_decision(change: Change) -> Q | None:
    """Reactive energy is priced as on the day of the tariff's approval."""
    versions = TariffVersion.objects.filter(decision=change.states[0].id).values("slug")
    return None if change.is_new else _with_lines(code__in=REACTIVE, tariff__in=versions)


def of_a_figure(change: Change) -> Q | None:
    moved = days(None, None)
    if change.fields == {"valid_to"}:
        # Closing a figure, as its successor does, leaves the days up to its new end as they were.
        moved = Q(end__gt=min(end for end in change.values("valid_to") if end))
    found = any_of(_billed_with(figure, change.is_new) for figure in change.states)
    return found and found & moved


def _billed_with(figure: Any, is_new: bool) -> Q | None:
    own_days = days(figure.valid_from, figure.valid_to)
    if figure.charge == "subscription_ended":
        charged = distributors_subscriptions(figure.valid_from).filter(settlement=OuterRef("pk"))
        return Q(Exists(charged)) if is_new else days(figure.valid_from, None)
    if figure.charge in PROSUMERS_LAWS:
        return Q(results__has_any_keys=["deposit", "store"]) & days(figure.valid_from, None)
    if figure.charge == "market_price":
        return None if is_new else _with_lines(code__in=REACTIVE)
    if figure.charge in FIGURES_ON_BILLS or (figure.charge in LAWS_ON_BILLS and not is_new):
        return own_days & _on_voltages(figure.when.get("voltage"))
    return own_days & _with_lines(code="excise") if figure.charge == "excise" else None


def _with_lines(**conditions: Any) -> Q:
    return Q(Exists(Line.objects.filter(settlement=OuterRef("pk"), withdrawn=False, **conditions)))


def distributors_subscriptions(since: date | None) -> QuerySet[Line]:
    lines = Line.objects.filter(code=SUBSCRIPTION, withdrawn=False, end__gte=since or date.min)
    return lines.exclude(tariff__in=sellers_subscriptions())


def _on_voltages(voltages: list[str] | None) -> Q:
    """A figure for higher voltages concerns a few customers, and must not put everybody's invoices in doubt."""
    if not voltages or "low" in voltages:
        return Q()
    stated = ContractTerms.objects.filter(contract=OuterRef("contract"), voltage__in=voltages)
    return Q(group__in=Group.objects.filter(voltage__in=voltages).values("code")) | Q(Exists(stated))
