import gc
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.delivery.attachments import pdfs_to_post
from taryfikator.billing.delivery.emailing import send_email
from taryfikator.billing.delivery.models import Delivery, PostBatch
from taryfikator.billing.delivery.printing import merge_batch
from taryfikator.billing.ksef.printed_codes import held_back
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.common.jobs.schedule import periodic

# Merging holds 0.6 MB for each document.
MOST_IN_A_BATCH = 200


def _email(job: Job, delivery_ids: list[int]) -> None:
    for delivery_id in delivery_ids:
        send_email(delivery_id, timezone.now())


def _print(job: Job, delivery_ids: list[int | None]) -> None:
    """The last item, None, is the merging."""
    deliveries = Delivery.objects.filter(pk__in=filter(None, delivery_ids)).select_related("letter")
    for _stored in pdfs_to_post(deliveries):
        pass
    if None in delivery_ids:
        merge_batch(PostBatch.objects.get(pk=job.parameters["batch"]))
        gc.collect()  # The merged pages refer to one another, and would stay through the next batch.


SLOW: dict[str, Any] = {"transactional": False, "queue": "pdf"}
EMAIL = JobKind("billing.email", _("Sending e-mails"), _email, chunk_size=20, **SLOW)
PRINT = JobKind(
    "billing.print", _("Preparing a batch to print"), _print, chunk_size=50, in_order=True, **SLOW
)


class Sent(NamedTuple):
    emails: int
    batches: list[PostBatch]
    jobs: list[Job]


def ready_to_send() -> QuerySet[Delivery]:
    held = held_back(timezone.now()).filter(document=OuterRef("document"))
    return Delivery.objects.filter(~Exists(held), state=Delivery.State.WAITING)


@transaction.atomic
def send_waiting(*, user: Any = None) -> Sent:
    rows = ready_to_send().select_for_update(of=["self"]).order_by("customer__number", "pk")
    waiting = list(rows.values_list("pk", "customer__by_email"))
    by_email = [pk for pk, agreed in waiting if agreed]
    batches = post([pk for pk, agreed in waiting if not agreed], user=user)
    jobs = [job for job in (email(by_email, user=user), *(batch.job for batch in batches)) if job]
    return Sent(len(by_email), batches, jobs)


@transaction.atomic
def email(delivery_ids: list[int], *, user: Any = None) -> Job | None:
    for some in _in_batches(delivery_ids):
        Delivery.objects.filter(pk__in=some).update(
            state=Delivery.State.QUEUED, attempts=0, next_try_at=timezone.now(), error=""
        )
    return _start_emails(delivery_ids, user)


@transaction.atomic
def post(delivery_ids: list[int], *, user: Any = None) -> list[PostBatch]:
    batches = []
    for some in _in_batches(delivery_ids):
        batch = PostBatch.objects.create(size=len(some), made_by=user)
        Delivery.objects.filter(pk__in=some).update(
            state=Delivery.State.POSTED, batch=batch, sent_at=timezone.now()
        )
        page = reverse("admin:billing_postbatch_changelist")
        batch.job = start_job(PRINT, [*some, None], user=user, page=page, batch=batch.pk)
        batch.save(update_fields=["job"])
        batches.append(batch)
    return batches


@periodic("billing.retry_emails", 300)
def retry_emails() -> None:
    if not Job.objects.filter(kind=EMAIL.name, state=Job.State.RUNNING).exists():
        due = Delivery.objects.filter(state=Delivery.State.QUEUED, next_try_at__lte=timezone.now())
        _start_emails(list(due.values_list("pk", flat=True)), None)


def _start_emails(delivery_ids: list[int], user: Any) -> Job | None:
    page = reverse("admin:billing_delivery_changelist")
    return start_job(EMAIL, delivery_ids, user=user, page=page) if delivery_ids else None


def _in_batches(ids: list[int]) -> list[list[int]]:
    return [ids[first : first + MOST_IN_A_BATCH] for first in range(0, len(ids), MOST_IN_A_BATCH)]
