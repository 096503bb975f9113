"""Net-metering on a bill: what the store covers, and the charges that this takes off."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from taryfikator.common.messages import msg
from taryfikator.common.numbers import apportion, round_whole, trimmed
from taryfikator.tariffs.rating.lines import Item
from taryfikator.tariffs.rating.prosumers.netting import fed_in_kwh
from taryfikator.tariffs.rating.prosumers.store import FedIn, Store, Taken, run_store
from taryfikator.tariffs.rating.quality import quality_clock
from taryfikator.tariffs.rating.rules.charges import price_per
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.vocabulary import KWH_IN, NET_METERING, QUALITY

CLAUSE = "Ustawa o OZE, art. 4"
COVERED_CHARGES = ("energy", "network_variable", QUALITY)


def store_of(lead: Sequence[Span], *, final: bool) -> Store | None:
    """`lead` are the measured spans of the tariff that rules the meter."""
    usage = lead[0].usage
    if not usage.store and all(span.terms.settlement != NET_METERING for span in lead):
        return None
    spans = [span for span in lead if not span.terms.is_net_billing]
    feeding = [span for span in spans if span.terms.settlement and not usage.provisional]
    fed_in = [
        FedIn(month, zone, fed_in_kwh(together, zone), ratio)
        for (month, ratio), alike in groupby(
            feeding, lambda one: (one.period.start.replace(day=1), _ratio(one))
        )
        if (together := list(alike))
        for zone in together[0].energy.kwh
    ]
    taken = [Taken(span.period, zone, kwh) for span in spans for zone, kwh in span.energy.kwh.items()]
    rates = {zone: _variable_rate(span, zone) for span in spans for zone in span.energy.kwh}
    dearest_first = sorted(rates, key=lambda zone: -rates[zone])
    moves_on = lead[-1].terms.is_net_billing
    store = run_store(usage.store, fed_in, taken, dearest_first, final=final and not moves_on)
    return store.moved() if moves_on else store


def _ratio(span: Span) -> Decimal:
    return span.figure("store_ratio", installed_kw=span.terms.installed_kw).price


def _variable_rate(span: Span, zone: str) -> Decimal:
    """A contract for the sale alone knows no network rate, so its zones go by the price of energy."""
    rate = span.find_rate("network_variable" if span.distributes else "energy", zone=zone)
    return price_per(rate, "kWh") if rate and rate.value is not None else Decimal(0)


def uncovered(items: list[Item], store: Store, lead: Sequence[Span]) -> list[Item]:
    """One tariff's items, less the energy that the store gave.

    Where a charge is not counted in the meter's own zones, its items share that energy by their size.
    """
    covered = {(one.days, one.zone): one.kwh for one in store.covered}
    taken = {span.period: span.energy.kwh for span in lead if not span.terms.is_net_billing}
    alike: dict[tuple[Span, str, str], dict[int, Fraction | int]] = defaultdict(dict)
    for place, item in enumerate(items):
        span = item.span
        if (
            item.code in COVERED_CHARGES
            and item.unit in KWH_IN
            and span.period in taken
            and item.quantity >= 0
        ):
            has_own_zones = item.code == QUALITY and quality_clock(span) is not None
            by_zone = not has_own_zones and set(span.energy.kwh) == set(taken[span.period])
            alike[span, item.code, item.zone if by_zone else ""][place] = item.quantity
    items = list(items)
    for (span, _code, zone), quantities in alike.items():
        zones = [zone] if zone else list(taken[span.period])
        given = sum(covered[span.period, one] for one in zones)
        share = Fraction(given, sum(taken[span.period][one] for one in zones) or 1)
        for place, part in apportion(round_whole(sum(quantities.values()) * share), quantities).items():
            item = items[place]
            kwh = item.quantity if share == 1 else min(part, item.quantity)
            step = msg(
                "From %(start)s to %(end)s the store covers %(covered)s of %(taken)s kWh.",
                start=span.period.start,
                end=span.period.end,
                covered=trimmed(kwh),
                taken=trimmed(item.quantity),
            )
            items[place] = item.changed(CLAUSE, step, quantity=item.quantity - kwh, metered=False)
    return items
