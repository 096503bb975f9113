"""What payments, complaints and time do to a suspension, with nobody asking."""

from datetime import date, timedelta
from itertools import pairwise

from django.db import transaction

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.periods import DAY, Period, term_end
from taryfikator.complaints.cases.models import State
from taryfikator.complaints.cases.work import Work, working_on
from taryfikator.complaints.suspensions.debts import is_long_overdue
from taryfikator.complaints.suspensions.fees import charge_fee, return_fee
from taryfikator.complaints.suspensions.law import held_by, obstacles, owed_under
from taryfikator.complaints.suspensions.letters import write_reconnection_order
from taryfikator.complaints.suspensions.models import BEFORE_THE_CUT, WITHOUT_SUPPLY, Suspension
from taryfikator.customers.metering.readings import delete_reading, store_reading
from taryfikator.customers.models import Reading, Register
from taryfikator.customers.registers import MAX_DEMAND
from taryfikator.tariffs.catalogue import StoredCatalogue

TIME_TO_RECONNECT = timedelta(days=3)
# The step that an upheld complaint takes. It is taken back with that complaint's answer.
UPHELD = "upheld"


def review_suspension(case: Suspension, today: date, catalogue: StoredCatalogue) -> None:
    with working_on(case, None, today) as work:
        review(work, catalogue)


def review(work: Work[Suspension], catalogue: StoredCatalogue) -> None:
    case = work.case
    upheld = next((one for one in case.complaints.all() if one.is_upheld), None)
    if upheld and case.cut_on and not case.wrongful:
        work.begin(UPHELD)
        find_wrongful(work, msg("Complaint %(number)s was upheld.", number=upheld.number))
    if case.closed_on:
        return
    is_paid = case.ground == case.Ground.ARREARS and not owed_under(case, work.today)
    if case.state in BEFORE_THE_CUT:
        _review_before_the_cut(work, upheld, is_paid)
    elif case.state in WITHOUT_SUPPLY:
        _review_the_cut(work, is_paid)
        _carry_readings_forward(case, work.today)
    else:
        _settle_fee(work, catalogue)


def _review_before_the_cut(work: Work[Suspension], upheld: object, is_paid: bool) -> None:
    case = work.case
    if is_paid:
        call_off(work, msg("Nothing is overdue any longer."))
    elif upheld:
        work.begin(UPHELD)
        case.spares_debts = True
        call_off(work, msg("The complaint was upheld."))
    elif _has_lost_its_ground(case, work.today):
        call_off(work, msg("None of the debts has been overdue for 30 days."))
    elif case.state == State.ORDERED and (reasons := obstacles(case, work.today)):
        state = State.WAITING if case.notice_received_on else State.PROPOSED
        work.move(
            state, join([msg("The order is withdrawn: tell the crew at once."), *reasons]), internal=True
        )


def _has_lost_its_ground(case: Suspension, today: date) -> bool:
    """A mere proposal goes when its old debts are paid or corrected away, though newer ones remain."""
    is_proposal = case.state == State.PROPOSED and case.ground == case.Ground.ARREARS and not case.planned_for
    return is_proposal and not any(is_long_overdue(item, today) for item in owed_under(case, today))


def _review_the_cut(work: Work[Suspension], is_paid: bool) -> None:
    case = work.case
    assert case.cut_on
    after_the_cut = case.complaints.filter(opened_on__gte=case.cut_on).order_by("opened_on").first()
    if after_the_cut:
        reason = msg("Complaint %(number)s was made after the cut.", number=after_the_cut.number)
        order_reconnection(work, reason, term_end(after_the_cut.opened_on, TIME_TO_RECONNECT))
    if is_paid:
        order_reconnection(work, msg("Nothing is overdue any longer."))


def call_off(work: Work[Suspension], reason: Message) -> None:
    if work.case.state == State.ORDERED:
        work.log(msg("The order is withdrawn: tell the crew at once."), internal=True)
    unknown_to_customer = work.case.state == State.PROPOSED
    work.move(
        State.CANCELLED,
        join([msg("Supply will not be suspended."), reason]),
        closes=True,
        internal=unknown_to_customer,
    )


def order_reconnection(work: Work[Suspension], reason: Message, by: date | None = None) -> None:
    """The law says “without delay”, which is taken as the next working day."""
    case, by = work.case, by or term_end(work.today, DAY)
    if case.state == State.CUT:
        case.reconnect_by = by
        work.move(State.RECONNECTING, join([reason, msg("Supply will be restored by %(day)s.", day=by)]))
        write_reconnection_order(work, reason)
    elif case.reconnect_by:
        case.reconnect_by = min(case.reconnect_by, by)


def find_wrongful(work: Work[Suspension], reason: Message) -> None:
    work.case.wrongful = work.case.spares_debts = True
    work.log(join([msg("The cut was wrongful, so reconnection is free."), reason]))
    return_fee(work)
    order_reconnection(work, reason)


def _settle_fee(work: Work[Suspension], catalogue: StoredCatalogue) -> None:
    """It waits while a complaint may yet show the cut to be wrongful."""
    case = work.case
    if not case.wrongful and case.ground != case.Ground.REQUEST:
        if any(list(held_by(complaint, work.today)) for complaint in case.complaints.all()):
            return
        try:
            with transaction.atomic():
                charge_fee(work, catalogue)
        except Refusal as refusal:
            case.problem = refusal.message
            return
    case.problem, case.closed_on = "", work.today


def _carry_readings_forward(case: Suspension, today: date) -> None:
    """Fixed charges go on (Stoen 2.3.19), and nobody reads a dead meter. Its state at the cut is repeated."""
    assert case.contract and case.cut_on
    months = Period(case.cut_on, today).by_month()
    reading_day = case.contract.reading_day
    ends = [part.start.replace(day=reading_day) if reading_day else part.end for part in months]
    for register in Register.objects.filter(meter__point=case.contract.point_id, meter__removed_on=None):
        last = register.readings.filter(date__gte=case.cut_on).order_by("date").last()
        for day in ends:
            if last and last.date < day < today:
                value = last.value * (register.code != MAX_DEMAND)
                store_reading(
                    register=register, day=day, value=value, method=Reading.Method.ESTIMATED, user=None
                )


def drop_carried_readings(case: Suspension) -> None:
    """The estimates that repeated the meter's state at a cut, which turned out not to have been made."""
    assert case.contract and case.cut_on
    for register in Register.objects.filter(meter__point=case.contract.point_id):
        readings = list(register.readings.filter(date__gte=case.cut_on).order_by("date"))
        for last, reading in pairwise(readings):
            repeated = last.value * (register.code != MAX_DEMAND)
            if reading.method == Reading.Method.ESTIMATED and reading.value == repeated:
                delete_reading(reading=reading)
