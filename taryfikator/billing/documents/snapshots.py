"""What a document copies, so that it can be shown and recomputed whatever changes later."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

from taryfikator.billing.documents.models import Basis, Settlement
from taryfikator.billing.documents.parties import Party, foreign_details, postal_details
from taryfikator.common.messages import Message
from taryfikator.common.periods import Period
from taryfikator.customers.models import Customer
from taryfikator.tariffs.models import Company
from taryfikator.tariffs.rating.bill import Supply, rate_bill
from taryfikator.tariffs.rating.lines import Bill, Line, sum_vat, taxed_at
from taryfikator.tariffs.rating.other_items import OtherItem, with_other_items
from taryfikator.tariffs.rating.rates import Figure, RateTable
from taryfikator.tariffs.rating.rules.charges import MONTHLY_UNITS
from taryfikator.tariffs.rating.schema import Frozen, parse
from taryfikator.tariffs.rating.tariff import Tariff, Version
from taryfikator.tariffs.rating.terms import Terms
from taryfikator.tariffs.rating.usage import Usage

ADDRESS = ("name", "street", "postcode", "city", "nip")


def seller_of(company: Company) -> dict[str, str]:
    return {
        name: getattr(company, name)
        for name in (*ADDRESS, "bank_account", "email", "phone", "invoice_footer")
    }


def can_invoice(seller: dict[str, str]) -> bool:
    return all(seller[name] for name in ("nip", "bank_account", "street", "city"))


def buyer_of(customer: Customer) -> Party:
    own = {name: getattr(customer, name) for name in (*ADDRESS, "number", "kind")}
    return own | foreign_details(customer) | postal_details(customer)


def _plain(value: Frozen) -> dict[str, Any]:
    return value.model_dump(mode="json", exclude_defaults=True)


def inputs_of(supply: Supply, usage: Usage) -> dict[str, Any]:
    return {
        "terms": [[day.isoformat(), _plain(terms)] for day, terms in supply.terms],
        "usage": _plain(usage),
    }


@lru_cache(maxsize=8)
def _basis_of(sales: Tariff | None, distribution: Tariff | None, figures: RateTable) -> tuple[str, str]:
    """Its content and checksum."""
    tariffs = Supply(sales, distribution, figures, "", ()).tariffs
    roles = {"sales": sales, "distribution": distribution}
    content = json.dumps(
        {
            # Rules in full, so that a later change of a default cannot alter an old invoice.
            "tariffs": [
                [
                    _plain(version) | {"rules": [rule.model_dump(mode="json") for rule in version.rules]}
                    for version in tariff.versions
                ]
                for tariff in tariffs
            ],
            "roles": {role: tariffs.index(tariff) for role, tariff in roles.items() if tariff},
            "figures": [_plain(figure) for figure in figures.rates],
        },
        ensure_ascii=False,
        separators=(",", ":"),
    )
    return content, hashlib.sha256(content.encode()).hexdigest()


class Bases:
    """Stores each distinct basis once. Make one for each catalogue."""

    def __init__(self) -> None:
        self._ids: dict[tuple[Tariff | None, Tariff | None], int] = {}

    def id_for(self, supply: Supply) -> int:
        key = (supply.sales, supply.distribution)
        if key not in self._ids:
            content, checksum = _basis_of(supply.sales, supply.distribution, supply.figures)
            self._ids[key] = (
                Basis.objects.defer("content")
                .get_or_create(checksum=checksum, defaults={"content": content})[0]
                .pk
            )
        return self._ids[key]


@lru_cache(maxsize=16)
def _read_basis(content: str) -> tuple[Tariff | None, Tariff | None, RateTable]:
    stored = json.loads(content)
    tariffs = [Tariff([parse(Version, version) for version in versions]) for versions in stored["tariffs"]]
    roles = {role: tariffs[place] for role, place in stored["roles"].items()}
    return (
        roles.get("sales"),
        roles.get("distribution"),
        RateTable(parse(Figure, one) for one in stored["figures"]),
    )


def stored_inputs(settlement: Settlement) -> tuple[Supply, Period, Usage]:
    terms = [(date.fromisoformat(day), parse(Terms, values)) for day, values in settlement.inputs["terms"]]
    supply = Supply(*_read_basis(settlement.basis.content), settlement.group, terms)
    return supply, settlement.period, parse(Usage, settlement.inputs["usage"])


def rate_as(kind: str, supply: Supply, period: Period, usage: Usage) -> Bill:
    """A prepaid meter pays for its months and for its energy apart."""
    bill = rate_bill(supply, period, usage)
    if kind not in (Settlement.Kind.PREPAID_MONTHS, Settlement.Kind.PREPAID_ENERGY):
        return bill
    monthly = kind == Settlement.Kind.PREPAID_MONTHS
    lines = tuple(line for line in bill.lines if (line.unit in MONTHLY_UNITS) == monthly)
    return replace(bill, lines=lines, vat_sums=sum_vat(lines), excise=() if monthly else bill.excise)


def with_its_items(bill: Bill, settlement: Settlement) -> Bill:
    """Adds the contract's other charges and rebates, which no tariff sets."""
    if stored := settlement.inputs.get("items"):
        return with_other_items(bill, [parse(OtherItem, one) for one in stored], settlement.period)
    return bill


def recompute(settlement: Settlement) -> Bill:
    """One with no inputs is a correction of days that turned out to lie outside the contract."""
    if not settlement.inputs:
        return Bill((), ())
    return with_its_items(rate_as(settlement.kind, *stored_inputs(settlement)), settlement)


def line_to_json(line: Line) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, Message):
            return value.to_json()
        return (
            f"{value:f}" if isinstance(value, Decimal) else str(value) if isinstance(value, date) else value
        )

    return {name: plain(value) for name, value in line._asdict().items()}


def line_from_json(stored: dict[str, Any]) -> Line:
    readers: dict[str, Any] = (
        dict.fromkeys(("name", "explanation"), Message.from_json)
        | dict.fromkeys(("start", "end"), date.fromisoformat)
        | dict.fromkeys(("quantity", "rate", "amount", "vat_rate"), Decimal)
    )
    values: dict[str, Any] = {
        name: readers[name](value) if name in readers and value is not None else value
        for name, value in stored.items()
    }
    return Line(**values)


def results_of(bill: Bill) -> dict[str, Any]:
    excise = [{name: f"{value:f}" for name, value in one._asdict().items()} for one in bill.excise]
    return {"kwh": [list(pair) for pair in bill.kwh], "excise": excise} | bill.balances


def amounts_of(lines: Iterable[Any]) -> list[tuple[Any, ...]]:
    """What decides the money, of stored or rated lines."""
    return [
        (line.code, line.zone, line.quantity, line.rate, line.amount, line.gross, taxed_at(line))
        for line in lines
    ]
