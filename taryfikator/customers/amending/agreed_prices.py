"""Agreed prices and offers: what they must fit, and how they are told."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import Any

from django.db.models import Min
from django.db.models.functions import Coalesce, Greatest
from django.utils.functional import lazy
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.translation import show
from taryfikator.customers.amending.dated_terms import copy_of
from taryfikator.customers.models import AgreedPrices, Contract, Customer, Offer
from taryfikator.customers.models.prices import agreed_on, with_offers
from taryfikator.customers.supply import spans_for, terms_on, with_agreed
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.models import ZoneCalendar
from taryfikator.tariffs.rating.agreed import check_agreed
from taryfikator.tariffs.rating.vocabulary import ALL_DAY, ZONES, name_of


def check_agreed_prices(row: AgreedPrices, catalogue: StoredCatalogue | None = None) -> None:
    """Against the group and tariff of their first day. What a later change spoils stops that bill."""
    contract = row.contract
    if row.valid_from > (contract.end or date.max) or (row.valid_to or date.max) < contract.start:
        raise Refusal("invalid_input", msg("These days lie outside the contract."))
    day = max(row.valid_from, contract.first_billed_day)
    if not (agreed := row.terms_on(day)):
        raise Refusal("invalid_input", msg("Choose an offer, or enter what is agreed."))
    spans = spans_for(copy_of(terms_on(contract, day), valid_from=day), catalogue or StoredCatalogue())
    if not spans[0].sells_energy:
        raise Refusal("not_eligible", msg("Agreed prices need a tariff under which energy is sold."))
    check_agreed([replace(span, terms=with_agreed(span.terms, agreed)) for span in spans])


def check_offer_starts(offer: Offer, first_day: date | None) -> None:
    """Its first prices must not start after a contract has begun to need them."""
    begins = Greatest("valid_from", Coalesce("contract__billing_start", "contract__start"))
    needed = offer.agreed_prices.aggregate(day=Min(begins))["day"] if offer.pk else None
    if needed and (first_day or date.max) > needed:
        raise Refusal(
            "invalid_input",
            msg("A contract is on this offer from %(day)s, so it needs prices from then.", day=needed),
        )


def priced_zones() -> list[str]:
    """Those of every tariff that sells energy, the whole day first."""
    calendars = ZoneCalendar.objects.exclude(version__tariff__scope="distribution")
    found = {zone for pair in calendars.values_list("otherwise", "windows__zone") for zone in pair if zone}
    return list(dict.fromkeys([ALL_DAY, *(zone for zone in ZONES if zone in found), *sorted(found)]))


def zones_to_price(contract: Contract, priced: Iterable[str] = ()) -> list[str]:
    """Those that the contract's groups are sold in and those already `priced`, the whole day first."""
    catalogue = StoredCatalogue()
    try:
        sales = [spans_for(row, catalogue)[-1] for row in contract.all_terms]
        wanted = {ALL_DAY, *priced, *(zone for sale in sales for zone in sale.zone_clock.calendar.zones)}
    except Refusal:
        return priced_zones()
    return [zone for zone in priced_zones() if zone in wanted]


def price_label(zone: str) -> Any:
    return format_lazy(_("Price: {zone}, zł/kWh"), zone=lazy(show, str)(name_of(zone, ZONES)))


def prices_told(terms: Mapping[str, Any]) -> Iterator[Message]:
    """`terms` are by the names of rating's `Terms`."""
    if "offer" in terms:
        yield msg("offer “%(offer)s”", offer=terms["offer"])
    for zone, price in terms.get("prices", {}).items():
        yield msg("%(zone)s: %(price)s zł/kWh net", zone=name_of(zone, ZONES), price=Decimal(price))
    if index := terms.get("index"):
        margin = index.get("margin", Decimal(0))
        yield msg(
            "market price “%(name)s” with a margin of %(margin)s zł/MWh", name=index["series"], margin=margin
        )
        if limits := _between(index.get("floor"), index.get("cap")):
            yield msg("each price %(limits)s zł/MWh", limits=limits)
        if limits := _between(index.get("average_floor"), index.get("average_cap")):
            yield msg("monthly average %(limits)s zł/MWh", limits=limits)
    if terms.get("discount_percent"):
        yield msg("discount of %(percent)s%%", percent=terms["discount_percent"])
    if terms.get("excise_added"):
        yield msg("excise on top")
    if "trade_fee" in terms:
        yield msg("trade fee of %(fee)s zł a month", fee=terms["trade_fee"])


def _between(lowest: Decimal | None, highest: Decimal | None) -> Message | None:
    parts = [] if lowest is None else [msg("at least %(limit)s", limit=lowest)]
    if highest is not None:
        parts.append(msg("at most %(limit)s", limit=highest))
    return join(parts, ", ") if parts else None


def summary_of(terms: Mapping[str, Any]) -> str:
    return "; ".join(map(show, prices_told(terms)))


def present_prices(customer: Customer, today: date) -> list[tuple[Contract, str]]:
    """Of the customer's running contracts, those on which something is agreed today."""
    rows = AgreedPrices.objects.filter(contract__customer=customer).exclude(contract__end__lt=today)
    in_order = with_offers(rows.select_related("contract__point").order_by("contract__number", "valid_from"))
    found = []
    for contract, own in groupby(in_order, attrgetter("contract")):
        with suppress(Refusal):
            if agreed := agreed_on(list(own), max(today, contract.first_billed_day)):
                found.append((contract, summary_of(agreed)))
    return found
