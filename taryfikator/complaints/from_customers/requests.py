"""Cases that customers open themselves."""

from contextlib import suppress
from datetime import date
from typing import Any

from django.db import transaction

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg, verbatim
from taryfikator.common.uploads import checked_extension
from taryfikator.complaints.bonifications.granting import open_bonification
from taryfikator.complaints.bonifications.models import Bonification
from taryfikator.complaints.cases.models import Case, State
from taryfikator.complaints.cases.work import Work, attach, lock_contract
from taryfikator.complaints.handling.answering import file_complaint
from taryfikator.complaints.queue.tasks import review_case
from taryfikator.customers.models import Contract
from taryfikator.tariffs.catalogue import StoredCatalogue


@transaction.atomic
def complain(*, file: Any, today: date, user: Any, **facts: Any) -> Case:
    if file:
        checked_extension(file)
    case = file_complaint(**facts, today=today, user=user)
    if file:
        attach(case=case, file=file, today=today, internal=False, user=user)
    return case


def ask_bonification(
    *, contract: Contract, ground: str, occurred_on: date, description: str, today: date, user: Any
) -> Case:
    if occurred_on < contract.start:
        raise Refusal("invalid_input", msg("The date cannot be before %(day)s.", day=contract.start))
    with transaction.atomic():
        lock_contract(contract.pk)
        same = Bonification.objects.filter(contract=contract, ground=ground, occurred_on=occurred_on)
        if other := same.exclude(state=State.REFUSED).first():
            raise Refusal("invalid_input", msg("Case %(number)s is already about this.", number=other.number))
        case = open_bonification(
            contract=contract,
            ground=ground,
            occurred_on=occurred_on,
            asked_on=today,
            description=description,
            today=today,
            user=user,
        )
        # The portal shows no bonification's description, which staff may have written. An event is shown.
        Work(case, today, user).log(verbatim(description))
    with suppress(Refusal):
        review_case(case, today, StoredCatalogue())
    return case
