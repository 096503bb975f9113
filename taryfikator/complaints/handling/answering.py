"""A complaint from its receipt to the answer, and the correction that may follow."""

from datetime import date
from typing import Any

from django.db import transaction

from taryfikator.billing.corrections.tasks import start_corrections
from taryfikator.billing.documents.models import Document
from taryfikator.billing.drafting.models import BillRun
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg, verbatim
from taryfikator.common.periods import DAY, term_end
from taryfikator.complaints.bonifications.lateness import count_again, count_late_days
from taryfikator.complaints.cases.complaint import TIME_TO_ANSWER, Complaint
from taryfikator.complaints.cases.models import State
from taryfikator.complaints.cases.work import Work, lock_contract, opening, working_on
from taryfikator.complaints.suspensions.automatic_steps import review_suspension
from taryfikator.complaints.suspensions.law import suspension_disputed_by
from taryfikator.customers.models import Contract, Reading
from taryfikator.tariffs.catalogue import StoredCatalogue

Topic, Outcome = Complaint.Topic, Complaint.Outcome
ABOUT_BILLING = (Topic.INVOICE, Topic.READING)
VERDICTS: dict[str, Message] = {
    Outcome.UPHELD: msg("We uphold your complaint."),
    Outcome.PARTLY: msg("We uphold your complaint in part."),
    Outcome.REJECTED: msg("We do not uphold your complaint."),
}


@transaction.atomic
def file_complaint(
    *,
    contract: Contract,
    topic: str,
    description: str,
    today: date,
    received_on: date | None = None,
    document: Document | None = None,
    reading: Reading | None = None,
    user: Any = None,
) -> Complaint:
    if document and not (document.is_issued and document.customer_id == contract.customer_id):
        raise Refusal("invalid_input", msg("That document was not issued to this customer."))
    if reading and reading.register.meter.point_id != contract.point_id:
        raise Refusal("invalid_input", msg("That reading is from another delivery point."))
    received_on = received_on or today
    lock_contract(contract.pk)
    case = Complaint(
        state=State.RECEIVED,
        contract=contract,
        topic=topic,
        description=description,
        opened_on=received_on,
        document=document,
        reading=reading,
        disputes=suspension_disputed_by(contract, received_on),
    )
    with opening(case, today, user) as work:
        work.check_day(received_on, contract.start)
        work.log(msg("The complaint was received on %(day)s.", day=received_on))
        work.write(
            msg("Confirmation of a complaint"),
            msg(
                "We received your complaint on %(day)s, and will answer by %(last)s.",
                day=received_on,
                last=case.last_day,
            ),
            verbatim(description),
        )
    _review_disputed(case, today)
    return case


def examine(*, case: Complaint, today: date, user: Any = None) -> None:
    with working_on(case, "examine", today, user) as work:
        case.owner = user or case.owner
        work.move(State.EXAMINING, msg("We are looking into it."))


def record_meter_check(
    *, case: Complaint, checked_on: date, faulty: bool, findings: str, today: date, user: Any = None
) -> None:
    with working_on(case, "check_meter", today, user) as work:
        work.check_day(checked_on, case.opened_on)
        case.meter_checked_on, case.meter_faulty = checked_on, faulty
        result = msg("The meter was found faulty.") if faulty else msg("The meter was found sound.")
        work.move(State.EXAMINING, result)
        work.write(
            msg("Result of the meter check"),
            msg("The meter was checked on %(day)s.", day=checked_on),
            result,
            verbatim(findings),
        )
        _count_lateness(work)


@transaction.atomic
def answer(
    *, case: Complaint, outcome: str, text: str, today: date, needs_correction: bool = False, user: Any = None
) -> None:
    with working_on(case, "answer", today, user) as work:
        if case.disputes_id and today > case.last_day:
            raise Refusal(
                "too_late", msg("The 14 days have passed, so by law this complaint counts as upheld.")
            )
        case.answered_on, case.outcome, case.answer = today, outcome, text
        correcting = needs_correction and case.is_upheld
        work.move(
            State.CORRECTING if correcting else State.ANSWERED, VERDICTS[outcome], closes=not correcting
        )
        work.write(
            msg("Answer to a complaint"),
            msg("This answers your complaint of %(day)s.", day=case.opened_on),
            VERDICTS[outcome],
            verbatim(text),
            msg("We will send you a corrective invoice.") if correcting else None,
            None if outcome == Outcome.UPHELD else _way_to_appeal(case),
        )
        _count_lateness(work)
    _review_disputed(case, today)


