"""A parallel run as a workbook."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.db.models import Case, F, IntegerField, QuerySet, When
from django.db.models.functions import Abs
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.billing.documents.snapshots import line_from_json
from taryfikator.billing.parallel.charges import NAMES
from taryfikator.billing.parallel.comparing import KWH, TOTAL_NAMES, Outcome, Pair, pairs_with_lines
from taryfikator.billing.parallel.models import Comparison, ParallelRun
from taryfikator.common.numbers import trimmed
from taryfikator.common.tables.writing import Worksheet, write_workbook
from taryfikator.common.translation import show, show_money, show_number
from taryfikator.tariffs.rating.lines import Line, cite
from taryfikator.tariffs.rating.vocabulary import UNITS

# Only so many get their charges written out. They are the ones that differ most.
MOST_IN_DETAIL = 2000


def worst_first(run: ParallelRun) -> QuerySet[Comparison]:
    rank = Case(*(When(outcome=one, then=place) for place, one in enumerate(Outcome)))
    gap = Abs(F("our_total") - F("old_total"), output_field=IntegerField())
    return run.comparisons.select_related("customer").order_by(rank, gap.desc(nulls_last=True), "pk")


def sums_by_charge(run: ParallelRun) -> list[tuple[Pair, int]]:
    """Over those that were priced on both sides, with the number of them that differ."""
    order = list(NAMES)

    def place(key: str) -> tuple[int, int]:
        if key in TOTAL_NAMES:
            return 1, list(TOTAL_NAMES).index(key)
        code = key.partition("+")[0]
        return 0, order.index(code) if code in order else len(order)

    rows = sorted(run.by_charge.items(), key=lambda row: place(row[0]))
    return [(Pair(key, Decimal(old), Decimal(ours)), differing) for key, (old, ours, differing) in rows]


def workbook_of(run: ParallelRun) -> bytes:
    who = [_("In the file"), _("Customer number"), capfirst(_("customer"))]
    figures = [_("Old system"), _("Here"), capfirst(_("difference"))]
    about = [_("Outcome"), _("Billed from"), _("Billed to"), _("Amounts")]
    return write_workbook(
        Worksheet(_("Customers"), [*who, *about, *figures, _("Reason")], _customers(run)),
        Worksheet(
            _("Charges"),
            [*who, _("Charge"), _("Its name in the file"), *figures, _("Our working"), _("Basis")],
            _charges(run),
        ),
        Worksheet(
            _("By charge"),
            [_("Charge"), *figures, _("How many differ")],
            ([show(pair.name), *_figures(pair), count] for pair, count in sums_by_charge(run)),
        ),
    )


def reason_of(row: Comparison) -> str:
    if row.problem:
        return show(row.problem)
    if row.outcome == Outcome.ONLY_OLD:
        return _("No contract here has this number, point or customer.")
    return "; ".join(show(pair.name) for pair in _telling(row))


def _telling(row: Comparison) -> list[Pair]:
    """Where charges differ, so do the totals, and naming those says nothing."""
    differing = [pair for pair in map(Pair.from_json, row.pairs) if pair.differs]
    return [pair for pair in differing if not pair.is_total or pair.key == KWH] or differing


def _who(row: Comparison) -> list[str]:
    return [row.reference, *((row.customer.number, row.customer.name) if row.customer else ("", ""))]


def _figures(pair: Pair) -> list[Decimal]:
    return [pair.old, pair.ours, pair.difference]


def _customers(run: ParallelRun) -> Iterator[list[Any]]:
    for row in worst_first(run).defer("lines", "readings", "old").iterator():
        about = [row.get_outcome_display(), row.start, row.end, _("gross") if row.is_gross else _("net")]
        yield [*_who(row), *about, row.old_total, row.our_total, row.difference, reason_of(row)]


def _charges(run: ParallelRun) -> Iterator[list[Any]]:
    ids = list(worst_first(run).exclude(our_total=None).values_list("pk", flat=True)[:MOST_IN_DETAIL])
    for row in worst_first(run).filter(pk__in=ids).iterator(chunk_size=200):
        pairs = pairs_with_lines(row)
        if not any(lines for _pair, lines in pairs):
            for line in map(line_from_json, row.lines):
                yield [*_who(row), show(line.name), "", None, line.amount, None, _working(line), line.clause]
        for pair, lines in pairs:
            working, clauses = "\n".join(map(_working, lines)), cite(*(line.clause for line in lines))
            yield [*_who(row), show(pair.name), ", ".join(pair.old_names), *_figures(pair), working, clauses]


def _working(line: Line) -> str:
    quantity = f"{show_number(trimmed(line.quantity))} {show(UNITS[line.unit])}"
    return f"{quantity} × {show_money(line.rate)} = {show_money(line.amount)}. {show(line.explanation)}"
