"""Which drafts differ from their customers' usual, and why. Floats will do: nothing here is billed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import reduce
from operator import or_
from statistics import median
from typing import NamedTuple

from django.db.models import Q

from taryfikator.billing.documents.drafts import Draft
from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.drafting.models import BillRun, Deviation
from taryfikator.common.bulk import among, insert_rows, new
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.periods import add_months
from taryfikator.customers.models import Reading

PERIODS_COMPARED = 3
# The difference over the smaller of the two, from which a draft is shown.
LEAST_SHOWN = 0.4
# Added to the smaller, so that 3 kWh in place of 1 does not come before 3,000 in place of 1,500.
SMALL_KWH, SMALL_ZLOTY = 50, 50


class Billed(NamedTuple):
    """An earlier period of a contract. `gross` is its whole invoice's."""

    days: int
    kwh: int
    group: str
    gross: float


def note_deviations(drafts: Sequence[Draft], run: BillRun) -> None:
    """Of drafts that have just been stored."""
    drafts = [one for one in drafts if {part.kind for part in one.settlements} == {Settlement.Kind.PERIOD}]
    past = _past_of([one for draft in drafts for one in draft.settlements]) if drafts else {}
    insert_rows([found for draft in drafts if (found := _deviation(draft, past, run))])


def _past_of(settlements: Sequence[Settlement]) -> dict[int, list[Billed]]:
    """By contract, oldest first."""
    alike: dict[date, set[int]] = defaultdict(set)
    for one in settlements:
        months = PERIODS_COMPARED * max(round(one.period.days / 30), 1)
        alike[add_months(one.start.replace(day=1), -months)].add(one.contract_id)
    recent = reduce(or_, (Q(contract__in=among(ids), start__gte=since) for since, ids in alike.items()))
    # `billing_days` is the condition of the index that finds them without reading the older ones.
    earlier = Settlement.objects.billing_days().filter(recent, kind=Settlement.Kind.PERIOD)
    past = defaultdict(list)
    for contract, start, end, kwh, group, gross, status in earlier.order_by("start").values_list(
        "contract", "start", "end", "kwh", "group", "document__gross", "document__status"
    ):
        if status == Document.Status.ISSUED:
            past[contract].append(Billed((end - start).days + 1, kwh, group, float(gross)))
    return past


def _deviation(draft: Draft, past: dict[int, list[Billed]], run: BillRun) -> Deviation | None:
    kwh = sum(one.kwh for one in draft.settlements)
    usual_kwh, usual = _usual_kwh(draft, past), _usual_amount(draft, past)
    in_use = 0 if usual_kwh is None else _distance(kwh, usual_kwh, SMALL_KWH)
    in_amount = 0 if usual is None else _distance(float(draft.document.gross), usual, SMALL_ZLOTY)
    if max(in_use, in_amount) < LEAST_SHOWN:
        return None
    reasons = list(_circumstances(draft, past))
    if usual_kwh is not None and in_use >= min(LEAST_SHOWN, in_amount / 2):
        reasons.insert(0, _about_use(kwh, round(usual_kwh)))
    return new(
        Deviation,
        document=draft.document,
        run=run,
        size=max(in_use, in_amount),
        usual=None if usual is None else Decimal(f"{usual:.2f}"),
        reason=join(reasons or [msg("The use is much as usual, so the rates or other charges differ.")]),
    )


def _distance(now: float, usual: float, small: int) -> float:
    return abs(now - usual) / (max(min(now, usual), 0) + small)


def _usual_kwh(draft: Draft, past: dict[int, list[Billed]]) -> float | None:
    """Before a contract's first invoice, its earlier yearly use stands in."""
    total = 0.0
    for one in draft.settlements:
        if billed := past.get(one.contract_id):
            daily = median(old.kwh / old.days for old in billed)
        elif one.contract.previous_annual_kwh is not None:
            daily = float(one.contract.previous_annual_kwh) / 365
        else:
            return None
        total += daily * one.period.days
    return total


def _usual_amount(draft: Draft, past: dict[int, list[Billed]]) -> float | None:
    """What is left after forecasts says nothing of the period's cost."""
    first = draft.settlements[0]
    billed = past.get(first.contract_id)
    if not billed or any(one.contract.forecasts for one in draft.settlements):
        return None
    return median(old.gross / old.days for old in billed) * first.period.days


def _about_use(kwh: int, usual: int) -> Message:
    if not kwh:
        return msg("No energy was used, against the usual %(usual)s kWh.", usual=Decimal(usual))
    return msg(
        "The use is %(kwh)s kWh, against the usual %(usual)s kWh.", kwh=Decimal(kwh), usual=Decimal(usual)
    )


def _circumstances(draft: Draft, past: dict[int, list[Billed]]) -> Iterator[Message]:
    readings = [row for one in draft.settlements for row in one.shown["readings"]]
    methods = {row[end]["method"] for row in readings for end in ("opening", "closing") if row[end]}
    if Reading.Method.ESTIMATED in methods:
        yield msg("A reading is estimated.")
    for one in draft.settlements:
        if (billed := past.get(one.contract_id)) and billed[-1].group != one.group:
            yield msg("The group changed from %(old)s to %(new)s.", old=billed[-1].group, new=one.group)
    if draft.pending:
        amount = sum(charge.amount for charge in draft.pending)
        yield msg("One-off charges and credits come to %(amount)s zł.", amount=amount)
    if penalties := sum(
        line.amount for line in draft.lines if line.code.startswith(("power_excess", "reactive"))
    ):
        yield msg("Excess power and reactive energy come to %(amount)s zł.", amount=penalties)
