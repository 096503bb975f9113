import logging

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.pending.charges import contracts_with_leftovers, issue_leftovers, set_off_forecasts
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.common.jobs.schedule import periodic

logger = logging.getLogger(__name__)


def _issue(job: Job, contract_ids: list[int]) -> None:
    for contract_id in contract_ids:
        try:
            set_off_forecasts(contract_id=contract_id, today=timezone.localdate())
            issue_leftovers(contract_id=contract_id, today=timezone.localdate())
        except Refusal as refusal:
            # Its charges stay in the list for the next hour, and stop no other contract's.
            logger.warning("What is left on contract %s was not issued: %s", contract_id, refusal)


LEFTOVERS = JobKind(
    "billing.leftovers",
    _("Issuing what is left on ended contracts"),
    _issue,
    chunk_size=50,
    transactional=False,
)


@periodic("billing.issue_leftovers", 3600)
def start_leftovers() -> None:
    if contract_ids := contracts_with_leftovers():
        start_job(LEFTOVERS, contract_ids)
