"""The steps that a person takes in a suspension."""

from contextlib import suppress
from datetime import date, timedelta
from typing import Any

from django.db import transaction

from taryfikator.billing.ledger.allocating import lock_accounts
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg, verbatim
from taryfikator.complaints.cases.models import State
from taryfikator.complaints.cases.supply import spans_on
from taryfikator.complaints.cases.work import lock_contract, opening, working_on
from taryfikator.complaints.suspensions import automatic_steps, letters
from taryfikator.complaints.suspensions.debts import is_long_overdue, overdue_debts
from taryfikator.complaints.suspensions.fees import fee_on
from taryfikator.complaints.suspensions.law import obstacles, owed_under
from taryfikator.complaints.suspensions.models import Suspension
from taryfikator.customers.models import Contract
from taryfikator.tariffs.catalogue import StoredCatalogue

Ground = Suspension.Ground
LONGEST_AHEAD = timedelta(days=14)


@transaction.atomic
def propose(
    *,
    contract: Contract,
    ground: str,
    today: date,
    description: str = "",
    user: Any = None,
    catalogue: StoredCatalogue | None = None,
) -> Suspension:
    lock_contract(contract.pk)
    under_way = Suspension.objects.filter(contract=contract, closed_on=None).exclude(state=State.RECONNECTED)
    # A dangerous installation cannot wait for a case about money.
    if other := (under_way.filter(ground=ground) if ground == Ground.DANGER else under_way).first():
        raise Refusal(
            "invalid_input", msg("Case %(number)s about this contract is still open.", number=other.number)
        )
    if today > (contract.end or today):
        raise Refusal("invalid_input", msg("The contract had ended before %(day)s.", day=today))
    debts = overdue_debts(contract, today) if ground == Ground.ARREARS else []
    if ground == Ground.ARREARS and not any(is_long_overdue(item, today) for item in debts):
        raise Refusal("forbidden_by_law", msg("None of the debts has been overdue for 30 days."))
    household = spans_on(contract, today, catalogue or StoredCatalogue())[0].facts["household"]
    case = Suspension(
        state=State.PROPOSED, contract=contract, ground=ground, household=household, description=description
    )
    with opening(case, today, user) as work:
        case.debts.set(item.entry for item in debts)
        work.log(msg("A suspension was proposed."), internal=True)
    return case


def send_notice(*, case: Suspension, today: date, user: Any = None) -> None:
    """It names all that is overdue today, and paying that ends the case."""
    with working_on(case, "notice", today, user) as work:
        assert case.contract
        debts = overdue_debts(case.contract, today)
        if not any(is_long_overdue(item, today) for item in debts):
            raise Refusal("forbidden_by_law", msg("None of the debts has been overdue for 30 days."))
        case.debts.set(item.entry for item in debts)
        fee = None
        with suppress(Refusal):
            fee = fee_on(case, today, StoredCatalogue())
        case.notice_sent_on = today
        work.move(State.NOTICE_SENT, msg("A notice of intent to suspend supply was sent."))
        letters.write_notice(work, debts, fee.gross if fee else None)


def record_receipt(*, case: Suspension, day: date, today: date, user: Any = None) -> None:
    with working_on(case, "receipt", today, user) as work:
        work.check_day(day, case.notice_sent_on)
        case.notice_received_on = day
        text = msg(
            "The notice was received on %(day)s. There is time to pay until %(last)s.",
            day=day,
            last=case.last_day_to_pay,
        )
        work.move(State.WAITING, text)


def order_cut(*, case: Suspension, planned_for: date, today: date, user: Any) -> None:
    with working_on(case, "order", today, user) as work:
        if not today <= planned_for <= today + LONGEST_AHEAD:
            raise Refusal("invalid_input", msg("Plan the cut for today or one of the next 14 days."))
        # A payment that is being booked at this moment is waited for.
        lock_accounts([case.customer_id])
        if reasons := obstacles(case, today, planned_for):
            raise Refusal("forbidden_by_law", join(reasons))
        case.planned_for = planned_for
        work.move(State.ORDERED, msg("The cut was ordered for %(day)s.", day=planned_for))
        letters.write_cut_order(work)


def record_cut(*, case: Suspension, day: date, place: str, today: date, user: Any = None) -> None:
    """It is a fact, so it is never refused. One that the law forbade is wrongful, and is to be undone."""
    with working_on(case, "cut", today, user) as work:
        work.check_day(day, case.opened_on)
        reasons = _reasons_against(case, day)
        case.cut_on, case.place = day, place
        work.move(State.CUT, msg("Supply was suspended on %(day)s.", day=day))
        if reasons:
            automatic_steps.find_wrongful(work, join(reasons))
        automatic_steps.review(work, StoredCatalogue())


def _reasons_against(case: Suspension, day: date) -> list[Message]:
    """As things stood on that day. Money that came later does not make the cut wrongful."""
    if case.state == State.CANCELLED and case.closed_on and case.closed_on <= day:
        return [msg("The order had been withdrawn.")]
    return obstacles(case, day, day, as_of=day)


def cancel(*, case: Suspension, grounds: str, today: date, user: Any = None) -> None:
    with working_on(case, "cancel", today, user) as work:
        case.spares_debts = True
        automatic_steps.call_off(work, verbatim(grounds))


def order_reconnection(*, case: Suspension, grounds: str, today: date, user: Any = None) -> None:
    with working_on(case, "order_reconnection", today, user) as work:
        case.spares_debts = bool(owed_under(case, today))
        automatic_steps.order_reconnection(work, verbatim(grounds))


def record_reconnection(*, case: Suspension, day: date, today: date, user: Any = None) -> None:
    with working_on(case, "reconnected", today, user) as work:
        work.check_day(day, case.cut_on)
        case.reconnected_on = day
        work.move(State.RECONNECTED, msg("Supply was restored on %(day)s.", day=day))
        automatic_steps.review(work, StoredCatalogue())


def find_wrongful(*, case: Suspension, grounds: str, today: date, user: Any = None) -> None:
    with working_on(case, "wrongful", today, user) as work:
        automatic_steps.find_wrongful(work, verbatim(grounds))
        automatic_steps.review(work, StoredCatalogue())
