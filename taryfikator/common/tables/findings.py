"""What an import found, as its page shows it: counts, and the rows most worth a look."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from heapq import nsmallest
from typing import Any

from django.utils.translation import gettext as _

from taryfikator.common.tables.cells import to_text
from taryfikator.common.tables.matching import BETWEEN_REPEATS
from taryfikator.common.tables.reading import Column, Record, Stream, Table
from taryfikator.common.tables.sheets import INVALID, NEW, QUEUED, UNCHANGED, UPDATED
from taryfikator.common.translation import show_value

# By a column's key and a code.
Labels = dict[str, dict[str, Any]]

MOST_ROWS_SHOWN = 200
ORDER = (INVALID, QUEUED, UPDATED, NEW, UNCHANGED)
RANKS = {outcome: rank for rank, outcome in enumerate(ORDER)}


@dataclass
class Findings:
    """Plain values, so that a job can keep them as JSON."""

    headings: Sequence[str] = ()
    ignored: Sequence[str] = ()
    counts: dict[str, int] = field(default_factory=dict)
    rows: list[dict[str, Any]] = field(default_factory=list)
    left_out: Sequence[int] = ()

    @classmethod
    def of(cls, table: Table | Stream) -> "Findings":
        headings = [str(column.label) for column in table.columns]
        return cls(headings, table.ignored_headings, left_out=table.left_out[:MOST_ROWS_SHOWN])

    @classmethod
    def of_whole(cls, table: Table) -> "Findings":
        findings = cls.of(table)
        findings.add(table.records, table.columns)
        return findings

    def add(self, records: Sequence[Record], columns: Sequence[Column] = ()) -> None:
        records = list(_each_fault_once(records))
        self.counts = dict(Counter(self.counts) + Counter(record.outcome for record in records))
        ranks = [(RANKS[one.outcome], not one.remark, one.row, place) for place, one in enumerate(records)]
        if len(self.rows) == MOST_ROWS_SHOWN:
            least = _rank(self.rows[-1])
            ranks = [rank for rank in ranks if rank < least]
        labels = {column.key: dict(column.choices) for column in columns}
        shown = (_shown(records[rank[-1]], labels) for rank in nsmallest(MOST_ROWS_SHOWN, ranks))
        self.rows = sorted([*self.rows, *shown], key=_rank)[:MOST_ROWS_SHOWN]

    @property
    def invalid(self) -> int:
        return self.counts.get(INVALID, 0)

    @property
    def summary(self) -> str:
        counts = Counter(self.counts)
        text = _("New: %(new)s. Changed: %(changed)s. Unchanged: %(same)s.") % {
            "new": counts[NEW],
            "changed": counts[UPDATED],
            "same": counts[UNCHANGED],
        }
        return f"{text} {_('Doubtful: %(count)s.') % {'count': counts[QUEUED]}}" if counts[QUEUED] else text

    def context(self) -> dict[str, Any]:
        outcomes = {QUEUED: _("doubtful"), NEW: _("new"), UPDATED: _("changed"), UNCHANGED: _("unchanged")}
        rows = [row for row in self.rows if row["errors"]] or self.rows
        return {
            "findings": self,
            "rows": [row | {"outcome": outcomes.get(row["type"])} for row in rows],
            "hidden": (self.invalid or sum(self.counts.values())) - len(rows),
        }


def _each_fault_once(records: Iterable[Record]) -> Iterable[Record]:
    """A row with readings in several columns makes several records, and a wrong meter or zone spoils them all."""
    seen = set()
    for record in records:
        if record.errors:
            fault = (record.row, *map(str, record.errors))
            if fault in seen:
                continue
            seen.add(fault)
        yield record


def _rank(row: dict[str, Any]) -> tuple[int, bool, int]:
    return RANKS[row["type"]], not row["remark"], row["number"]


def _shown(record: Record, labels: Labels) -> dict[str, Any]:
    return {
        "number": record.row,
        "type": record.outcome,
        "errors": [error.to_json() for error in record.errors],
        "remark": record.remark and record.remark.to_json(),
        "cells": list(_as_understood(record, labels)),
    }


def _as_understood(record: Record, labels: Labels) -> Iterable[str]:
    """Numbers and dates as they were read; words as they were written, and codes by their labels."""
    for key, cell in record.cells.items():
        value = record.values.get(key)
        if isinstance(value, Decimal | date):
            yield show_value(value)
        else:
            known = labels.get(key, {})
            yield BETWEEN_REPEATS.join(
                str(known.get(one, one)) for one in to_text(cell).split(BETWEEN_REPEATS)
            )
