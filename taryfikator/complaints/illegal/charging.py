"""A case of illegal consumption, from the inspection to the ledger."""

import json
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.db.models import Q, QuerySet

from taryfikator.billing.arrears.models import NonContractualDebt
from taryfikator.billing.corrections.drafting import correct_one_off
from taryfikator.billing.documents.drafts import draft_one_off
from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Document
from taryfikator.billing.documents.snapshots import line_to_json
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.ledger.instalments import agree_instalments
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg, verbatim
from taryfikator.common.tables.model_rows import update_row
from taryfikator.complaints.cases.models import State
from taryfikator.complaints.cases.work import Work, opening, working_on
from taryfikator.complaints.illegal.calculating import lines_for
from taryfikator.complaints.illegal.models import Inspection
from taryfikator.customers.models import Contract, Customer
from taryfikator.tariffs.models import Company, Tariff
from taryfikator.tariffs.rating.lines import Bill, Line, sum_vat

STRANGERS, REDUCTION = "NP-", "reduction"
OFFENCES: dict[str, Message] = {
    Inspection.Offence.NO_CONTRACT: msg("taking energy with no contract"),
    Inspection.Offence.BYPASS: msg("bypassing the meter"),
    Inspection.Offence.TAMPERING: msg("tampering with the meter"),
}


@transaction.atomic
def report_inspection(
    *,
    offence: str,
    inspected_on: date,
    inspectors: str,
    findings: str,
    today: date,
    contract: Contract | None = None,
    customer: Customer | None = None,
    stranger: Mapping[str, str] | None = None,
    issuer: Company | None = None,
    tariff: Tariff | None = None,
    place: str = "",
    user: Any = None,
) -> Inspection:
    """`stranger` is the name and address of someone who is not a customer. They get a record to be charged on."""
    if offence == Inspection.Offence.NO_CONTRACT:
        customer = customer or (_new_record(stranger) if stranger else None)
        if contract or not (customer and issuer and tariff and place):
            raise Refusal(
                "invalid_input",
                msg("With no contract, give the person, the place, the company and its tariff."),
            )
        case = Inspection(customer=customer, issuer=issuer, tariff=tariff, place=place)
    elif contract and contract.distribution_tariff:
        place = place or f"{contract.point.address} (PPE {contract.point.code})"
        case = Inspection(
            contract=contract, tariff=contract.ruling_tariff_on(inspected_on), place=place[:250]
        )
    else:
        raise Refusal("invalid_input", msg("This offence needs the customer's distribution contract."))
    case.state, case.offence, case.opened_on = State.REPORTED, offence, inspected_on
    case.inspectors, case.description = inspectors, findings
    with opening(case, today, user) as work:
        work.log(msg("The inspection took place on %(day)s.", day=inspected_on))
        work.write(
            msg("Inspection report"),
            _subject(case),
            msg("Inspected by: %(names)s.", names=inspectors),
            verbatim(findings),
        )
    return case


def _new_record(stranger: Mapping[str, str]) -> Customer:
    taken = set(Customer.objects.filter(number__startswith=STRANGERS).values_list("number", flat=True))
    number = next(one for serial in range(1, len(taken) + 2) if (one := f"{STRANGERS}{serial}") not in taken)
    record = Customer(
        number=number, kind=Customer.Kind.BUSINESS if stranger.get("nip") else Customer.Kind.PERSON
    )
    update_row(record, stranger)
    return record


def _subject(case: Inspection) -> Message:
    return msg(
        "Illegal consumption found on %(day)s at %(place)s: %(offence)s (case %(number)s)",
        day=case.opened_on,
        place=case.place,
        offence=OFFENCES[case.offence],
        number=case.number,
    )


def calculate(*, case: Inspection, today: date, user: Any, **given: Any) -> None:
    with working_on(case, "calculate", today, user) as work:
        case.lines = list(map(line_to_json, _reduced_as_before(lines_for(case, given, today), case.bill)))
        case.inputs = json.loads(json.dumps(given, cls=DjangoJSONEncoder))
        case.calculated_on, case.calculated_by = today, user
        work.move(
            State.CALCULATED,
            msg("The charge was worked out as %(amount)s zł.", amount=case.bill.gross),
            internal=True,
        )


def _reduced_as_before(lines: list[Line], before: Bill) -> list[Line]:
    """A reduction that was granted outlives a new assessment, but never takes the charge below zero."""
    for reduction in (line for line in before.lines if line.code == REDUCTION):
        if (amount := min(-reduction.amount, Bill(tuple(lines), sum_vat(lines)).gross)) > 0:
            lines = [*lines, reduction._replace(rate=-amount, amount=-amount, vat_rate=lines[0].vat_rate)]
    return lines


def approve(*, case: Inspection, today: date, user: Any) -> Document:
    """After an objection, it corrects the first document."""
    with working_on(case, "approve", today, user) as work:
        if case.calculated_by == user:
            raise Refusal("forbidden", msg("You worked this charge out, so a second person must approve it."))
        if case.calculated_on and case.calculated_on.year != today.year and case.inputs.get("proven_from"):
            raise Refusal(
                "invalid_input",
                msg("A year has ended since, so months may be time-barred. Work it out again."),
            )
        if case.document:
            return _correct_or_confirm(work)
        is_taxed = any(line.vat_rate is not None for line in case.bill.lines)
        draft = draft_one_off(
            issuer=case.issuer,
            customer=case.customer,
            bill=case.bill,
            subject=_subject(case),
            kind=Kind.INVOICE if is_taxed else Kind.DEBIT_NOTE,
        )
        if case.offence == Inspection.Offence.NO_CONTRACT:
            NonContractualDebt.objects.create(document=draft)
        [case.document] = issue_documents([draft.pk], today=today, user=user)
        work.move(
            State.CHARGED,
            msg(
                "Charged on %(number)s: %(amount)s zł.",
                number=case.document.number,
                amount=case.document.gross,
            ),
        )
        return case.document


