from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.pending.charges import contracts_with_leftovers, issue_leftovers
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.common.jobs.schedule import periodic


def _issue(job: Job, contract_ids: list[int]) -> None:
    for contract_id in contract_ids:
        issue_leftovers(contract_id=contract_id, today=timezone.localdate())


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
