"""When Prawo energetyczne, art. 6b to 6d, forbids a cut."""

from collections.abc import Iterator
from datetime import date

from taryfikator.billing.ledger.balances import OpenItem, open_items_of
from taryfikator.common.messages import Message, msg
from taryfikator.common.periods import DAY, is_working_day, term_end
from taryfikator.complaints.cases.complaint import TIME_TO_ANSWER, Complaint
from taryfikator.complaints.cases.models import State
from taryfikator.complaints.suspensions.debts import is_long_overdue
from taryfikator.complaints.suspensions.models import WITHOUT_SUPPLY, Suspension
from taryfikator.customers.models import Contract

Ground = Suspension.Ground
WINTER_MONTHS = (11, 12, 1, 2, 3)


def owed_under(case: Suspension, day: date, as_of: date | None = None) -> list[OpenItem]:
    """The case's debts that are overdue on that day, as the ledger stands now or stood at the end of `as_of`."""
    own = set(case.debts.values_list("pk", flat=True))
    items = open_items_of(case.customer_id, case.issuer_id, day=as_of)
    return [item for item in items if item.entry.pk in own and item.days_overdue(day)]


def suspension_disputed_by(contract: Contract, received_on: date) -> Suspension | None:
    """A household's complaint holds a cut if it comes within the notice's days, and undoes one that was made."""
    for case in Suspension.objects.filter(contract=contract, household=True, closed_on=None):
        if case.state in WITHOUT_SUPPLY and case.cut_on and received_on >= case.cut_on:
            if case.ground in (Ground.ARREARS, Ground.ILLEGAL):
                return case
        elif case.notice_sent_on and case.notice_sent_on <= received_on <= (case.last_day_to_pay or date.max):
            return case
    return None


def obstacles(
    case: Suspension, today: date, day_of_cut: date | None = None, as_of: date | None = None
) -> list[Message]:
    """Every reason why the cut may not be ordered today. With `day_of_cut`, also for that day."""
    found = [
        reason
        for complaint in case.complaints.filter(opened_on__lte=today)
        for reason in held_by(complaint, today)
    ]
    if case.ground == Ground.ARREARS:
        found += _arrears(case, today, as_of)
        if day_of_cut and case.household and case.customer.vulnerable:
            found += _protected_days(day_of_cut)
    return found


def _arrears(case: Suspension, today: date, as_of: date | None) -> Iterator[Message]:
    if not any(is_long_overdue(item, today) for item in owed_under(case, today, as_of)):
        yield msg("None of the debts has been overdue for 30 days.")
    if case.last_day_to_pay:
        if today <= case.last_day_to_pay:
            yield msg(
                "The customer has until %(day)s to pay: 14 days from receiving the notice.",
                day=case.last_day_to_pay,
            )
    elif case.needs_notice or case.state == State.NOTICE_SENT:
        yield msg("The customer must first receive the written notice.")


def held_by(complaint: Complaint, today: date) -> Iterator[Message]:
    number = complaint.number
    if complaint.is_upheld or (not complaint.answered_on and today > complaint.last_day):
        yield msg("Complaint %(number)s was upheld.", number=number)
    elif not complaint.answered_on:
        yield msg("Complaint %(number)s is not yet decided.", number=number)
    elif complaint.coordinator_asked_on:
        if not complaint.coordinator_done_on:
            yield msg("Complaint %(number)s is before the Negotiation Coordinator.", number=number)
    elif today <= (last := term_end(complaint.answered_on, TIME_TO_ANSWER)):
        yield msg(
            "Until %(day)s, complaint %(number)s may be taken to the Negotiation Coordinator.",
            day=last,
            number=number,
        )


def _protected_days(day: date) -> Iterator[Message]:
    if day.month in WINTER_MONTHS:
        yield msg("A vulnerable customer is not cut off from 1 November to 31 March.")
    elif not (is_working_day(day) and is_working_day(day + DAY)):
        yield msg("A vulnerable customer is not cut off on a Saturday, a day off, or the day before either.")
