"""A bonification from its request, or from the facts alone, to the credit that waits for an invoice."""

from datetime import date
from typing import Any

from django.db import transaction

from taryfikator.billing.documents.usual import question_for
from taryfikator.billing.pending.charges import add_pending
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg, verbatim
from taryfikator.complaints.bonifications.energy import energy_of_day
from taryfikator.complaints.bonifications.models import Bonification
from taryfikator.complaints.bonifications.pricing import price, rule_for
from taryfikator.complaints.cases.charges import cancel_charge
from taryfikator.complaints.cases.models import State
from taryfikator.complaints.cases.work import Work, opening, working_on
from taryfikator.customers.models import Contract
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.rating.vocabulary import GROUNDS, name_of


def open_bonification(
    *,
    contract: Contract,
    ground: str,
    occurred_on: date,
    today: date,
    asked_on: date | None = None,
    user: Any = None,
    catalogue: StoredCatalogue | None = None,
    **fields: Any,
) -> Bonification:
    """With no `asked_on`, the company noticed it by itself."""
    if occurred_on > (asked_on or today):
        raise Refusal("invalid_input", msg("The date %(day)s is in the future.", day=occurred_on))
    if occurred_on > (contract.end or occurred_on) and ground in ("voltage", "outage"):
        raise Refusal("invalid_input", msg("The contract had ended before %(day)s.", day=occurred_on))
    _span, rule = rule_for(contract, ground, occurred_on, catalogue or StoredCatalogue())
    case = Bonification(
        **{"state": State.DUE} | fields,
        contract=contract,
        ground=ground,
        occurred_on=occurred_on,
        asked_on=asked_on,
        opened_on=asked_on or today,
        days_to_grant=rule.days_to_grant,
    )
    with opening(case, today, user) as work:
        what = name_of(ground, GROUNDS)
        work.log(
            msg("A bonification was asked for: %(ground)s.", ground=what)
            if asked_on
            else msg("A bonification is due: %(ground)s.", ground=what)
        )
    return case


def grant(*, case: Bonification, today: date, user: Any = None, **figures: Any) -> None:
    with working_on(case, "grant", today, user) as work:
        for name, value in figures.items():
            if name in ("day_kwh", "undelivered_kwh") and value != getattr(case, name):
                case.sizing = "" if value is None else msg("The energy was entered by a clerk.")
            setattr(case, name, value)
        credit(work, StoredCatalogue())
        assert case.credit
        question_for(case.customer_id, -case.credit.amount)


def credit(work: Work[Bonification], catalogue: StoredCatalogue) -> None:
    case, contract = work.case, work.case.contract
    assert contract
    if case.ground == "voltage" and case.day_kwh is None:
        case.day_kwh, case.sizing = energy_of_day(contract, case.occurred_on)
    bill = price(case, catalogue)
    _refuse_a_repeat(work)
    subject = msg("Bonification %(number)s", number=case.number)
    case.credit = add_pending(
        key=f"bonification:{case.pk}", contract=contract, bill=bill, subject=subject, today=work.today
    )
    case.problem, total = "", -bill.gross
    work.move(State.GRANTED, msg("Granted: %(amount)s zł with VAT.", amount=total), closes=True)
    work.write(
        msg("Bonification granted"),
        _about(case),
        case.sizing,
        *(
            join(
                [
                    line.explanation,
                    msg(
                        "That is %(amount)s zł (point %(clause)s of the tariff).",
                        amount=-line.amount,
                        clause=line.clause,
                    ),
                ]
            )
            for line in bill.lines
        ),
        msg(
            "With VAT, we grant %(amount)s zł. It will lower your next invoice or, if the contract has "
            "ended, correct the last one.",
            amount=total,
        ),
    )


def _refuse_a_repeat(work: Work[Bonification]) -> None:
    """Jobs tell their causes apart. A clerk could enter the same day twice, or grant it before a job does."""
    case = work.case
    same = Bonification.objects.filter(
        contract=case.contract, ground=case.ground, occurred_on=case.occurred_on, state=State.GRANTED
    )
    if case.cause:
        # It may be another event of that day, so a clerk can still grant it.
        same = same.none() if work.user else same.filter(automatic=False, hours=None)
    if other := same.first():
        raise Refusal(
            "invalid_input", msg("This was already granted in case %(number)s.", number=other.number)
        )


def _about(case: Bonification) -> Message:
    assert case.contract
    return msg(
        "This concerns delivery point %(point)s on %(day)s: %(ground)s.",
        point=case.contract.point.code,
        day=case.occurred_on,
        ground=name_of(case.ground, GROUNDS),
    )


def refuse(*, case: Bonification, grounds: str, today: date, user: Any = None) -> None:
    with working_on(case, "refuse", today, user) as work:
        case.problem = ""
        work.move(State.REFUSED, msg("Refused: %(grounds)s", grounds=grounds), closes=True)
        work.write(
            msg("Bonification refused"),
            _about(case),
            msg("We do not grant a bonification."),
            verbatim(grounds),
        )


def cancel(*, case: Bonification, grounds: str, today: date, user: Any = None) -> None:
    """It is to be decided again: granted for the right figures, or refused."""
    with working_on(case, "cancel", today, user) as work:
        work.move(State.DUE, msg("The grant was cancelled: %(grounds)s", grounds=grounds))
        case.automatic = False
        take_credit_back(work, verbatim(grounds))


def void(*, case: Bonification, grounds: str, today: date, user: Any = None) -> None:
    with working_on(case, "void", today, user) as work:
        case.problem = ""
        work.move(State.CANCELLED, msg("Entered by mistake: %(grounds)s", grounds=grounds), closes=True)


def take_credit_back(work: Work[Bonification], reason: Message) -> None:
    case = work.case
    if case.credit is None:
        return
    title = msg("Cancellation of bonification %(number)s", number=case.number)
    amount, correction = -case.credit.amount, cancel_charge(work, case.credit, title)
    case.credit = None
    work.write(
        title,
        _about(case),
        msg("We cancel the bonification of %(amount)s zł.", amount=amount),
        reason,
        correction,
    )


def grant_if_automatic(work: Work[Bonification], catalogue: StoredCatalogue) -> None:
    """What it lacks, such as a statutory figure, shows on the case, and the next round tries again."""
    if work.case.state == State.DUE and work.case.automatic:
        try:
            with transaction.atomic():
                credit(work, catalogue)
        except Refusal as refusal:
            work.case.problem = refusal.message
