"""The columns of a sheet of contracts, and what a row says of its customer and readings."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import models
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from taryfikator.common.identifiers import clean_point_code
from taryfikator.common.periods import DAY
from taryfikator.common.tables.cells import to_code, to_date, to_number, to_text
from taryfikator.common.tables.matching import REPEATS
from taryfikator.common.tables.model_columns import column_for
from taryfikator.common.tables.reading import Column, in_every_language, one_of
from taryfikator.common.translation import choices
from taryfikator.customers.models import Contract, ContractTerms, DeliveryPoint, Meter
from taryfikator.customers.sheets.clues import (
    ADDRESS_CLUES,
    CONTRACT_CLUES,
    CUSTOMER_CLUES,
    METER_CLUES,
    PARTIES,
    POINT_CLUES,
)
from taryfikator.customers.sheets.customers import ADDRESS_ALIASES, customer_columns, with_address_split
from taryfikator.customers.sheets.zones import NOT_READINGS, READING_CLUES, zone_column
from taryfikator.tariffs.models import Tariff
from taryfikator.tariffs.rating.vocabulary import CYCLES

CONTRACT_FIELDS = (
    "end",
    "billing_start",
    "previous_annual_kwh",
    "reading_day",
    "payment_days",
    "successor_takes_over",
    "shares_invoice",
    "forecasts",
    "forecasts_until",
    "signed_on",
)
ADDRESS = tuple(ADDRESS_ALIASES)
POINT_FIELDS = ("name", *ADDRESS, "connection_group", "connection_power_kw", "loss_limit_percent")
FIRST_TERMS = ("power_kw", "phases", "fuse_a", "cycle")
NOT_PLAIN = ("id", "contract", "group", "reactive_zones", *FIRST_TERMS)
OTHER_TERMS = tuple(
    field.name for field in ContractTerms._meta.concrete_fields if field.name not in NOT_PLAIN
)
TERMS_FIELDS = ("group", "reactive_zones", *FIRST_TERMS, *OTHER_TERMS)
# By a column's key, the customer's field.
BUYER_KEYS = {
    f"customer_{name}": name
    for name in ("name", "kind", "nip", "pesel", *ADDRESS, "email", "phone", "by_email")
}
TARIFF_SCOPES = {"sales_tariff": ("sale", "both"), "distribution_tariff": ("distribution", "both")}
CYCLE_WORDS = {
    "miesięczny": "1m",
    "miesięcznie": "1m",
    "co miesiąc": "1m",
    "dwumiesięczny": "2m",
    "kwartalny": "3m",
    "półroczny": "6m",
    "roczny": "12m",
} | {f"{months}{unit}": f"{months}m" for months in (1, 2, 3, 6, 12) for unit in ("", "mies", "m-c", "m-ce")}
PHASE_WORDS = {"jednofazowy": 1, "trójfazowy": 3} | {
    f"{number}{word}": number for number in (1, 3) for word in ("f", "faz", "faza", "fazy", "fazowy")
}
GROUP_CELLS = CONTRACT_CLUES["group"]["looks_like"]


def _column(model: type[models.Model], name: str, **options: Any) -> Column:
    return column_for(model, name, **(CONTRACT_CLUES | ADDRESS_CLUES).get(name, {}) | options)


def _tariff_column(role: str, tariffs: list[Tariff]) -> Column:
    offered = [(one.slug, one.name) for one in tariffs if one.scope in TARIFF_SCOPES[role]]
    hint = ", ".join(one.slug for one in tariffs)
    return _column(Contract, role, hint=hint, choices=offered, often_fixed=True, unlike=GROUP_CELLS)


def _buyer_columns() -> list[Column]:
    """An address that does not say whose it is belongs to the point."""
    columns = {column.key: column for column in customer_columns()}
    found = []
    for key, name in BUYER_KEYS.items():
        column = columns[name]
        clues = [*column.aliases, *column.clues, *in_every_language(column.label)]
        if name in ADDRESS:
            clues = [f"{clue} {whose}" for clue in clues for whose in (*PARTIES, "siedziba", "zamieszkania")]
        label = format_lazy("{}: {}", _("Customer"), column.label)
        options: dict[str, Any] = {"looks_like": ""} if name in ADDRESS else {}
        options |= {"aliases": (), "clues": clues, "required": False, "often_fixed": False, "exported": False}
        found.append(replace(column, key=key, label=label, **options))
    return found


def _reading_columns() -> list[Column]:
    return [
        Column(
            "reading",
            _("First reading"),
            to_number,
            hint=_("For several zones, have a column for each."),
            clues=READING_CLUES,
            false_clues=NOT_READINGS,
            exported=False,
        ),
        replace(zone_column("reading_zone", _("Zone of the first reading"), exported=False), hint=""),
        Column(
            "reading_date",
            _("Date of the first reading"),
            to_date,
            hint=_("If empty, the day before billing starts."),
            clues=["data odczytu", "data stanu"],
            exported=False,
        ),
    ]


def contract_columns() -> list[Column]:
    tariffs, number = list(Tariff.objects.all()), {"required": True, "may_be_copied": True}
    return [
        _column(Contract, "number", aliases=["nr umowy", "umowa"], **number),
        Column(
            "customer",
            _("Customer number"),
            to_code,
            aliases=["nr klienta", "klient"],
            **CUSTOMER_CLUES["number"] | number,
        ),
        Column(
            "point",
            _("PPE"),
            lambda cell: clean_point_code(to_code(cell)),
            aliases=["kod PPE"],
            **POINT_CLUES | number,
        ),
        _column(Contract, "start", required=True, aliases=["od", "data rozpoczęcia", "początek"]),
        _column(ContractTerms, "group", required=True, aliases=["grupa"]),
        *(_tariff_column(role, tariffs) for role in TARIFF_SCOPES),
        _column(ContractTerms, "power_kw"),
        _column(ContractTerms, "phases", parse=one_of([(1, "1"), (3, "3")], PHASE_WORDS)),
        _column(ContractTerms, "fuse_a"),
        _column(ContractTerms, "cycle", parse=one_of(choices(CYCLES), CYCLE_WORDS)),
        column_for(Meter, "number", key="meter", aliases=["licznik", "nr licznika"], **METER_CLUES),
        _column(Meter, "multiplier"),
        *_reading_columns(),
        *_buyer_columns(),
        *(
            _column(DeliveryPoint, name, aliases=ADDRESS_ALIASES.get(name, ()), often_fixed=name in ADDRESS)
            for name in POINT_FIELDS
        ),
        _column(Contract, "issuer", hint=_("Its code. Not needed if only one company issues invoices.")),
        _column(Contract, "recipient", parse=to_text, hint=_("Its name."), is_guessed=False),
        *(_column(Contract, name) for name in CONTRACT_FIELDS),
        *(_column(ContractTerms, name) for name in OTHER_TERMS),
        _column(ContractTerms, "reactive_zones", parse=lambda cell: re.split("[,; ]+", to_text(cell))),
    ]


def picked(values: Mapping[str, Any], names: Sequence[str]) -> dict[str, Any]:
    return {name: values[name] for name in names if name in values}


def buyer_in(values: Mapping[str, Any]) -> dict[str, Any]:
    """An empty cell says nothing here, since a customer's details often stand only in their first row."""
    return {name: values[key] for key, name in BUYER_KEYS.items() if values.get(key) is not None}


def with_points_address(buyer: Mapping[str, Any], point: DeliveryPoint) -> dict[str, Any]:
    """For a new customer. Most live or work where they take their power."""
    given = with_address_split(buyer)
    return given if set(ADDRESS) & set(given) else given | {name: getattr(point, name) for name in ADDRESS}


def readings_in(values: Mapping[str, Any], first_day: date) -> list[tuple[date, str, Decimal]]:
    """Days, zones and states, in order. A first state “on” the first day is that of its start, the eve's end."""
    given = values.get(REPEATS)
    if given is None:
        given = [(values.get("reading"), values.get("reading_zone"), values.get("reading_date"))]
    found = [(day or first_day - DAY, zone or "", state) for state, zone, day in given if state is not None]
    if found and min(found)[0] == first_day:
        found = [(day - DAY if day == first_day else day, zone, state) for day, zone, state in found]
    return sorted(found, key=lambda reading: reading[0])
