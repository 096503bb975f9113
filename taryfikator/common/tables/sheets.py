"""What a list imports and exports: its columns, and how a row is stored."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any, ClassVar, NamedTuple, TypeVar

import tablib
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import IntegrityError, models, transaction
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from import_export.formats.base_formats import Format
from import_export.instance_loaders import BaseInstanceLoader
from import_export.resources import Resource
from import_export.results import Result, RowResult

from taryfikator.common.acts.in_bulk import add_parts
from taryfikator.common.acts.recording import part
from taryfikator.common.bulk import new
from taryfikator.common.errors import Refusal
from taryfikator.common.fields import PrintedNumberField
from taryfikator.common.messages import Message, msg, verbatim
from taryfikator.common.tables.cells import to_bool, to_code, to_date, to_number
from taryfikator.common.tables.grid import Source
from taryfikator.common.tables.matching import Matching, Spread, is_longer_when_matched, read_matched
from taryfikator.common.tables.reading import (
    MOST_ROWS_STREAMED,
    Column,
    Record,
    Stream,
    Table,
    check_headings,
    is_longer_than,
    one_of,
    read_table,
    stream_table,
)
from taryfikator.common.tables.writing import XLSX, Worksheet, write_workbook
from taryfikator.common.translation import show, show_number

NEW, UPDATED, UNCHANGED = RowResult.IMPORT_TYPE_NEW, RowResult.IMPORT_TYPE_UPDATE, RowResult.IMPORT_TYPE_SKIP
Row = TypeVar("Row", bound=models.Model)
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


def column_for(model: type[models.Model], name: str, **overrides: Any) -> Column:
    field: Any = model._meta.get_field(name)
    parse: Any = to_code
    hint, choices = field.help_text, [(str(code), label) for code, label in field.choices or ()]
    if field.choices:
        parse, hint = one_of(field.choices), ", ".join(str(label) for _, label in field.choices)
    elif isinstance(field, models.BooleanField):
        parse, hint, choices = to_bool, _("yes or no"), [("1", _("yes")), ("0", _("no"))]
    elif isinstance(field, models.DateField):
        parse = to_date
    elif isinstance(field, models.DecimalField | models.IntegerField | PrintedNumberField):
        parse = to_number
    usual = {"key": name, "label": capfirst(field.verbose_name), "parse": parse, "hint": hint}
    return Column(**usual | {"choices": choices} | overrides)


def update_row(row: models.Model, values: Mapping[str, Any]) -> str:
    """Validates and saves the values if they change anything. An empty cell means the field's default."""
    fields = [field for field in row._meta.concrete_fields if field.editable]
    before, adding = [field.value_from_object(row) for field in fields], row._state.adding
    _assign(row, values)
    if not adding and before == [field.value_from_object(row) for field in fields]:
        return UNCHANGED
    try:
        row.full_clean()
    except ValidationError as error:
        raise Refusal("invalid_input", verbatim(" ".join(_errors_by_field(row, error)))) from None
    if not adding and before == [field.value_from_object(row) for field in fields]:
        return UNCHANGED
    row.save()
    return NEW if adding else UPDATED


def checked_row(model: type[Row], values: Mapping[str, Any], **links: models.Model) -> Row:
    """A new row, unsaved. The caller answers for its links, constraints and uniqueness, which would take queries."""
    row = new(model, **links)
    _assign(row, values)
    row.clean_fields(exclude=_may_be_left_out(model) - set(values))
    row.clean()
    return row


@cache
def _may_be_left_out(model: type[models.Model]) -> set[str]:
    fields = model._meta.concrete_fields
    return {
        field.name
        for field in fields
        if field.blank or field.is_relation or field.has_default() or not field.editable
    }


def _assign(row: models.Model, values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        field: Any = row._meta.get_field(name)
        if isinstance(field, models.IntegerField) and isinstance(value, Decimal) and value != int(value):
            raise Refusal(
                "invalid_input", verbatim(f"{capfirst(field.verbose_name)}: {_('must be a whole number')}")
            )
        setattr(row, name, field.get_default() if value is None else value)


def _errors_by_field(row: models.Model, error: ValidationError) -> Iterable[str]:
    for name, texts in error.message_dict.items():
        field: Any = None if name == NON_FIELD_ERRORS else row._meta.get_field(name)
        yield from (f"{capfirst(field.verbose_name)}: {text}" if field else text for text in texts)


def named_row(rows: Any, typed: str, **either: Any) -> Any:
    """The one row, of a model or a manager, that matches any of the lookups."""
    manager = getattr(rows, "_default_manager", rows)
    found = manager.filter(models.Q(**either, _connector=models.Q.OR))[:2]
    if len(found) != 1:
        what = manager.model._meta.verbose_name
        raise Refusal("invalid_input", msg("Not found: %(what)s “%(name)s”.", what=what, name=typed))
    return found[0]


def labelled(row: models.Model) -> dict[str, Any]:
    """The row's values, with choices by their labels."""
    values = {}
    for field in row._meta.concrete_fields:
        value = field.value_from_object(row)
        values[field.name] = str(dict(field.flatchoices).get(value, value or "")) if field.choices else value
    return values


def show_value(value: Any) -> str:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, Decimal):
        return show_number(value)
    return date_format(value) if isinstance(value, date) else "" if value is None else str(value)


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
