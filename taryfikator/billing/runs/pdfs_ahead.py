"""PDFs rendered before anyone asks for them, so that sending and downloading are quick."""

from datetime import date, timedelta

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.documents.models import Document
from taryfikator.billing.ksef.models import KsefSubmission
from taryfikator.billing.printing.pdfs import store_pdfs
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job

RECENT = timedelta(days=7)
# A job is started each minute at most, so it holds more than a minute's work.
MOST_IN_A_JOB = 20_000
BILLING_JOBS = ("billing.draft", "billing.issue")
PAUSE_AFTER_FAILURE = timedelta(days=1)


def _render(job: Job, document_ids: list[int]) -> None:
    wanted = Document.objects.filter(pk__in=document_ids, pdf=None).order_by("pk")
    store_pdfs(list(wanted.values_list("pk", flat=True)))


RENDER = JobKind(
    "billing.render", _("Preparing PDFs"), _render, chunk_size=50, transactional=False, queue="pdf"
)


def render_ahead(deliveries: QuerySet[Delivery], *, today: date) -> None:
    """Nothing starts while a bill run is working."""
    busy = Q(kind__in=[RENDER.name, *BILLING_JOBS], state=Job.State.RUNNING)
    failed = Q(kind=RENDER.name, state=Job.State.FAILED, advanced_at__gt=timezone.now() - PAUSE_AFTER_FAILURE)
    if Job.objects.filter(busy | failed).exists():
        return
    wanted = deliveries.filter(document__issued_on__gte=today - RECENT, document__pdf=None).order_by(
        "document"
    )
    # Rendering an invoice that still awaits its KSeF number would commit it to the offline mode.
    wanted = wanted.exclude(Exists(KsefSubmission.objects.unfinished().filter(document=OuterRef("document"))))
    if document_ids := list(wanted.values_list("document", flat=True)[:MOST_IN_A_JOB]):
        start_job(RENDER, document_ids)
