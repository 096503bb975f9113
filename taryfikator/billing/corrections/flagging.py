"""Noticing that the data behind an issued invoice has changed."""

from collections.abc import Iterable
from contextlib import nullcontext
from datetime import date, datetime, timedelta

from django.db import connection, transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.utils import timezone

from taryfikator.billing.corrections.models import Flag
from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.inputs.changes import changes_since
from taryfikator.billing.inputs.handed_on import before_in_turn
from taryfikator.billing.inputs.reach import distributors_subscriptions
from taryfikator.common.jobs.models import Mark
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.rating.law import first_day_of

MARK = "billing.flagged"
# A change bears the time at which it was made, but shows only when its transaction ends.
LONGEST_TRANSACTION = timedelta(minutes=15)
EVER = timedelta(days=36_500)


def open_flags() -> QuerySet[Flag]:
    in_force = Settlement.objects.correctable().filter(pk=OuterRef("settlement"))
    return Flag.objects.filter(Exists(in_force), cleared=False)


def flag_changed_invoices() -> None:
    """It mostly reads, and is safe to repeat. So on SQLite it takes no transaction, which would hold up every save."""
    now = timezone.now()
    with nullcontext() if connection.vendor == "sqlite" else transaction.atomic():
        mark, _new = Mark.objects.select_for_update().get_or_create(name=MARK, defaults={"at": now - EVER})
        _flag_changes_since(mark.at - LONGEST_TRANSACTION)
        Mark.objects.filter(name=MARK).update(at=now)


def _flag_changes_since(since: datetime) -> None:
    for cause, changed_at, affected in changes_since(since):
        known = Flag.objects.filter(settlement=OuterRef("pk"), changed_at__gte=changed_at)
        # A forecast's energy follows only from what is entered about its contract.
        standing = Settlement.objects.correctable() if cause == "contract" else Settlement.objects.in_force()
        stale = standing.filter(affected, ~Exists(known), document__issued_at__lt=changed_at)
        _flag((pk, cause, changed_at) for pk in stale.values_list("pk", flat=True))
    _flag(_handed_on(since))


def _flag(doubts: Iterable[tuple[int, str, datetime]]) -> None:
    Flag.objects.bulk_create(
        (Flag(settlement_id=pk, cause=cause, changed_at=changed_at) for pk, cause, changed_at in doubts),
        batch_size=2000,
        update_conflicts=True,
        unique_fields=["settlement"],
        update_fields=["cause", "changed_at", "cleared"],
    )


def _handed_on(since: datetime) -> Iterable[tuple[int, str, datetime]]:
    """The settlements that opened with what a newly flagged prosumer's one left."""
    flagged = Settlement.objects.filter(flag__changed_at__gte=since)
    latest = before_in_turn(flagged).order_by("-flag__changed_at")
    later = Settlement.objects.in_force().filter(
        contract__point__in=flagged.of_prosumers().values("contract__point")
    )
    doubts = later.annotate(
        why=Subquery(latest.values("flag__cause")[:1]), at=Subquery(latest.values("flag__changed_at")[:1])
    )
    is_news = Q(flag=None) | Q(flag__changed_at__lt=F("at"))
    return doubts.filter(is_news, document__issued_at__lt=F("at")).values_list("pk", "why", "at")


def one_offs_with_a_subscription() -> QuerySet[Document]:
    """Charges for illegal consumption that still hold it. They have no period to flag: their case mends them."""
    since = first_day_of(StoredCatalogue().figures, "subscription_ended") or date.max
    issued = Document.objects.filter(status=Document.Status.ISSUED)
    charged = distributors_subscriptions(since).filter(document=OuterRef("pk"))
    corrected = issued.filter(corrects=OuterRef("original"), pk__gt=OuterRef("pk"))
    return (
        issued.filter(Exists(charged.filter(settlement=None)), run=None, issued_on__gte=since)
        .annotate(original=Coalesce("corrects", "pk"))
        .filter(~Exists(corrected))
    )
