"""What FA(3) has no field for: delivery points, readings, use, excise. It goes into pairs of a key and a value."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

from django.utils import translation

from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Line, Settlement
from taryfikator.billing.ksef.xml.markup import number, polish, text
from taryfikator.billing.ksef.xml.sources import Source
from taryfikator.common.messages import Message, msg
from taryfikator.customers.models import Reading
from taryfikator.customers.registers import register_name
from taryfikator.customers.usage.sub_meters import TAKEN_OFF
from taryfikator.tariffs.rating.prosumers.deposit import TOTALS

# Buyers' programs read the keys and their values, so their wording is part of the format and is not translated.
POINT, POINT_DETAILS, USE, EXCISE = "PPE", "Punkt poboru", "Zużycie", "Informacja o akcyzie"
SUBJECT, FORECAST, READINGS = "Dotyczy", "Prognoza", "Wskazania licznika"
SUB_METERS = "Podliczniki"

DEPOSIT, STORE = "Depozyt prosumencki", "Magazyn energii"
DEPOSIT_FLOWS = (
    "na początku {opening} zł, dodano {added} zł, wykorzystano {used} zł, do zwrotu {refunded} zł, "
    "umorzono {lapsed} zł, pozostało {left} zł"
)
STORE_FLOWS = (
    "na początku {opening_kwh} kWh, dodano {added_kwh} kWh, wykorzystano {used_kwh} kWh, "
    "przepadło {lapsed_kwh} kWh, pozostało {left_kwh} kWh"
)


def descriptions(source: Source, rows: Sequence[Line]) -> Iterator[str]:
    document = source.document
    if document.kind == Kind.FORECAST:
        yield _pair(FORECAST, polish(msg("The use is a forecast. The invoice for the cycle will settle it.")))
    if document.subject and source.original is None:
        yield _pair(SUBJECT, polish(document.subject))
    points = {one.shown["point"]["code"]: one for one in source.settlements}
    if len(points) == 1:
        yield _pair(POINT, next(iter(points)))
    else:
        # A draft's rows have no keys yet, and a stored line's settlement would cost a query.
        codes = {one.pk: one.shown["point"]["code"] for one in source.settlements if one.pk}
        for place, line in enumerate(rows, 1):
            if line.settlement_id:
                yield _pair(POINT, codes[line.settlement_id], place)
            elif line.settlement:
                yield _pair(POINT, line.settlement.shown["point"]["code"], place)
    for code, one in points.items():
        where = ", ".join(filter(None, [code, one.shown["point"]["address"]]))
        yield _pair(POINT_DETAILS, f"{where}; umowa {one.shown['contract']}, grupa {one.group}")
    for settlement in source.settlements:
        for key, value in _energy(settlement):
            yield _pair(key, f"{settlement.shown['point']['code']}: {value}")


def _energy(settlement: Settlement) -> Iterator[tuple[str, str]]:
    if settlement.kind != Settlement.Kind.PREPAID_MONTHS:
        yield USE, f"{settlement.kwh} kWh od {_day(str(settlement.start))} do {_day(str(settlement.end))}"
    for row in settlement.shown["readings"]:
        yield READINGS, _reading(row, dict(settlement.shown["zones"]))
    for note in settlement.shown.get("notes", ()):
        if note[0] == TAKEN_OFF.template:
            yield SUB_METERS, polish(Message.from_json(note))
    if deposit := settlement.results.get("deposit"):
        flows = {name: deposit[name].replace(".", ",") for name in ("opening", *TOTALS, "left")}
        yield DEPOSIT, DEPOSIT_FLOWS.format(**flows)
    if store := settlement.results.get("store"):
        yield STORE, STORE_FLOWS.format(**store)
    for excise in settlement.results["excise"]:
        amount, kwh, rate = (excise[name].replace(".", ",") for name in ("amount", "kwh", "rate"))
        yield EXCISE, f"cena zawiera akcyzę w kwocie {amount} zł ({kwh} kWh po {rate} zł/MWh)"


def _reading(row: dict[str, Any], zones: dict[str, Any]) -> str:
    code, multiplier = row["register"], number(Decimal(row["multiplier"])).replace(".", ",")
    register = polish(Message.from_json(zones[code]) if code in zones else register_name(code))
    states = " – ".join(
        f"{state['value'].replace('.', ',')} ({_day(state['date'])}, {_method(state['method'])})"
        for state in (row["opening"], row["closing"])
        if state
    )
    return f"licznik {row['meter']}, {register}: {states}; mnożna {multiplier}"


@cache
def _day(iso: str) -> str:
    return f"{date.fromisoformat(iso):%d.%m.%Y}"


@cache
def _method(method: str) -> str:
    with translation.override("pl"):
        return str(Reading.Method(method).label)


def _pair(key: str, value: str, row: int | None = None) -> str:
    place, value = f"<NrWiersza>{row}</NrWiersza>" if row else "", text(value, 256)
    return value and f"<DodatkowyOpis>{place}<Klucz>{key}</Klucz><Wartosc>{value}</Wartosc></DodatkowyOpis>"
