"""A stored version as a tariff file."""

import io
import json
from typing import Any

import yaml
from openpyxl import Workbook

from taryfikator.tariffs.definitions import definition_of, values_of
from taryfikator.tariffs.files.tariff_file import TABLES, CompanyHeading, TariffHeading
from taryfikator.tariffs.models import TariffVersion
from taryfikator.tariffs.rating.tariff import Version


def tariff_data(version: TariffVersion, definition: Version) -> dict[str, Any]:
    heading = definition.model_dump(mode="json", exclude_defaults=True, exclude={"scope"})
    # In full, so that a file keeps its meaning if a default changes.
    heading["rules"] = [rule.model_dump(mode="json", exclude_none=True) for rule in definition.rules]
    tables = {name: heading.pop(name) for name in TABLES if name in heading}
    return {
        "format": "1",
        "company": values_of(version.tariff.company, CompanyHeading),
        "tariff": values_of(version.tariff, TariffHeading),
        "version": heading,
    } | tables


def tariff_yaml(version: TariffVersion) -> bytes:
    text = yaml.safe_dump(
        tariff_data(version, definition_of(version)),
        allow_unicode=True,
        sort_keys=False,
        default_flow_style=None,
        width=200,
    )
    return text.encode()


def tariff_xlsx(version: TariffVersion) -> bytes:
    """A sheet for each part of the file. Every cell is text, which keeps digits and is never a formula."""
    book = Workbook()
    book.remove(book.worksheets[0])
    for name, part in tariff_data(version, definition_of(version)).items():
        if name == "format":
            continue
        entries = part if isinstance(part, list) else [part]
        columns = list(dict.fromkeys(column for entry in entries for column in entry))
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for number, row in enumerate(
            [columns, *([entry.get(column) for column in columns] for entry in entries)], 1
        ):
            for position, value in enumerate(row, 1):
                if value is not None:
                    cell = sheet.cell(number, position)
                    cell.value = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
                    cell.data_type, cell.number_format = "s", "@"
                    sheet.column_dimensions[cell.column_letter].width = 22
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
