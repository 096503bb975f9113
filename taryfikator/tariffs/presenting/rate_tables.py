"""Rates laid out as tariffs print them: a row for each charge, a column for each group."""

from collections.abc import Iterable
from datetime import date
from itertools import chain
from typing import Any, NamedTuple

from django.forms import BoundField
from django.utils.translation import gettext as _

from taryfikator.tariffs.presenting.words import rate_label, unit_text, value_text
from taryfikator.tariffs.rating.rates import Rate
from taryfikator.tariffs.rating.tariff import Version

CONNECTION = ("connection", "connection_length")
SERVICES = ("service", "reconnection", "visit_discount")
BONIFICATIONS = ("bonification", "wage_divisor", "average_wage")


class Row(NamedTuple):
    name: str
    detail: str
    # In a form, it may be a field.
    unit: str | BoundField
    clause: str
    cells: list[list[Any]]
    remark: str = ""


class Table(NamedTuple):
    """Rates that name no group have one column, headed by no code."""

    title: str
    groups: list[str]
    rows: list[Row]


class Shown(NamedTuple):
    text: str
    rate: Rate


def shown(rates: Iterable[Rate]) -> list[tuple[Rate, Shown]]:
    return [(rate, Shown(value_text(rate), rate)) for rate in rates]


def group_tables(version: Version, entries: list[tuple[Rate, Any]]) -> list[Table]:
    """Groups share a table when their first rates share a clause. Each entry pairs a rate with its cell."""
    clause_of: dict[str, str] = {}
    by_clause: dict[str, list[tuple[Rate, Any]]] = {}
    for rate, cell in entries:
        if rate.group:
            by_clause.setdefault(clause_of.setdefault(rate.group, rate.clause), []).append((rate, cell))
    tables = [table(version, "", together) for together in by_clause.values()]
    return [one._replace(title=", ".join(one.groups)) for one in tables]


def general_tables(version: Version, entries: list[tuple[Rate, Any]]) -> dict[str, Table]:
    """The rates that name no group, by kind: common, connection, services and bonifications."""
    kinds = {
        "common": (_("Rates for all groups"), ()),
        "connection": (_("Connection to the network"), CONNECTION),
        "services": (_("Services and other fees"), SERVICES),
        "bonifications": (_("Bonifications"), BONIFICATIONS),
    }
    kind_of = {charge: kind for kind, (_title, charges) in kinds.items() for charge in charges}
    tables = {}
    for kind, (title, _charges) in kinds.items():
        if own := [
            one for one in entries if not one[0].group and kind_of.get(one[0].charge, "common") == kind
        ]:
            tables[kind] = table(version, title, own)
    return tables


def table(version: Version, title: str, entries: list[tuple[Rate, Any]]) -> Table:
    present = {rate.group for rate, _cell in entries}
    groups = [code for code in ("", *(group.code for group in version.groups)) if code in present]
    charges = list(dict.fromkeys(rate.charge for rate, _cell in entries))
    rows: dict[tuple[str, str, str], list[tuple[Rate, Any]]] = {}
    for rate, cell in sorted(entries, key=lambda entry: charges.index(entry[0].charge)):
        rows.setdefault((*rate_label(version, rate), unit_text(version, rate)), []).append((rate, cell))
    return Table(
        title,
        groups,
        [
            Row(
                *label,
                "; ".join(dict.fromkeys(rate.clause for rate, _cell in row)),
                [[cell for rate, cell in row if rate.group == group] for group in groups],
            )
            for label, row in rows.items()
        ],
    )


def with_remark(shown_table: Table, charge: str, remark: str) -> Table:
    """On each row of that charge."""
    rows = [
        row._replace(remark=remark) if any(one.rate.charge == charge for one in chain(*row.cells)) else row
        for row in shown_table.rows
    ]
    return shown_table._replace(rows=rows)


def statutory_rates(version: Version, figures: Iterable[Rate]) -> list[Rate]:
    """The figures that replace the version's printed rates on some day of its life."""
    return [
        figure for figure in figures if figure.charge in version.statutory_charges and during(version, figure)
    ]


def during(version: Version, rate: Rate) -> bool:
    start = max(version.valid_from or date.min, rate.valid_from or date.min)
    return start <= min(version.valid_to or date.max, rate.valid_to or date.max)
