"""What a list imports and exports: its columns, and how a row is stored."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

import tablib
from django.core.exceptions import ValidationError
from django.db import IntegrityError, models, transaction
from import_export.formats.base_formats import Format
from import_export.instance_loaders import BaseInstanceLoader
from import_export.resources import Resource
from import_export.results import Result, RowResult

from taryfikator.common.acts.in_bulk import add_parts
from taryfikator.common.acts.recording import part
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.tables.grid import Source
from taryfikator.common.tables.matching import Matching, Spread, is_longer_when_matched, read_matched
from taryfikator.common.tables.model_columns import labelled
from taryfikator.common.tables.reading import (
    MOST_ROWS_STREAMED,
    Column,
    Record,
    Stream,
    Table,
    check_headings,
    is_longer_than,
    read_table,
    stream_table,
)
from taryfikator.common.tables.writing import XLSX, Worksheet, write_workbook
from taryfikator.common.translation import show, show_value

NEW, UPDATED, UNCHANGED = RowResult.IMPORT_TYPE_NEW, RowResult.IMPORT_TYPE_UPDATE, RowResult.IMPORT_TYPE_SKIP
QUEUED, INVALID = "queued", RowResult.IMPORT_TYPE_INVALID


class Queued(NamedTuple):
    """The row was taken, but waits for a clerk's decision."""

    reason: Message


class Plan(NamedTuple):
    """The records that need no query of their own, and the rows that they add: see `add_parts`."""

    outcomes: list[tuple[Record, str]]
    # Not looked at in a check, so it may be made as it is asked for.
    parts: Iterable[Sequence[models.Model]]
    in_order: Sequence[type[models.Model]] = ()


def conflict_with(row: int) -> Message:
    return msg("Row %(row)s gives other values for the same thing.", row=row)


