"""What FA(3) has no field for: delivery points, readings, use, excise. It goes into pairs of a key and a value."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

from django.utils import translation

from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Line, Settlement
from taryfikator.billing.ksef.markup import polish, text
from taryfikator.billing.ksef.sources import Source
from taryfikator.common.messages import Message, msg
from taryfikator.customers.models import Reading
from taryfikator.customers.registers import register_name

# Buyers' programs look these up, so they are part of the format and are not translated.
POINT, POINT_DETAILS, USE, EXCISE = "PPE", "Punkt poboru", "Zużycie", "Informacja o akcyzie"
SUBJECT, FORECAST, READINGS = "Dotyczy", "Prognoza", "Wskazania licznika"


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
    for code, settlement in points.items():
        details = msg(
            "%(code)s, %(address)s; contract %(contract)s, group %(group)s",
            code=code,
            address=settlement.shown["point"]["address"] or "–",
            contract=settlement.shown["contract"],
            group=settlement.group,
        )
        yield _pair(POINT_DETAILS, polish(details))
    for settlement in source.settlements:
        for key, message in _energy(settlement):
            yield _pair(key, f"{settlement.shown['point']['code']}: {polish(message)}")


def _energy(settlement: Settlement) -> Iterator[tuple[str, Message]]:
    if settlement.kind != Settlement.Kind.PREPAID_MONTHS:
        days = {"start": settlement.start, "end": settlement.end}
        yield USE, msg("%(kwh)s kWh from %(start)s to %(end)s", kwh=settlement.kwh, **days)
    for row in settlement.shown["readings"]:
        yield READINGS, _reading(row, dict(settlement.shown["zones"]))
    for excise in settlement.results["excise"]:
        figures = {name: Decimal(value) for name, value in excise.items()}
        yield (
            EXCISE,
            msg("excise of %(amount)s zł is in the price (%(kwh)s kWh at %(rate)s zł/MWh)", **figures),
        )


def _reading(row: dict[str, Any], zones: dict[str, Any]) -> Message:
    code = row["register"]
    states = [
        f"{state['value'].replace('.', ',')} ({date.fromisoformat(state['date']):%d.%m.%Y}, {_method(state['method'])})"
        for state in (row["opening"], row["closing"])
        if state
    ]
    return msg(
        "meter %(meter)s, %(register)s: %(states)s; multiplier %(multiplier)s",
        meter=row["meter"],
        register=Message.from_json(zones[code]) if code in zones else register_name(code),
        states=" – ".join(states),
        multiplier=Decimal(row["multiplier"]).normalize() + 0,
    )


@cache
def _method(method: str) -> str:
    with translation.override("pl"):
        return str(Reading.Method(method).label)


def _pair(key: str, value: str, row: int | None = None) -> str:
    place, value = f"<NrWiersza>{row}</NrWiersza>" if row else "", text(value, 256)
    return value and f"<DodatkowyOpis>{place}<Klucz>{key}</Klucz><Wartosc>{value}</Wartosc></DodatkowyOpis>"
