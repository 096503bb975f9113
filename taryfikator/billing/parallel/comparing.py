"""The old system's figures beside ours."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, Self

from taryfikator.billing.documents.snapshots import line_from_json, line_to_json
from taryfikator.billing.parallel.charges import grouped, name_of_key
from taryfikator.billing.parallel.models import Comparison, ParallelRun
from taryfikator.billing.parallel.old_file import OldBill
from taryfikator.billing.parallel.pricing import Priced
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.numbers import ZERO, round_money
from taryfikator.common.tables.reading import spelling
from taryfikator.customers.models import Contract
from taryfikator.tariffs.rating.lines import Line, sum_vat

Outcome = Comparison.Outcome
# Programs round at different steps, and so may differ by this much on any amount.
ROUNDING = Decimal("0.05")
# No charge's code has a colon.
KWH, NET, GROSS = ":kwh", ":net", ":gross"
TOTAL_NAMES = {KWH: msg("Energy billed, kWh"), NET: msg("Net amount"), GROSS: msg("Gross amount")}
NO_PERIOD = "no_period"
NOTHING_ENDS = msg(
    "No period of the contract ends in this month. Check its days and its cycle; for a cycle longer than a month, "
    "give the period in the file. Forecasts are not compared."
)


class Pair(NamedTuple):
    """A charge or a total. `old_names` are what the file calls it."""

    key: str
    old: Decimal
    ours: Decimal
    old_names: Sequence[str] = ()

    @property
    def name(self) -> Message:
        return TOTAL_NAMES.get(self.key) or name_of_key(self.key)

    @property
    def is_total(self) -> bool:
        return self.key in TOTAL_NAMES

    @property
    def difference(self) -> Decimal:
        return self.ours - self.old

    @property
    def differs(self) -> bool:
        # Energy is billed in whole kWh, which the old system may not have rounded to.
        return abs(self.difference) >= 1 if self.key == KWH else abs(self.difference) > ROUNDING

    def to_json(self) -> list[object]:
        return [self.key, f"{self.old:f}", f"{self.ours:f}", list(self.old_names)]

    @classmethod
    def from_json(cls, stored: Sequence[str]) -> Self:
        return cls(stored[0], Decimal(stored[1]), Decimal(stored[2]), stored[3])


def pairs_with_lines(row: Comparison) -> list[tuple[Pair, list[Line]]]:
    lines = list(map(line_from_json, row.lines))
    pairs = map(Pair.from_json, row.pairs)
    return [(pair, [line for line in lines if line.code in pair.key.split("+")]) for pair in pairs]


def compare(run: ParallelRun, row: Comparison, priced: Sequence[Priced]) -> None:
    """Fills the row in, and leaves saving it to the caller."""
    old = OldBill.from_json(row.old) if row.old else None
    if old:
        row.is_gross = "gross" in old.totals or (run.with_vat and "net" not in old.totals)
        row.old_total = _old_totals(run, old)[GROSS if row.is_gross else NET]
    else:
        row.is_gross = "gross" in run.places and ("charge" not in run.places or run.with_vat)
    if not priced:
        row.outcome = Outcome.ONLY_OLD
        return
    periods = [period for one in priced for period in one.periods] or [run.days]
    row.start, row.end = min(one.start for one in periods), max(one.end for one in periods)
    if failed := _first_failed(priced):
        row.outcome = Outcome.UNPRICED if old else Outcome.ONLY_HERE
        row.problem_contract, refusal = failed
        row.cause, row.problem = refusal.cause, refusal.message
        return
    lines, ours = [line for one in priced for bill in one.bills for line in bill.lines], _our_totals(priced)
    row.lines, row.our_total = list(map(line_to_json, lines)), ours[GROSS if row.is_gross else NET]
    row.readings = [reading for one in priced for reading in one.readings]
    if old is None:
        row.outcome = Outcome.ONLY_HERE
        return
    theirs = _old_totals(run, old)
    pairs = [
        *_charges(run, old, lines),
        *(Pair(key, theirs[key], ours[key]) for key in ours if key in theirs),
    ]
    differing = [pair.key for pair in pairs if pair.differs]
    row.pairs, row.differs_in = [pair.to_json() for pair in pairs], f" {' '.join(differing)} "
    is_exact = not any(pair.difference for pair in pairs if pair.key != KWH)
    row.outcome = Outcome.DIFFERS if differing else Outcome.AGREES if is_exact else Outcome.ROUNDING


def _first_failed(priced: Sequence[Priced]) -> tuple[Contract, Refusal] | None:
    for one in priced:
        if one.refusal:
            return one.contract, one.refusal
    if not any(one.periods for one in priced):
        return priced[0].contract, Refusal("invalid_input", NOTHING_ENDS, NO_PERIOD)
    return None


def _old_totals(run: ParallelRun, old: OldBill) -> dict[str, Decimal]:
    summed = {GROSS if run.with_vat else NET: sum(old.charges.values(), ZERO)} if old.charges else {}
    return summed | {f":{name}": figure for name, figure in old.totals.items()}


def _our_totals(priced: Sequence[Priced]) -> dict[str, Decimal]:
    """VAT is rounded once on an invoice, so once for the contracts that share one."""
    shared = [
        line for one in priced if one.contract.shares_invoice for bill in one.bills for line in bill.lines
    ]
    sums = [*sum_vat(shared)]
    sums += (
        part
        for one in priced
        if not one.contract.shares_invoice
        for bill in one.bills
        for part in bill.vat_sums
    )
    return {
        KWH: Decimal(sum(kwh for one in priced for bill in one.bills for _, kwh in bill.kwh)),
        NET: sum((part.net for part in sums), ZERO),
        GROSS: sum((part.gross for part in sums), ZERO),
    }


def _charges(run: ParallelRun, old: OldBill, lines: Sequence[Line]) -> Iterator[Pair]:
    if not old.charges:
        return
    key_of = grouped(run.charges[spelling(name)] for name in run.names)
    ours: dict[str, Decimal] = defaultdict(lambda: ZERO)
    for line in lines:
        ours[key_of.get(line.code, line.code)] += _amount_of(line, with_vat=run.with_vat)
    names = defaultdict(list)
    for name in old.charges:
        names[key_of[run.charges[spelling(name)]]].append(name)
    for key in dict.fromkeys([*ours, *names]):
        pair = Pair(key, sum((old.charges[name] for name in names[key]), ZERO), ours[key], names[key])
        if pair.old or pair.ours:
            yield pair


def _amount_of(line: Line, *, with_vat: bool) -> Decimal:
    if line.gross == with_vat:
        return line.amount
    factor = 1 + Fraction(line.vat_rate or 0) / 100
    return round_money(Fraction(line.amount) * (factor if with_vat else 1 / factor))
