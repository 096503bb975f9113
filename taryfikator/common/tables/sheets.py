"""Imports and exports: django-import-export's preview and transaction, over our own reader."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, ClassVar, NamedTuple

import tablib
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models, transaction
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from import_export.formats.base_formats import Format
from import_export.instance_loaders import BaseInstanceLoader
from import_export.resources import Resource
from import_export.results import Result, RowResult

from taryfikator.common.acts.recording import part
from taryfikator.common.errors import Refusal
from taryfikator.common.fields import PrintedNumberField
from taryfikator.common.messages import Message, msg, verbatim
from taryfikator.common.tables.cells import to_bool, to_code, to_date, to_number
from taryfikator.common.tables.reading import Column, Record, Table, one_of, read_table
from taryfikator.common.tables.writing import XLSX, Worksheet, write_workbook
from taryfikator.common.translation import show, show_number

NEW, UPDATED, UNCHANGED = RowResult.IMPORT_TYPE_NEW, RowResult.IMPORT_TYPE_UPDATE, RowResult.IMPORT_TYPE_SKIP
QUEUED, INVALID = "queued", RowResult.IMPORT_TYPE_INVALID


class Queued(NamedTuple):
    """The row was taken, but waits for a clerk's decision."""

    reason: Message


def conflict_with(row: int) -> Message:
    return msg("Row %(row)s gives other values for the same thing.", row=row)


def column_for(model: type[models.Model], name: str, **overrides: Any) -> Column:
    field: Any = model._meta.get_field(name)
    parse: Any = to_code
    hint = field.help_text
    if field.choices:
        parse, hint = one_of(field.choices), ", ".join(str(label) for _, label in field.choices)
    elif isinstance(field, models.BooleanField):
        parse, hint = to_bool, _("yes or no")
    elif isinstance(field, models.DateField):
        parse = to_date
    elif isinstance(field, models.DecimalField | models.IntegerField | PrintedNumberField):
        parse = to_number
    return Column(
        **{"key": name, "label": capfirst(field.verbose_name), "parse": parse, "hint": hint} | overrides
    )


def update_row(row: models.Model, values: Mapping[str, Any]) -> str:
    """Validates and saves the values if they change anything. An empty cell means the field's default."""
    fields = [field for field in row._meta.concrete_fields if field.editable]
    before, adding = [field.value_from_object(row) for field in fields], row._state.adding
    for name, value in values.items():
        field: Any = row._meta.get_field(name)
        if isinstance(field, models.IntegerField) and isinstance(value, Decimal) and value != int(value):
            raise Refusal(
                "invalid_input", verbatim(f"{capfirst(field.verbose_name)}: {_('must be a whole number')}")
            )
        setattr(row, name, field.get_default() if value is None else value)
    try:
        row.full_clean()
    except ValidationError as error:
        raise Refusal("invalid_input", verbatim(" ".join(_errors_by_field(row, error)))) from None
    if not adding and before == [field.value_from_object(row) for field in fields]:
        return UNCHANGED
    row.save()
    return NEW if adding else UPDATED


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

    class Meta:
        instance_loader_class = BaseInstanceLoader

    @classmethod
    def get_display_name(cls) -> str:
        return str(cls.title)

    def columns(self) -> list[Column]:
        raise NotImplementedError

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

    def import_file(self, content: bytes, *, dry_run: bool = False) -> Result:
        return self.import_data(dataset_of(self.read(content)), dry_run=dry_run)

    def import_data(self, dataset: Any, dry_run: bool = False, **kwargs: Any) -> Result:
        self._seen: dict[tuple[Any, ...], Record] = {}
        kwargs |= {"use_transactions": True, "rollback_on_validation_errors": True, "raise_errors": False}
        result = super().import_data(dataset, dry_run=dry_run, **kwargs)
        result.table = dataset.table
        return result

    def import_row(self, row: Mapping[str, Record], instance_loader: Any, **kwargs: Any) -> RowResult:
        result = RowResult()
        record = result.record = row["record"]
        first = self._seen.setdefault(self.identity_of(record), record) if not record.errors else record
        if first.values != record.values:
            record.errors.append(conflict_with(first.row))
        self.take(record)
        result.import_type = NEW if record.outcome == QUEUED else record.outcome
        if record.errors:
            result.validation_error = ValidationError([show(error) for error in record.errors])
        return result

    def identity_of(self, record: Record) -> tuple[Any, ...]:
        return tuple(record.values.get(key) for key in self.identity)

    def take_all(self, records: Sequence[Record]) -> None:
        """A batch of a long file. A subclass may know a faster way."""
        for record in records:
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
        columns = self.columns()
        cells = (
            [
                show_value(value) if isinstance(value := row.get(column.key), bool) else value
                for column in columns
            ]
            for row in rows
        )
        text_columns = [
            place for place, column in enumerate(columns) if column.parse not in (to_date, to_number)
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
