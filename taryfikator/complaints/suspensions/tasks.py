"""Finding candidates for suspension. A person decides on each."""

from contextlib import suppress
from datetime import date

from celery.schedules import crontab
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.arrears.debtors import debtors
from taryfikator.billing.arrears.models import ReminderPolicy
from taryfikator.billing.ledger.balances import total_of
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.common.jobs.schedule import periodic
from taryfikator.complaints.suspensions.debts import LEAST_DELAY, is_long_overdue, overdue_debts
from taryfikator.complaints.suspensions.manual_steps import propose
from taryfikator.complaints.suspensions.models import Suspension
from taryfikator.customers.models import Contract
from taryfikator.tariffs.catalogue import StoredCatalogue


def propose_candidates(customer_ids: list[int], today: date) -> None:
    policies, catalogue = {one.issuer_id: one for one in ReminderPolicy.objects.all()}, StoredCatalogue()
    supplied = Contract.objects.filter(
        Q(end=None) | Q(end__gte=today), customer__in=customer_ids, start__lte=today
    )
    for contract in supplied.select_related("customer", "issuer").order_by("pk"):
        spared = set(
            Suspension.objects.filter(contract=contract, spares_debts=True).values_list("debts", flat=True)
        )
        debts = [
            one
            for one in overdue_debts(contract, today)
            if is_long_overdue(one, today) and one.entry.pk not in spared
        ]
        if debts and total_of(debts) >= (policies.get(contract.issuer_id) or ReminderPolicy()).minimum:
            # It refuses where a case is already open.
            with suppress(Refusal):
                propose(contract=contract, ground=Suspension.Ground.ARREARS, today=today, catalogue=catalogue)


def _propose(job: Job, customer_ids: list[int]) -> None:
    propose_candidates(customer_ids, timezone.localdate())


PROPOSE = JobKind(
    "complaints.propose", _("Finding candidates for suspension"), _propose, chunk_size=50, transactional=False
)


@periodic("complaints.propose_suspensions", crontab(hour=15, minute=30))
def start_proposing() -> None:
    if customer_ids := [
        one.customer_id for one in debtors(timezone.localdate()) if one.days > LEAST_DELAY.days
    ]:
        start_job(PROPOSE, customer_ids)
