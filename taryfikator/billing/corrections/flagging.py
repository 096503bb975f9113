"""Noticing that the data behind an issued invoice has changed."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from taryfikator.billing.corrections.models import Flag
from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.common.jobs.models import Mark
from taryfikator.customers.models import Contract, ContractTerms, Declaration, MeterDataChange
from taryfikator.tariffs.catalogue import StoredCatalogue, sellers_subscriptions
from taryfikator.tariffs.models import Group, StatutoryFigure, TariffVersion
from taryfikator.tariffs.rating.law import SUBSCRIPTION, first_day_of
from taryfikator.tariffs.rating.vocabulary import CHARGES

MARK = "billing.flagged"
# A change bears the time at which it was made, but shows only when its transaction ends.
LONGEST_TRANSACTION = timedelta(minutes=15)
FIGURES_ON_BILLS = (*CHARGES, "vat", "capacity_coefficient", "special_coefficient", "cluster_relief")


def open_flags() -> QuerySet[Flag]:
    in_force = Settlement.objects.in_force().filter(pk=OuterRef("settlement"))
    return Flag.objects.filter(Exists(in_force), cleared=False)


@transaction.atomic
def flag_changed_invoices() -> None:
    now = timezone.now()
    mark, is_first = Mark.objects.select_for_update().get_or_create(name=MARK, defaults={"at": now})
    since = now - timedelta(days=36_500) if is_first else mark.at - LONGEST_TRANSACTION
    for cause, changed_at, affected in _changes(since):
        known = Flag.objects.filter(settlement=OuterRef("pk"), changed_at__gte=changed_at)
        stale = Settlement.objects.in_force().filter(
            affected, ~Exists(known), document__issued_at__lt=changed_at
        )
        Flag.objects.bulk_create(
            (
                Flag(settlement_id=pk, cause=cause, changed_at=changed_at)
                for pk in stale.values_list("pk", flat=True)
            ),
            batch_size=2000,
            update_conflicts=True,
            unique_fields=["settlement"],
            update_fields=["cause", "changed_at", "cleared"],
        )
    Mark.objects.filter(name=MARK).update(at=now)


def _changes(since: datetime) -> Iterator[tuple[str, datetime, Q]]:
    def days(start: date | None, end: date | None) -> Q:
        return Q(end__gte=start or date.min, start__lte=end or date.max)

    def recent(model: Any, *fields: str, **conditions: Any) -> Any:
        return model.history.filter(history_date__gte=since, **conditions).values_list(
            "history_date", *fields
        )

    def billed(**conditions: Any) -> Exists:
        return Exists(Settlement.objects.filter(**conditions))

    meter_data = MeterDataChange.objects.filter(
        billed(contract__point=OuterRef("point"), end__gte=OuterRef("start")), changed_at__gte=since
    )
    for at, point, start, end in meter_data.values_list("changed_at", "point", "start", "end"):
        yield Flag.Cause.METER, at, Q(contract__point=point) & days(start, end)
    # Changed terms may have moved their own first day, so an edit puts all the contract's invoices in doubt.
    terms = recent(ContractTerms, "contract", "valid_from", "history_type")
    for at, contract, start, how in terms.filter(billed(contract=OuterRef("contract"))):
        yield Flag.Cause.CONTRACT, at, Q(contract=contract) & days(None if how == "~" else start, None)
    for at, contract, start, end in recent(Declaration, "contract", "start", "end"):
        yield Flag.Cause.CONTRACT, at, Q(contract=contract) & days(start, end)
    for at, contract, end in recent(Contract, "id", "end", history_type="~", end__isnull=False):
        yield Flag.Cause.CONTRACT, at, Q(contract=contract, end__gt=end)
    # An end that was put off, or removed, gives back the days that a correction took.
    edited = recent(Contract, "id", history_type="~")
    for at, contract in edited.filter(billed(contract=OuterRef("id"), corrects__isnull=False)):
        yield Flag.Cause.CONTRACT, at, Q(contract=contract, corrects__isnull=False)
    figures = recent(StatutoryFigure, "valid_from", "valid_to", "when", charge__in=FIGURES_ON_BILLS)
    for at, start, end, when in figures:
        yield Flag.Cause.RATES, at, days(start, end) & _on_voltages(when.get("voltage"))
    for at, start, how in recent(StatutoryFigure, "valid_from", "history_type", charge="subscription_ended"):
        charged = _distributors_subscriptions(start).filter(settlement=OuterRef("pk"))
        yield Flag.Cause.LAW, at, Q(Exists(charged)) if how == "+" else days(start, None)
    for at, tariff, start in recent(
        TariffVersion, "tariff", "valid_from", status=TariffVersion.Status.PUBLISHED
    ):
        following = Q(contract__sales_tariff=tariff) | Q(contract__distribution_tariff=tariff)
        yield Flag.Cause.RATES, at, following & days(start, None)


def _distributors_subscriptions(since: date | None) -> QuerySet[Line]:
    lines = Line.objects.filter(code=SUBSCRIPTION, withdrawn=False, end__gte=since or date.min)
    return lines.exclude(tariff__in=sellers_subscriptions())


def one_offs_with_a_subscription() -> QuerySet[Document]:
    """Charges for illegal consumption that still hold it. They have no period to flag: their case mends them."""
    since = first_day_of(StoredCatalogue().figures, "subscription_ended") or date.max
    issued = Document.objects.filter(status=Document.Status.ISSUED)
    charged = _distributors_subscriptions(since).filter(document=OuterRef("pk"))
    corrected = issued.filter(corrects=OuterRef("original"), pk__gt=OuterRef("pk"))
    return (
        issued.filter(Exists(charged.filter(settlement=None)), run=None, issued_on__gte=since)
        .annotate(original=Coalesce("corrects", "pk"))
        .filter(~Exists(corrected))
    )


def _on_voltages(voltages: list[str] | None) -> Q:
    """A figure for higher voltages concerns a few customers, and must not put everybody's invoices in doubt."""
    if not voltages or "low" in voltages:
        return Q()
    stated = ContractTerms.objects.filter(contract=OuterRef("contract"), voltage__in=voltages)
    return Q(group__in=Group.objects.filter(voltage__in=voltages).values("code")) | Q(Exists(stated))
