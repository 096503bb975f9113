from typing import Any

from celery import shared_task
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.customers.logins.inviting import make_invitations, send_invitation
from taryfikator.customers.logins.models import Invitation
from taryfikator.customers.logins.passwords import send_reset_link
from taryfikator.customers.models import Customer


def _send(job: Job, invitation_ids: list[int]) -> None:
    for invitation in Invitation.objects.filter(pk__in=invitation_ids, sent_at=None, failed=False):
        send_invitation(invitation, job.parameters["site"])


INVITING = JobKind(
    "customers.invite", _("Sending invitations to the portal"), _send, chunk_size=20, transactional=False
)


@transaction.atomic
def invite(*, customers: QuerySet[Customer], site: str, user: Any = None) -> int:
    """Gives the number of invitations."""
    ids = [invitation.pk for invitation in make_invitations(customers=customers, user=user)]
    if ids:
        start_job(INVITING, ids, user=user, site=site)
    return len(ids)


_reset = shared_task(send_reset_link, name="customers.send_reset_link")


def ask_for_reset(*, address: str, site: str) -> None:
    """A worker looks the address up, so the page takes as long for a known one as for any other."""
    transaction.on_commit(lambda: _reset.delay(address, site), robust=True)
