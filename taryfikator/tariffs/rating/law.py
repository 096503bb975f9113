"""What statutes require of every tariff. Each law is a dated statutory figure with its citation.

An invoice keeps the figures that it was made under, so a law that came later leaves it as it was.
"""

from collections.abc import Container
from datetime import date
from typing import TYPE_CHECKING

from taryfikator.tariffs.rating.rates import Rate, RateTable
from taryfikator.tariffs.rating.vocabulary import CYCLES, SALE_CHARGES

if TYPE_CHECKING:
    from taryfikator.tariffs.rating.tariff import Version

SUBSCRIPTION = "subscription"


def law_on(figures: RateTable, code: str, day: date) -> Rate | None:
    """`code` is one of `LAWS`. A value of 0 switches it off."""
    law = figures.find(code, day, {})
    return law if law and law.value else None


def first_day_of(figures: RateTable, code: str) -> date | None:
    return min((law.valid_from or date.min for law in figures.rows_of(code) if law.value), default=None)


def subscription_is_sellers(version: "Version", figures: RateTable) -> bool:
    """In a tariff for both, it was the distributor's until that one ended."""
    if version.scope != "both":
        return version.scope == "sale"
    return bool(version.valid_from and law_on(figures, "subscription_ended", version.valid_from))


def is_sale(code: str, version: str, sellers_subscriptions: Container[str]) -> bool:
    """Whether a line is the seller's. The last argument has the slugs of versions whose subscription is."""
    return code in SALE_CHARGES or (code == SUBSCRIPTION and version in sellers_subscriptions)


def subscription_ended(version: "Version", figures: RateTable, day: date) -> Rate | None:
    """The law under which this version's subscription is not charged on that day."""
    law = law_on(figures, "subscription_ended", day)
    return law if law and not subscription_is_sellers(version, figures) else None


def printed_levy_serves(version: "Version", printed: Rate, figures: RateTable, day: date) -> bool:
    """It is printed for the year in which it starts. Nobody knew the next year's then."""
    starts = [start for start in (version.valid_from, printed.valid_from) if start]
    return not starts or max(starts).year >= day.year or not law_on(figures, "yearly_levies", day)


def months_in(cycle: str) -> int:
    return int(cycle.removesuffix("m")) if cycle.endswith("m") else 0


def lawful_cycles(figures: RateTable, signed_on: date, day: date) -> list[str]:
    """For that day of a contract that was signed on the other, shortest first."""
    laws = (law_on(figures, "longest_new_cycle", signed_on), law_on(figures, "longest_cycle", day))
    return [cycle for cycle in CYCLES if all(months_in(cycle) <= law.price for law in laws if law)]


def cycles_offered(printed: tuple[str, ...], figures: RateTable, day: date) -> tuple[str, ...]:
    """A group that prints only cycles which the law now forbids must take the lawful ones too."""
    lawful = lawful_cycles(figures, day, day)
    if not printed or set(printed) & set(lawful):
        return printed
    return *filter(months_in, lawful), *printed