def _way_to_appeal(case: Complaint) -> Message:
    if case.disputes_id:
        return msg(
            "Within 14 days you may take the dispute to the Negotiation Coordinator at the President of URE. "
            "Tell us if you do: supply is then not suspended until the dispute ends."
        )
    return msg(
        "If you disagree, you may turn to the Negotiation Coordinator at the President of URE, or to a court."
    )


def draft_correction(*, case: Complaint, since: date, today: date, user: Any = None) -> BillRun:
    with working_on(case, "correct", today, user) as work:
        reason = f"Reklamacja {case.number}"  # Documents are in Polish.
        run = case.corrections = start_corrections(
            reason=reason, since=since, until=today, contract=case.contract, user=user
        )
        work.log(msg("Invoices from %(day)s are being computed again.", day=since), internal=True)
    return run


def close(*, case: Complaint, grounds: str, today: date, user: Any = None) -> None:
    with working_on(case, "close", today, user) as work:
        work.move(State.ANSWERED, msg("Closed: %(grounds)s", grounds=grounds), closes=True)


@transaction.atomic
def void(*, case: Complaint, grounds: str, today: date, user: Any = None) -> None:
    """It needs no answer, holds no cut, and earns no bonification for a delay."""
    with working_on(case, "void", today, user) as work:
        case.disputes, case.problem = None, ""
        work.move(State.CANCELLED, msg("Entered by mistake: %(grounds)s", grounds=grounds), closes=True)
        count_again(case, verbatim(grounds), today, user, called_off=True)


@transaction.atomic
def record_coordinator(*, case: Complaint, day: date, today: date, user: Any = None) -> None:
    with working_on(case, "coordinator", today, user) as work:
        assert case.answered_on
        work.check_day(day, case.answered_on)
        if day > term_end(case.answered_on, TIME_TO_ANSWER):
            raise Refusal(
                "too_late", msg("That is more than 14 days after the refusal, so it does not hold the cut.")
            )
        case.coordinator_asked_on = day
        work.log(msg("The customer turned to the Negotiation Coordinator on %(day)s.", day=day))
    _review_disputed(case, today)


@transaction.atomic
def record_coordinators_end(
    *, case: Complaint, day: date, upheld: bool, today: date, user: Any = None
) -> None:
    with working_on(case, "coordinator_done", today, user) as work:
        work.check_day(day, case.coordinator_asked_on)
        case.coordinator_done_on, case.outcome = day, Outcome.UPHELD if upheld else case.outcome
        work.log(msg("The dispute before the Negotiation Coordinator ended on %(day)s.", day=day))
    _review_disputed(case, today)


def review_complaint(case: Complaint, today: date, catalogue: StoredCatalogue) -> None:
    """What time alone does to it."""
    with working_on(case, None, today) as work:
        if case.problem:
            _count_lateness(work, catalogue)
        if case.closed_on:
            return
        if case.state == State.CORRECTING:
            issued = Document.objects.filter(
                settlements__contract=case.contract,
                corrects__isnull=False,
                issued_on__gte=case.answered_on or date.max,
            )
            waiting = (
                case.corrections and case.corrections.documents.filter(status=Document.Status.DRAFT).exists()
            )
            if not waiting and (numbers := list(issued.values_list("number", flat=True))):
                work.move(
                    State.ANSWERED, msg("Corrected by %(numbers)s.", numbers=", ".join(numbers)), closes=True
                )
        elif case.disputes_id and today > case.last_day:
            case.outcome, case.answered_on = Outcome.DEEMED, case.last_day + DAY
            text = msg("It was not decided by %(day)s, so by law it counts as upheld.", day=case.last_day)
            work.move(State.ANSWERED, text, closes=True)
        else:
            _count_lateness(work, catalogue)
    _review_disputed(case, today)


def _count_lateness(work: Work[Complaint], catalogue: StoredCatalogue | None = None) -> None:
    """A tariff that cannot be read does not hold the answer back. The case says what is missing."""
    case = work.case
    if case.disputes_id or case.topic not in (*ABOUT_BILLING, Topic.METER):
        return
    ground, done_on = (
        ("late_meter_check", case.meter_checked_on)
        if case.topic == Topic.METER
        else ("late_answer", case.answered_on)
    )
    try:
        with transaction.atomic():
            count_late_days(case, ground, case.last_day, done_on, work.today, catalogue or StoredCatalogue())
        case.problem = ""
    except Refusal as refusal:
        case.problem = refusal.message


def _review_disputed(case: Complaint, today: date) -> None:
    if case.disputes:
        review_suspension(case.disputes, today, StoredCatalogue())
