"""The tariff file and the file of statutory figures, as docs/tariff-format.md describes them."""

from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.tariffs.files.yaml_reader import read_yaml
from taryfikator.tariffs.rating.rates import Figure
from taryfikator.tariffs.rating.schema import Code, Frozen, Located, Text, parse
from taryfikator.tariffs.rating.tariff import Version
from taryfikator.tariffs.rating.vocabulary import Scope

MOST_FIGURES = 1000
TABLES = ("zone_names", "seasons", "price_sets", "calendars", "groups", "rules", "rates")


class CompanyHeading(Frozen):
    slug: Code
    name: Text
    street: Text = ""
    postcode: Text = ""
    city: Text = ""


class TariffHeading(Frozen):
    slug: Code
    name: Text
    scope: Scope


class _Headings(Frozen):
    format: Literal["1"]
    company: CompanyHeading
    tariff: TariffHeading
    version: dict[str, Any]


class _Figures(Frozen):
    format: Literal["1"]
    figures: Annotated[tuple[Figure, ...], Field(max_length=MOST_FIGURES)]


class TariffFile(NamedTuple):
    company: CompanyHeading
    tariff: TariffHeading
    version: Version


def read_tariff(content: bytes) -> TariffFile:
    return tariff_from(_mapping(read_yaml(content)))


def tariff_from(data: Located) -> TariffFile:
    tables = {name: data.pop(name) for name in TABLES if name in data}
    headings = parse(_Headings, data)
    version = data["version"]
    version.update(tables, scope=headings.tariff.scope, rates=_one_row_each(tables.get("rates", [])))
    return TariffFile(headings.company, headings.tariff, parse(Version, version))


def read_figures(content: bytes) -> tuple[Figure, ...]:
    return parse(_Figures, _mapping(read_yaml(content))).figures


def _mapping(data: Any) -> Located:
    if not isinstance(data, Located):
        raise Refusal("invalid_input", msg("The file must start with named fields, such as “format: 1”."))
    return data


def _one_row_each(rows: Any) -> Any:
    """Spreads `values: {G11: …, G12: …}` into a row for each group."""
    if not isinstance(rows, list):
        return rows
    spread = []
    for row in rows:
        if not (
            isinstance(row, Located)
            and isinstance(row.get("values"), dict)
            and not {"value", "group"} & set(row)
        ):
            spread.append(row)
            continue
        for group, value in row.pop("values").items():
            one = Located(row, group=group, value=value)
            one.line = row.line
            spread.append(one)
    return spread
