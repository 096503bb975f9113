import logging

from celery.schedules import crontab
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.prosumers.refunds import contracts_behind, refund_ahead
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.common.jobs.schedule import periodic

logger = logging.getLogger(__name__)


def _refund(job: Job, contract_ids: list[int]) -> None:
    for contract_id in contract_ids:
        try:
            refund_ahead(contract_id=contract_id, today=timezone.localdate())
        except Refusal as refusal:
            # The same cause stops its next invoice, where a clerk sees it.
            logger.warning("The deposit of contract %s was not refunded: %s", contract_id, refusal)


REFUNDS = JobKind(
    "billing.deposit_refunds", _("Refunding unused deposits"), _refund, chunk_size=50, transactional=False
)


@periodic("billing.refund_deposits", crontab(hour=4, minute=20))
def start_refunds() -> None:
    if contract_ids := contracts_behind(timezone.localdate()):
        start_job(REFUNDS, contract_ids)
