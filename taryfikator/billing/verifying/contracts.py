"""What stands billed, against the contracts and the rest of billing's inputs as they are today."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import Any

from django.db.models import BooleanField, ExpressionWrapper, Prefetch, Q, QuerySet
from django.db.models.functions import Coalesce
from django.urls import reverse

from taryfikator.billing.corrections.drafting import restated, standing_lines
from taryfikator.billing.corrections.flagging import flag_changed_invoices, open_flags
from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.billing.documents.snapshots import amounts_of, recompute
from taryfikator.billing.inputs.restating import Restater
from taryfikator.billing.verifying.models import Finding, found
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.periods import DAY, Period

Check = Finding.Check


def _standing(first_customer: int, last_customer: int) -> QuerySet[Settlement]:
    return Settlement.objects.in_force().filter(contract__customer__pk__range=(first_customer, last_customer))


def _check_page(contract_id: int, since: date) -> str:
    return reverse(
        "admin:billing_flag_check_days", query={"contract": contract_id, "since": since.isoformat()}
    )


def check_days(first_customer: int, last_customer: int) -> Iterator[Finding]:
    for pk, since, text in _faults_of_days(first_customer, last_customer):
        yield found(Check.DAYS, text, _check_page(pk, since))


def _faults_of_days(first_customer: int, last_customer: int) -> Iterator[tuple[int, date, Message]]:
    rows = (
        _standing(first_customer, last_customer)
        .filter(kind__in=Settlement.BILLING_DAYS)
        .order_by("contract", "start")
        .values_list(
            *(
                "contract",
                "contract__number",
                Coalesce("contract__billing_start", "contract__start"),
                "contract__end",
            ),
            *("start", "end", ExpressionWrapper(Q(inputs={}), BooleanField())),
        )
    )
    for (pk, number, first_day, last_day), own in groupby(rows, itemgetter(0, 1, 2, 3)):
        periods = [(Period(start, end), is_emptied) for *_, start, end, is_emptied in own]
        billed = [period for period, is_emptied in periods if not is_emptied]
        until = max(period.end for period, _ in periods)
        for since, text in _wrong_days(number, Period(first_day, last_day or date.max), billed, until):
            yield pk, since, text


def _wrong_days(
    number: str, contract: Period, billed: Sequence[Period], until: date
) -> Iterator[tuple[date, Message]]:
    def hole(start: date, end: date) -> Iterator[tuple[date, Message]]:
        if start <= end and (days := contract.overlap(Period(start, end))):
            text = msg(
                "Contract %(contract)s is not billed from %(start)s to %(end)s.",
                contract=number,
                start=days.start,
                end=days.end,
            )
            yield days.start, text

    expected = date.min
    for period in billed:
        yield from hole(expected, period.start - DAY)
        if period.start < expected:
            yield (
                period.start,
                msg("Contract %(contract)s is billed twice for %(day)s.", contract=number, day=period.start),
            )
        if period.overlap(contract) != period:
            day = period.start if period.start < contract.start else max(period.start, contract.day_after)
            yield (
                period.start,
                msg(
                    "Contract %(contract)s is billed for %(day)s, which is not one of its days.",
                    contract=number,
                    day=day,
                ),
            )
        expected = max(expected, period.day_after)
    yield from hole(expected, until)


def check_inputs(first_customer: int, last_customer: int) -> Iterator[Finding]:
    """Finds a change that raised no flag. An invoice that already waits under Corrections is not a fault."""
    lines = Prefetch("lines", Line.objects.filter(withdrawn=False).defer("name", "clause", "explanation"))
    rows = _standing(first_customer, last_customer).filter(contract__customer__anonymised_on=None)
    standing = list(rows.prefetch_related(lines))
    restater, findings = Restater(standing), dict[int, Finding]()
    for lineage in restater.lineages(standing):
        if lineage[0].contract_id not in findings and (finding := _compare(lineage, restater)):
            findings[lineage[0].contract_id] = finding
    if findings:
        flag_changed_invoices()
        corrected = Settlement.objects.filter(document__status=Document.Status.DRAFT).exclude(corrects=None)
        known = {
            *(pk for pk, _since, _text in _faults_of_days(first_customer, last_customer)),
            *open_flags()
            .filter(settlement__contract__in=findings)
            .values_list("settlement__contract", flat=True),
            *corrected.filter(contract__in=findings).values_list("contract", flat=True),
        }
        yield from (finding for pk, finding in findings.items() if pk not in known)


def _compare(lineage: Sequence[Settlement], restater: Restater) -> Finding | None:
    old, reasons = lineage[0], []
    page = _check_page(old.contract_id, old.start)
    try:
        if restated(lineage, restater) is None:
            return None
    except Refusal as refusal:
        if refusal.cause == "queued_reading":
            return None
        if refusal.cause == "undated_tariffs":
            page = reverse("admin:customers_contract_change_tariffs", args=[old.contract_id])
        reasons.append(refusal.message)
    if not all(map(_recomputes, lineage)):
        return None  # The snapshot itself is at fault, which another check reports.
    values: dict[str, Any] = {
        "contract": restater.preparer.contracts[old.contract_id].number,
        "day": old.start,
    }
    text = msg("Contract %(contract)s: today's data does not give what is billed from %(day)s.", **values)
    return found(Check.INPUTS, join([text, *reasons]), page)


def _recomputes(settlement: Settlement) -> bool:
    try:
        return amounts_of(recompute(settlement).lines) == amounts_of(standing_lines(settlement))
    except (Refusal, ValueError, KeyError, TypeError):
        return False