class Sheet(Resource):
    """A table that clerks import and export. A subclass gives its columns and `store`."""

    title: ClassVar[Any]
    # Two rows with the same values here would overwrite each other.
    identity: ClassVar[tuple[str, ...]]
    spread: ClassVar[Spread | None] = None
    # By a column's key, what a user needs beyond the list's own permissions.
    permissions: ClassVar[Mapping[str, Sequence[str]]] = {}
    # What fits in one short transaction, and how many of those rows may need `store`. The rest is a job's work.
    most_rows_at_once: ClassVar[int] = 200
    most_rows_one_by_one: ClassVar[int] = 50
    # Set by the check of a long file, where no batch sees what the earlier ones would have stored.
    is_on_trial = False

    class Meta:
        instance_loader_class = BaseInstanceLoader

    @classmethod
    def get_display_name(cls) -> str:
        return str(cls.title)

    @property
    def purpose(self) -> str:
        """Under which the matches of its columns are remembered."""
        return type(self).__name__

    def columns(self) -> list[Column]:
        raise NotImplementedError

    def columns_given(self, keys: Collection[str]) -> list[Column]:
        """For a matched file that has these keys, where one column may stand in for another."""
        return self.columns()

    def usual_values(self, keys: Collection[str]) -> dict[str, str]:
        """What to suggest for the columns that a file with these keys lacks."""
        return {}

    def guess_kinds(self, headings: Sequence[str]) -> list[str]:
        """For each of the spread's columns, the kind that its heading names, if any."""
        return [""] * len(headings)

    def store(self, values: dict[str, Any]) -> str | Queued:
        """Saves one row, and says whether it was NEW, UPDATED or UNCHANGED. Raises a Refusal."""
        raise NotImplementedError

    def remark_on(self, values: Mapping[str, Any]) -> Message | None:
        """A warning about a row that is taken all the same."""
        return None

    def rows_of(self, queryset: Any) -> Iterable[Mapping[str, Any]]:
        """What is exported, by the columns' keys."""
        return map(labelled, queryset.iterator(chunk_size=1000))

    def read(self, content: bytes) -> Table:
        return read_table(content, self.columns())

    def stream(self, source: Source, matching: Matching | None = None) -> Stream:
        if matching is None:
            return stream_table(source, self.columns())
        columns, spread = self.columns_given(matching.keys(self.spread)), self.spread
        return read_matched(
            source, columns, matching, spread=spread, identity=self.identity, most_rows=MOST_ROWS_STREAMED
        )

    def glance(self, source: Source, matching: Matching | None, rows: int) -> tuple[list[Column], bool]:
        """The file's columns, and whether it has more than so many rows. It reads no further."""
        columns = self.columns()
        if matching is None:
            return check_headings(source, columns), is_longer_than(rows, source, columns)
        given = [column for column in columns if column.key in matching.keys(self.spread)]
        return given, is_longer_when_matched(rows, source, matching, self.spread)

    def take_table(self, table: Table, *, dry_run: bool = False) -> bool:
        """Every row or none. It says whether all were sound."""
        self._seen: dict[Hashable, tuple[Hashable, int]] = {}
        for record in table.records:
            self._note_conflict(record)
        with transaction.atomic():
            self.take_all(table.records)
            is_sound = not any(record.errors for record in table.records)
            if dry_run or not is_sound:
                transaction.set_rollback(True)
        return is_sound

    def _note_conflict(self, record: Record) -> None:
        for thing, values in () if record.errors else self.claims_of(record):
            first_values, first_row = self._seen.setdefault(thing, (values, record.row))
            if first_values != values:
                record.errors.append(conflict_with(first_row))
                return

    def import_file(self, content: bytes, *, dry_run: bool = False) -> Result:
        return self.import_data(dataset_of(self.read(content)), dry_run=dry_run)

    def import_data(self, dataset: Any, dry_run: bool = False, **kwargs: Any) -> Result:
        self._seen = {}
        kwargs |= {"use_transactions": True, "rollback_on_validation_errors": True, "raise_errors": False}
        result = super().import_data(dataset, dry_run=dry_run, **kwargs)
        result.table = dataset.table
        return result

    def import_row(self, row: Mapping[str, Record], instance_loader: Any, **kwargs: Any) -> RowResult:
        result = RowResult()
        record = result.record = row["record"]
        self._note_conflict(record)
        self.take(record)
        result.import_type = NEW if record.outcome == QUEUED else record.outcome
        if record.errors:
            result.validation_error = ValidationError([show(error) for error in record.errors])
        return result

    def identity_of(self, record: Record) -> tuple[Any, ...]:
        return tuple(map(record.values.get, self.identity))

    def claims_of(self, record: Record) -> list[tuple[Hashable, Hashable]]:
        """Each thing that a row describes, with what it says. No other row may say otherwise."""
        values = tuple([tuple(one) if type(one) is list else one for one in record.values.values()])
        return [(self.identity_of(record), values)]

    def belong_together(self, first: Record, second: Record) -> bool:
        """Whether the second may rest on the first, and so should be tried in the same transaction."""
        return first.values.get(self.identity[0]) == second.values.get(self.identity[0])

    def plan(self, records: Sequence[Record]) -> Plan:
        """A faster way for the usual ones among these sound records. It writes nothing, and must agree with `store`."""
        return Plan([], [])

    def take_usual(self, records: Sequence[Record], *, dry_run: bool = False) -> list[Record]:
        """Settles the faulty records and the planned ones. Gives the rest, which wait for `take`."""
        for record in records:
            record.outcome = INVALID if record.errors else ""
        plan = self.plan([record for record in records if not record.errors])
        try:
            if not dry_run and (parts := list(plan.parts)):
                with transaction.atomic():
                    add_parts(parts, plan.in_order)
        except IntegrityError:
            # Someone has just stored one of them.
            plan = Plan([], [])
        for record, outcome in plan.outcomes:
            record.outcome, record.remark = outcome, self.remark_on(record.values)
        return [record for record in records if not record.outcome]

    def take_all(self, records: Sequence[Record]) -> None:
        for record in self.take_usual(records):
            self.take(record)

    def take(self, record: Record) -> None:
        """Stores a sound record, and sets the outcome of any."""
        record.outcome = INVALID
        if record.errors:
            return
        try:
            with transaction.atomic(), part():
                stored = self.store(dict(record.values))
        except Refusal as refusal:
            record.errors.append(refusal.message)
        else:
            record.outcome, record.remark = (
                (QUEUED, stored.reason)
                if isinstance(stored, Queued)
                else (stored, self.remark_on(record.values))
            )

    def _check_import_id_fields(self, headers: Any) -> None:
        """The reader has already checked the headings."""

    def workbook(self, rows: Iterable[Mapping[str, Any]] = ()) -> bytes:
        """With no rows it is the template, which also has the columns that are only imported."""
        columns = [column for column in self.columns() if column.exported or rows == ()]
        cells = (
            [
                show_value(value) if isinstance(value := row.get(column.key), bool) else value
                for column in columns
            ]
            for row in rows
        )
        text_columns = [
            place for place, column in enumerate(columns) if not (column.is_date or column.is_numeric)
        ]
        return write_workbook(
            Worksheet(str(self.title), [column.label for column in columns], cells, text_columns)
        )


def dataset_of(table: Table) -> tablib.Dataset:
    dataset = tablib.Dataset(*([record] for record in table.records), headers=["record"])
    dataset.table = table
    return dataset


def format_for(sheet: type[Sheet]) -> type[Format]:
    """Any table on the way in, XLSX on the way out."""

    class AnyTable(Format):
        def __init__(self, encoding: str | None = None) -> None:
            pass

        def get_title(self) -> str:
            return "XLSX, XLS, CSV"

        def get_extension(self) -> str:
            return "xlsx"

        def get_content_type(self) -> str:
            return XLSX

        def create_dataset(self, content: bytes) -> tablib.Dataset:
            return dataset_of(sheet().read(content))

    return AnyTable