def _correct_or_confirm(work: Work[Inspection]) -> Document:
    assert work.case.document
    try:
        return _correct(work, work.case.bill, msg("The charge was worked out again after an objection"))
    except Refusal as refusal:
        if refusal.cause != "unchanged":
            raise
    work.move(State.OBJECTED, msg("Working it out again gave the same charge."), internal=True)
    return work.case.document


def _correct(work: Work[Inspection], bill: Bill | None, reason: Message) -> Document:
    case = work.case
    assert case.document
    draft = correct_one_off(original=case.document, reason=reason, bill=bill)
    [correction] = issue_documents([draft.pk], today=work.today, user=work.user)
    case.objected_on = None
    text = msg(
        "Corrected by %(number)s to %(amount)s zł.", number=correction.number, amount=correction.gross_after
    )
    work.move(State.CHARGED if bill else State.WITHDRAWN, text, closes=bill is None)
    return correction


def record_objection(*, case: Inspection, day: date, grounds: str, today: date, user: Any = None) -> None:
    with working_on(case, "object", today, user) as work:
        work.check_day(day, case.opened_on)
        case.objected_on = day
        work.move(State.OBJECTED, msg("An objection was received: %(grounds)s", grounds=grounds))


def reject_objection(*, case: Inspection, grounds: str, today: date, user: Any = None) -> None:
    with working_on(case, "reject_objection", today, user) as work:
        case.objected_on = None
        work.move(State.CHARGED, msg("The objection was rejected."))
        work.write(
            msg("Answer to an objection"), _subject(case), msg("We maintain the charge."), verbatim(grounds)
        )


def reduce(*, case: Inspection, amount: Decimal, grounds: str, today: date, user: Any = None) -> Document:
    """`amount` includes VAT, if there is any."""
    with working_on(case, "reduce", today, user) as work:
        if not 0 < amount < case.bill.gross:
            raise Refusal(
                "invalid_input",
                msg("A reduction must be less than the charge of %(amount)s zł.", amount=case.bill.gross),
            )
        reduction = case.bill.lines[0]._replace(
            code=REDUCTION,
            zone="",
            name=msg("Reduction"),
            start=case.opened_on,
            end=case.opened_on,
            quantity=Decimal(1),
            unit="each",
            rate=-amount,
            amount=-amount,
            gross=True,
            tariff="",
            clause="",
            explanation=verbatim(grounds),
            unconfirmed=False,
        )
        case.lines.append(line_to_json(reduction))
        return _correct(work, case.bill, verbatim(grounds))


def withdraw(*, case: Inspection, grounds: str, today: date, user: Any = None) -> None:
    with working_on(case, "withdraw", today, user) as work:
        if case.document:
            _correct(work, None, verbatim(grounds))
        else:
            work.move(State.WITHDRAWN, msg("Closed: %(grounds)s", grounds=grounds), closes=True)
        work.write(
            msg("Withdrawal of the charge"), _subject(case), msg("We withdraw the charge."), verbatim(grounds)
        )


def debts_of(case: Inspection) -> QuerySet[LedgerEntry]:
    own = Q(document=case.document_id) | Q(document__corrects=case.document_id)
    return LedgerEntry.objects.filter(own, customer=case.customer_id, remaining__gt=0).order_by("pk")


def spread(*, case: Inspection, count: int, first_due_on: date, today: date, user: Any = None) -> None:
    with working_on(case, "instalments", today, user) as work:
        due: dict[date, Decimal] = {}
        for entry in debts_of(case):
            plan = agree_instalments(
                entry=entry, count=count, first_due_on=first_due_on, today=today, user=user
            )
            due |= {day: due.get(day, 0) + amount for day, amount in plan.instalments}
        if not due:
            raise Refusal("invalid_input", msg("Nothing is owed on this entry."))
        work.log(msg("The debt was spread over instalments: %(count)s.", count=count))
        schedule = (msg("By %(day)s: %(amount)s zł", day=day, amount=amount) for day, amount in due.items())
        work.write(msg("Agreement on instalments"), _subject(case), *schedule)


def review_inspection(case: Inspection, today: date) -> None:
    with working_on(case, None, today) as work:
        if case.state == State.CHARGED and not debts_of(case).exists():
            work.move(State.SETTLED, msg("Nothing is owed any longer."), closes=True)
        elif case.state == State.SETTLED and debts_of(case).exists():
            work.move(State.CHARGED, msg("A payment or a write-off was undone, so the charge is owed again."))


def owed_again() -> QuerySet[Inspection]:
    owed = Q(document__ledger_entry__remaining__gt=0) | Q(
        document__corrections__ledger_entry__remaining__gt=0
    )
    return Inspection.objects.filter(owed, state=State.SETTLED)
