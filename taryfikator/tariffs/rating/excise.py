"""The excise inside the price of energy, which is shown but not added."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

from taryfikator.common.messages import Message
from taryfikator.common.numbers import round_money, trimmed
from taryfikator.tariffs.rating.lines import Excise, Item, warning_about
from taryfikator.tariffs.rating.rates import Rate
from taryfikator.tariffs.rating.vocabulary import KWH_IN


def _figures(items: Sequence[Item]) -> Iterator[tuple[Item, Rate]]:
    for item in items:
        if item.code == "energy" and item.span.version.includes_excise(item.price_set):
            yield item, item.span.figure("excise", household=item.span.facts["household"])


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
