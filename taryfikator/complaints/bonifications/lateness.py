"""Bonifications that grow with each day of delay."""

from datetime import date
from typing import Any

from taryfikator.common.messages import Message, msg
from taryfikator.common.periods import DAY
from taryfikator.complaints.bonifications.granting import (
    grant_if_automatic,
    open_bonification,
    take_credit_back,
)
from taryfikator.complaints.bonifications.models import Bonification
from taryfikator.complaints.bonifications.pricing import find_rule
from taryfikator.complaints.cases.models import Case, State
from taryfikator.complaints.cases.work import working_on
from taryfikator.tariffs.catalogue import StoredCatalogue


def count_late_days(
    case: Case, ground: str, last_day: date, done_on: date | None, today: date, catalogue: StoredCatalogue
) -> None:
    """Only where the tariff grants it unasked. It is credited when the delay ends."""
    until, cause = done_on or today, f"case:{case.pk}"
    late = Bonification.objects.filter(cause=cause, ground=ground).first()
    if late is None:
        found = until > last_day and case.contract and find_rule(case.contract, ground, until, catalogue)
        if not (found and case.contract and found[1].automatic):
            return
        late = open_bonification(
            contract=case.contract,
            ground=ground,
            occurred_on=until,
            today=today,
            catalogue=catalogue,
            state=State.ACCRUING,
            automatic=True,
            cause=cause,
        )
    with working_on(late, None, today) as work:
        if late.state != State.ACCRUING:
            return
        late.occurred_on, late.days, late.owner = until, max((until - last_day).days, 0), case.owner
        if done_on and not late.days:
            work.move(State.CANCELLED, msg("It turned out to have been done in time."), closes=True)
        elif done_on:
            work.move(
                State.DUE, msg("The delay lasted from %(start)s to %(end)s.", start=last_day + DAY, end=until)
            )
            grant_if_automatic(work, catalogue)


def count_again(case: Case, reason: Message, today: date, user: Any, *, called_off: bool = False) -> None:
    """The step that ended the delay was taken back, or the case itself was a mistake."""
    for late in Bonification.objects.filter(cause=f"case:{case.pk}"):
        with working_on(late, None, today, user) as work:
            take_credit_back(work, reason)
            late.automatic = True
            work.move(
                State.CANCELLED if called_off else State.ACCRUING, reason, closes=called_off, internal=True
            )
