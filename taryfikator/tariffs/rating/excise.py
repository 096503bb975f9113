"""Excise: inside the price of energy, where it is only shown, or a line of its own."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

from taryfikator.common.messages import Message
from taryfikator.common.numbers import round_money, trimmed
from taryfikator.tariffs.rating.lines import Excise, Item, cite, warning_about
from taryfikator.tariffs.rating.rates import Rate
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.vocabulary import CONTRACT, KWH_IN


def is_energy_sold(item: Item) -> bool:
    """A discount has the same code, but is counted in złoty."""
    return item.code == "energy" and item.unit in KWH_IN


def adds_excise(span: Span) -> str:
    """The clause by which the price leaves excise out, or nothing."""
    if span.terms.excise_added:
        return CONTRACT
    return next((rule.clause for rule in span.rules_with("adds_excise") if rule.adds_excise()), "")


def excise_item(span: Span, kwh: Fraction | int, clause: str, step: Message, zone: str = "") -> Item:
    figure = span.figure("excise", household=span.facts["household"])
    rate = figure.price / KWH_IN[figure.unit]
    return Item(span, "excise", kwh, "kWh", rate, cite(clause, figure.clause), (step,), (figure,), zone)


def _figures(items: Sequence[Item]) -> Iterator[tuple[Item, Rate]]:
    for item in items:
        span = item.span
        if is_energy_sold(item) and span.version.includes_excise(item.price_set) and not adds_excise(span):
            yield item, span.figure("excise", household=span.facts["household"])


def excise_items(items: Sequence[Item]) -> list[tuple[Item, Decimal]]:
    """Each item that includes excise, with its rate for a MWh."""
    return [(item, figure.price * 1000 / KWH_IN[figure.unit]) for item, figure in _figures(items)]


def excise_warnings(items: Sequence[Item]) -> tuple[Message, ...]:
    used = {id(figure): figure for _item, figure in _figures(items)}
    return tuple(warning for figure in used.values() if (warning := warning_about(figure)))


def excise_on(energy: Iterable[tuple[Decimal, Fraction | int]]) -> tuple[Excise, ...]:
    """From pairs of a rate and kWh."""
    kwh: dict[Decimal, Fraction | int] = {}
    for per_mwh, amount in energy:
        kwh[per_mwh] = kwh.get(per_mwh, 0) + amount
    return tuple(
        Excise(trimmed(total), rate, round_money(trimmed(total) * rate / 1000)) for rate, total in kwh.items()
    )
