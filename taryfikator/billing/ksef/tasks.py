from typing import Any

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.ksef.models import KsefAccount
from taryfikator.billing.ksef.queue.enrolment import catch_up
from taryfikator.billing.ksef.queue.exchange import exchange, has_work, ready_accounts
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.common.jobs.schedule import periodic


def _exchange(job: Job, account_ids: list[int]) -> None:
    for account_id in account_ids:
        exchange(account_id)


SEND = JobKind("billing.ksef", _("Sending to KSeF"), _exchange, chunk_size=1, transactional=False)


def start_sending(*, user: Any = None) -> Job | None:
    now = timezone.now()
    ids = [account.pk for account in ready_accounts(now) if has_work(account, now)]
    if not ids:
        return None
    return start_job(SEND, ids, user=user, page=reverse("admin:billing_ksefsubmission_changelist"))


@periodic("billing.ksef_send", 60)
def send_what_waits() -> None:
    start_sending()


@periodic("billing.ksef_catch_up", 3600)
def queue_what_was_missed() -> None:
    """For an invoice that was being issued at the very moment when sending was switched on."""
    for account in KsefAccount.objects.filter(enabled=True):
        catch_up(account)
