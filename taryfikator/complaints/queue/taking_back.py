"""Taking back a case's last step: the case stands as it did before, and what the step set going is mended."""

from collections.abc import Callable
from copy import copy
from datetime import date
from typing import Any

from django.db import transaction

from taryfikator.billing.corrections.drafting import correct_one_off
from taryfikator.billing.documents.pending_charges import PendingCharge
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg, verbatim
from taryfikator.complaints.bonifications.lateness import count_again
from taryfikator.complaints.cases.charges import cancel_charge
from taryfikator.complaints.cases.complaint import Complaint
from taryfikator.complaints.cases.models import Case, Event, State
from taryfikator.complaints.cases.work import Work, working_on
from taryfikator.complaints.illegal.models import Inspection
from taryfikator.complaints.suspensions.automatic_steps import UPHELD, drop_carried_readings
from taryfikator.complaints.suspensions.models import Suspension
from taryfikator.tariffs.rating.lines import Bill, Line, sum_vat

# These leave the case as it was. Drafts are discarded, and a plan is ended, on their own pages.
PASSED_OVER = ("", "correct", "instalments")
# A grant is cancelled and granted again by steps of its own.
WITH_THEIR_OWN_WAY = {(Case.Kind.BONIFICATION, "grant"), (Case.Kind.BONIFICATION, "cancel")}
NEVER_RESTORED = ("owner_id", "reading_id", "customer_id", "contract_id", "issuer_id")


def _last_step(case: Case) -> Event | None:
    return case.events.filter(taken_back=None).exclude(step__in=PASSED_OVER).order_by("pk").last()


def step_to_take_back(case: Case) -> Event | None:
    event = _last_step(case)
    if event is None or event.step == UPHELD or (case.kind, event.step) in WITH_THEIR_OWN_WAY:
        return None
    return event


@transaction.atomic
def take_back(*, case: Any, event_id: int, grounds: str, today: date, user: Any = None) -> None:
    """`event_id` names the step that the clerk saw as the last."""
    with working_on(case, None, today, user) as work:
        event = step_to_take_back(case)
        if event is None or event.pk != event_id:
            raise Refusal("wrong_state", msg("The case has moved on, and this step is not possible now."))
        _take_back(work, event, verbatim(grounds))


def _take_back(work: Work[Any], event: Event, reason: Message) -> None:
    case, was = work.case, copy(work.case)
    before: Any = event.before
    for field in case._meta.concrete_fields:
        if field.attname in before["fields"] and field.attname not in NEVER_RESTORED:
            value = before["fields"][field.attname]
            setattr(case, field.attname, None if value is None else field.to_python(value))
    text = msg("Taken back: “%(step)s” %(reason)s", step=event.message, reason=reason)
    work.log(text, internal=event.internal, takes_back=event)
    # A letter may have been posted, so it stays, and another withdraws it.
    since = case.letters.filter(pk__gt=before["last_letter"])
    later_steps = case.events.filter(pk__gt=event.pk).exclude(before=None).exclude(taken_back=None)
    if first_later := later_steps.order_by("pk").first():
        since = since.filter(pk__lte=first_later.before["last_letter"])
    for letter in list(since):
        work.write(
            msg("Withdrawal of a letter"),
            msg("We withdraw our letter of %(day)s: “%(title)s”.", day=letter.written_on, title=letter.title),
            reason,
            internal=letter.internal,
        )
    if mend := MENDING.get(case.kind):
        mend(work, was, event, reason)


def _mend_complaint(work: Work[Complaint], was: Complaint, event: Event, reason: Message) -> None:
    case = work.case
    ends_the_delay = "check_meter" if case.topic == case.Topic.METER else "answer"
    if event.step in (ends_the_delay, "void"):
        count_again(case, reason, work.today, work.user)
    if case.disputes and was.is_upheld and not case.is_upheld:
        with working_on(case.disputes, None, work.today, work.user) as disputed:
            if (last := _last_step(case.disputes)) and last.step == UPHELD:
                _take_back(disputed, last, reason)


def _mend_suspension(work: Work[Suspension], was: Suspension, event: Event, reason: Message) -> None:
    case = work.case
    others = Suspension.objects.filter(contract=case.contract, closed_on=None).exclude(pk=case.pk)
    if was.state == State.CANCELLED and (other := others.exclude(state=State.RECONNECTED).first()):
        raise Refusal(
            "invalid_input", msg("Case %(number)s about this contract is still open.", number=other.number)
        )
    if was.state == State.ORDERED and case.state != State.ORDERED:
        work.log(msg("The order is withdrawn: tell the crew at once."), internal=True)
    if was.cut_on and not case.cut_on:
        drop_carried_readings(was)
    if was.fee and was.fee_id != case.fee_id:
        cancel_charge(work, was.fee, reason)
    if was.wrongful and not case.wrongful:
        for returned in PendingCharge.objects.filter(key=f"reconnection-returned:{case.pk}"):
            cancel_charge(work, returned, reason)
    if case.fee and case.fee.cancelled_on:
        # Open again, it is charged by the next review.
        case.fee, case.closed_on = None, None


def _mend_inspection(work: Work[Inspection], was: Inspection, event: Event, reason: Message) -> None:
    """The charge is corrected to what stood before the step."""
    if was.document is None:
        return
    before: Any = event.before
    documents = [was.document, *was.document.corrections.exclude(lines=None).order_by("pk")]
    earlier = [one for one in documents if one.pk <= before["last_document"]]
    stood = earlier[-1].lines.filter(withdrawn=False) if earlier else []
    lines = tuple(Line(**{name: getattr(line, name) for name in Line._fields}) for line in stood)
    if earlier == documents:
        return
    try:
        draft = correct_one_off(original=was.document, reason=reason, bill=Bill(lines, sum_vat(lines)))
    except Refusal as refusal:
        if refusal.cause == "unchanged":
            return
        raise
    [correction] = issue_documents([draft.pk], today=work.today, user=work.user)
    work.log(
        msg(
            "Corrected by %(number)s to %(amount)s zł.",
            number=correction.number,
            amount=correction.gross_after,
        )
    )


MENDING: dict[str, Callable[[Any, Any, Event, Message], None]] = {
    Case.Kind.COMPLAINT: _mend_complaint,
    Case.Kind.SUSPENSION: _mend_suspension,
    Case.Kind.INSPECTION: _mend_inspection,
}
