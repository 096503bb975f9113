from datetime import date
from decimal import Decimal
from typing import Any

from celery.schedules import crontab
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.arrears.debtors import debtors
from taryfikator.billing.arrears.interest import debts_bearing_interest
from taryfikator.billing.arrears.letters import write_letters
from taryfikator.billing.arrears.models import InterestCharge
from taryfikator.billing.arrears.notes import issue_interest_note
from taryfikator.billing.arrears.stale_notes import flag_notes
from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.ledger.allocating import accounts_reworked, lock_accounts
from taryfikator.billing.letters.models import ArrearsLetter
from taryfikator.billing.letters.pdfs import letter_pdf
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.common.jobs.schedule import periodic
from taryfikator.customers.models import Customer
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.models import Company

CUSTOMERS_AT_ONCE = 200

accounts_reworked.connect(flag_notes)


def _write(job: Job, customer_ids: list[int]) -> None:
    write_letters(customer_ids=customer_ids, today=timezone.localdate())
    for letter in ArrearsLetter.objects.filter(customer__in=customer_ids, checksum=""):
        letter_pdf(letter)


def _charge(job: Job, customer_ids: list[int]) -> None:
    issuer, figures = Company.objects.get(pk=job.parameters["issuer"]), StoredCatalogue().figures
    for customer in Customer.objects.filter(pk__in=customer_ids).order_by("pk"):
        issue_interest_note(
            customer=customer,
            issuer=issuer,
            today=timezone.localdate(),
            paid_only=True,
            minimum=Decimal(job.parameters["minimum"]),
            figures=figures,
            user=job.started_by,
        )


LETTERS = JobKind(
    "billing.arrears_letters", _("Writing reminders and demands"), _write, chunk_size=50, transactional=False
)
NOTES = JobKind(
    "billing.interest_notes", _("Issuing interest notes"), _charge, chunk_size=50, transactional=False
)


def start_letters(*, today: date, user: Any = None) -> Job | None:
    if not (customer_ids := [one.customer_id for one in debtors(today)]):
        return None
    return start_job(LETTERS, customer_ids, user=user, page=reverse("admin:billing_arrearsletter_changelist"))


def start_interest_notes(*, issuer: Company, minimum: Decimal, today: date, user: Any = None) -> Job:
    """For debts that were paid late. Those still owed go on accruing."""
    late = debts_bearing_interest().filter(issuer=issuer, remaining=0, due_on__lt=today)
    customer_ids = list(late.order_by("customer").values_list("customer", flat=True).distinct())
    page = f"{reverse('admin:billing_document_changelist')}?kind__exact={Kind.INTEREST_NOTE}"
    return start_job(NOTES, customer_ids, user=user, page=page, issuer=issuer.pk, minimum=str(minimum))


@periodic("billing.remind", crontab(hour=15, minute=0))
def remind() -> None:
    """In the afternoon, when the morning's statements have been imported."""
    start_letters(today=timezone.localdate())


@periodic("billing.flag_interest_notes", crontab(hour=1, minute=15))
def flag_all_notes() -> None:
    """For what no entry announces: a changed rate, and notes from an earlier version."""
    ids = sorted(set(InterestCharge.objects.values_list("entry__customer", flat=True)))
    for first in range(0, len(ids), CUSTOMERS_AT_ONCE):
        with transaction.atomic():
            lock_accounts(some := ids[first : first + CUSTOMERS_AT_ONCE])
            flag_notes(some)
