"""The JSON interface to rating: a request in, an answer out."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import Annotated, Any, Literal, Protocol

from pydantic import Field

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.tariffs.rating.bill import Supply, rate_bill
from taryfikator.tariffs.rating.events.base import Event
from taryfikator.tariffs.rating.events.bonifications import Bonification
from taryfikator.tariffs.rating.events.connection import Connection
from taryfikator.tariffs.rating.events.illegal import Illegal
from taryfikator.tariffs.rating.events.services import Reconnection, Visit
from taryfikator.tariffs.rating.lines import Bill
from taryfikator.tariffs.rating.rates import RateTable
from taryfikator.tariffs.rating.schema import Code, Day, Days, Frozen, Number, parse
from taryfikator.tariffs.rating.series import PriceSeries
from taryfikator.tariffs.rating.tariff import Tariff
from taryfikator.tariffs.rating.terms import Terms
from taryfikator.tariffs.rating.usage import Usage

EVENTS: dict[str, type[Event]] = {
    "connection": Connection,
    "reconnection": Reconnection,
    "services": Visit,
    "illegal": Illegal,
    "bonification": Bonification,
}


class Catalogue(Protocol):
    """Where tariffs and statutory figures come from."""

    @property
    def figures(self) -> RateTable: ...

    def tariff(self, slug: str) -> Tariff:
        """One version by its own slug, or every version by the tariff's."""


def unknown_tariff(slug: str, known: Iterable[str]) -> Refusal:
    return Refusal(
        "unknown_tariff",
        msg("There is no tariff %(slug)s. There are: %(known)s.", slug=slug, known=", ".join(known)),
    )


class Heading(Frozen):
    kind: Literal["bill", "connection", "reconnection", "services", "illegal", "bonification"]
    tariffs: Annotated[tuple[Code, ...], Field(min_length=1, max_length=2)]
    rates: Annotated[dict[Code, Number], Field(max_length=50)] = {}


class TermsChange(Terms):
    """The terms that differ from a day on."""

    valid_from: Day = Field(alias="from")


class QuotedContract(Terms):
    distribution_only: bool = False
    changes: Annotated[tuple[TermsChange, ...], Field(max_length=100)] = ()

    def dated_terms(self) -> list[tuple[date, Terms]]:
        dated = [(date.min, Terms(**{name: getattr(self, name) for name in Terms.model_fields}))]
        for change in sorted(self.changes, key=lambda one: one.valid_from):
            changed = {name: getattr(change, name) for name in change.model_fields_set - {"valid_from"}}
            dated.append((change.valid_from, dated[-1][1].model_copy(update=changed)))
        return dated


class BillRequest(Frozen):
    group: Code
    period: Days
    contract: QuotedContract = QuotedContract()
    usage: Usage = Usage()


def quote(request: Any, catalogue: Catalogue, series: Mapping[str, PriceSeries] | None = None) -> Bill:
    """`series` are market prices by name. Those in the request itself come first."""
    if not isinstance(request, Mapping):
        raise Refusal("invalid_input", msg("A request must be a JSON object."))
    heading = parse(Heading, {name: request[name] for name in Heading.model_fields if name in request})
    body = {name: value for name, value in request.items() if name not in Heading.model_fields}
    facts = parse(EVENTS.get(heading.kind, BillRequest), body)
    tariffs = _with_trial_rates([catalogue.tariff(slug) for slug in heading.tariffs], heading)
    if isinstance(facts, BillRequest):
        sales, distribution = _roles(tariffs, facts.contract.distribution_only)
        supply = Supply(sales, distribution, catalogue.figures, facts.group, facts.contract.dated_terms())
        usage = facts.usage
        if series:
            usage = usage.model_copy(update={"series": {**series, **usage.series}})
        return rate_bill(supply, facts.period.period, usage)
    assert isinstance(facts, Event)
    sales, distribution = _roles(tariffs, distribution_only=False)
    return facts.price(distribution or tariffs[0], catalogue.figures)


def _with_trial_rates(tariffs: list[Tariff], heading: Heading) -> list[Tariff]:
    if not heading.rates:
        return tariffs
    known = {rate.charge for tariff in tariffs for version in tariff.versions for rate in version.rates}
    for charge in heading.rates:
        if charge not in known:
            raise Refusal("invalid_input", msg("rates: the tariff has no rate “%(charge)s”.", charge=charge))
    return [
        Tariff([version.with_trial_rates(heading.rates) for version in tariff.versions]) for tariff in tariffs
    ]


def _roles(tariffs: list[Tariff], distribution_only: bool) -> tuple[Tariff | None, Tariff | None]:
    """The sales and the distribution tariff."""
    pairs = [(tariffs[0], tariffs[-1]), (tariffs[-1], tariffs[0])]
    for sales, distribution in pairs:
        if sales.scope != "distribution" and distribution.scope != "sale":
            return None if distribution_only else sales, distribution
    if len(tariffs) == 1 and tariffs[0].scope == "distribution":
        return None, tariffs[0]
    if len(tariffs) == 1 and not distribution_only:
        return tariffs[0], None
    raise Refusal("invalid_input", msg("Give one tariff, or one for sale and one for distribution."))


def answer(bill: Bill, show: Callable[[Message], str]) -> dict[str, Any]:
    def text(number: Any) -> str | None:
        return None if number is None else f"{number:f}"

    return {
        "lines": [
            {
                "code": line.code,
                "zone": line.zone or None,
                "name": show(line.name),
                "start": line.start.isoformat(),
                "end": line.end.isoformat(),
                "quantity": text(line.quantity),
                "unit": line.unit,
                "rate": text(line.rate),
                "amount": text(line.amount),
                "includes_vat": line.gross,
                "vat_rate": text(line.vat_rate),
                "tariff": line.tariff,
                "clause": line.clause,
                "explanation": show(line.explanation),
                "unconfirmed": line.unconfirmed,
            }
            for line in bill.lines
        ],
        "net": text(bill.net),
        "vat": text(bill.vat),
        "gross": text(bill.gross),
        "vat_rates": [
            {"rate": text(one.rate), "net": text(one.net), "vat": text(one.vat), "gross": text(one.gross)}
            for one in bill.vat_sums
        ],
        "excise": [
            {"kwh": text(one.kwh), "rate": text(one.rate), "amount": text(one.amount)} for one in bill.excise
        ],
        "to_pay": text(bill.to_pay),
        **bill.balances,
        "warnings": [show(warning) for warning in bill.warnings],
    }


def refusal_answer(refusal: Refusal, show: Callable[[Message], str]) -> dict[str, Any]:
    return {"error": {"code": refusal.code, "message": show(refusal.message)}}
