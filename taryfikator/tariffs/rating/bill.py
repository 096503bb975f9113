"""Rating one period of one delivery point."""

from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import DAY, Period, month_of
from taryfikator.tariffs.rating.agreed import check_agreed, with_discount_and_excise
from taryfikator.tariffs.rating.conditions import Band
from taryfikator.tariffs.rating.eligibility import check_eligible
from taryfikator.tariffs.rating.energy import measure
from taryfikator.tariffs.rating.excise import excise_items, excise_on, excise_warnings
from taryfikator.tariffs.rating.law import SUBSCRIPTION, cycles_offered, subscription_is_sellers
from taryfikator.tariffs.rating.lines import Bill, Item, make_bill
from taryfikator.tariffs.rating.main_meter import AS_METERED, metered_spans
from taryfikator.tariffs.rating.plans import Plan
from taryfikator.tariffs.rating.prosumers.settling import Settling, check_settlement
from taryfikator.tariffs.rating.rates import RateTable
from taryfikator.tariffs.rating.rules.base import Rule
from taryfikator.tariffs.rating.rules.charges import AGREED_TRADE_FEE, TradeFee
from taryfikator.tariffs.rating.spans import Span, total_kwh
from taryfikator.tariffs.rating.tariff import Tariff
from taryfikator.tariffs.rating.terms import Terms
from taryfikator.tariffs.rating.usage import Usage
from taryfikator.tariffs.rating.vocabulary import OPTIONAL_TERMS, SALE_CHARGES

LONGEST_PERIOD_DAYS = 732
MOST_PLANS = 1000


@dataclass(frozen=True)
class Supply:
    """What a delivery point is billed under. A tariff for both sale and distribution stands in both places.

    `terms` pairs each set of terms with its first day, in order.
    """

    sales: Tariff | None
    distribution: Tariff | None
    figures: RateTable
    group: str
    terms: Sequence[tuple[date, Terms]]

    @cached_property
    def tariffs(self) -> list[Tariff]:
        """The one that rules the meter comes first."""
        return list(dict.fromkeys(tariff for tariff in (self.distribution, self.sales) if tariff))

    @cached_property
    def dated_terms(self) -> list[tuple[date, str, date, date]]:
        """Each set's first day, its values, and the contract's own first and last day."""
        return [(day, one.undated, one.start or date.min, one.end or date.max) for day, one in self.terms]

    @cached_property
    def annual_limits(self) -> list[Decimal]:
        """The yearly uses at which any rate may change, in order."""
        return _annual_limits(self.sales, self.distribution, self.figures)

    @cached_property
    def has_scheme(self) -> bool:
        return any(terms.settlement for _start, terms in self.terms)

    def settles_prosumer(self, usage: Usage) -> bool:
        """A deposit or store may outlive the scheme."""
        return self.has_scheme or bool(usage.deposit or usage.store)

    def terms_on(self, day: date) -> Terms:
        for start, terms in reversed(self.terms):
            if start <= day:
                return terms
        return self.terms[0][1]

    def cut(self, period: Period) -> list[Period]:
        days = _change_days(self.sales, self.distribution, self.figures, period)
        if any(terms.index for _start, terms in self.terms):
            days = [*days, *(month.start for month in period.by_month())]
        return period.cut([*days, *(start for start, _ in self.terms)])

    def span(self, tariff: Tariff, period: Period, usage: Usage) -> Span:
        terms = self.terms_on(period.start)
        group = self.group if tariff is self.tariffs[0] else terms.sales_group or self.group
        version = tariff.on(period.start)
        version.group(group)
        return Span(
            period, version, self.figures, group, terms, usage, bool(self.sales), bool(self.distribution)
        )

    def spans(self, period: Period, usage: Usage) -> list[list[Span]]:
        """For each tariff, the period's spans."""
        parts = self.cut(period)
        if self.settles_prosumer(usage):
            parts = [month for part in parts for month in part.by_month()]
        by_tariff = [[self.span(tariff, part, usage) for part in parts] for tariff in self.tariffs]
        for spans in by_tariff:
            for span in spans:
                span.siblings = spans
        return by_tariff


@lru_cache(maxsize=32)
def _change_days(
    sales: Tariff | None, distribution: Tariff | None, figures: RateTable, period: Period
) -> list[date]:
    days = [*figures.change_days]
    for tariff in filter(None, (sales, distribution)):
        days += tariff.change_days
        if any(version.seasons for version in tariff.versions):
            days += (month.start for month in period.by_month())
    return list(filter(period.holds, days))


@lru_cache(maxsize=32)
def _annual_limits(sales: Tariff | None, distribution: Tariff | None, figures: RateTable) -> list[Decimal]:
    versions = [version for tariff in (sales, distribution) if tariff for version in tariff.versions]
    rates = [*figures.rates, *(rate for version in versions for rate in version.rates)]
    bands = [band for rate in rates if isinstance(band := rate.when.get("annual_kwh"), Band)]
    return sorted({limit for band in bands for _name, limit in band if limit is not None})


def rate_bill(supply: Supply, period: Period, usage: Usage, *, plans: bool = True) -> Bill:
    """`plans=False` asks every rule afresh. The bill is the same either way."""
    _check_period(supply.terms_on(period.start), period)
    key = _plan_key(supply, period, usage) if plans else None
    kept = supply.tariffs[0].plans
    if key and (plan := kept.get(key)) and (bill := plan.fill(usage)):
        return bill
    by_tariff = supply.spans(period, usage)
    _measure(by_tariff)
    settling = Settling(by_tariff[0]) if supply.settles_prosumer(usage) else None
    items = _items(supply, by_tariff, settling)
    excise = excise_on((per_mwh, item.quantity) for item, per_mwh in excise_items(items))
    bill = make_bill(items, excise=excise, kwh=total_kwh(by_tariff[0]))
    if warnings := excise_warnings(items):
        bill = replace(bill, warnings=bill.warnings + warnings)
    if settling:
        return settling.settled(bill, items)
    if key:
        if len(kept) >= MOST_PLANS:
            kept.clear()
        kept[key] = Plan.of(by_tariff, items, bill)
    return bill


def _plan_key(supply: Supply, period: Period, usage: Usage) -> Hashable | None:
    """All that a plain bill depends on, but its kWh."""
    if supply.has_scheme or not usage.is_only_energy:
        return None
    bands: Any = usage.annual_kwh
    if bands is not None:
        limits = supply.annual_limits
        bands = bisect_left(limits, bands), bisect_right(limits, bands)
    # To the rules, a contract that began in an earlier month or ends in a later one has no such date.
    first, after = _whole_months(period)
    terms = tuple(
        (max(day, period.start), values, max(start, first), min(end, after))
        for day, values, start, end in supply.dated_terms
    )
    minutes = usage.profile and usage.profile.minutes
    return supply.sales, supply.distribution, supply.figures, supply.group, terms, period, bands, minutes


@lru_cache(maxsize=MOST_PLANS)
def _whole_months(period: Period) -> tuple[date, date]:
    return period.start.replace(day=1), month_of(period.end).day_after


def _measure(by_tariff: list[list[Span]]) -> None:
    for together in zip(*by_tariff, strict=True):
        check_terms(together)
    for spans in by_tariff:
        measure(spans, lead=by_tariff[0])
    lead = by_tariff[0]
    if lead[0].usage.fed_in_kwh is not None and not any(span.terms.settlement for span in lead):
        raise Refusal("invalid_input", msg("Energy fed in needs a prosumer's scheme (settlement)."))


def _items(supply: Supply, by_tariff: list[list[Span]], settling: Settling | None) -> list[Item]:
    items: list[Item] = []
    refusals: list[Refusal] = []
    metered = metered_spans(by_tariff)
    for tariff, spans in reversed(list(zip(supply.tariffs, by_tariff, strict=True))):
        spans[-1].rest_of_month = _rest_of_month(supply, tariff, spans[-1])
        found = []
        for span in spans:
            adjusting = [rule for rule in span.rules if rule.adjusts(span)]
            for rule in span.rules:
                if _in_role(rule, span, tariff, supply):
                    try:
                        seen = metered[span] if metered and isinstance(rule, AS_METERED) else span
                        found += _charge(rule, seen, adjusting)
                    except Refusal as refusal:
                        refusals.append(refusal)
            if tariff is supply.sales and span.terms.trade_fee and not span.rule(TradeFee):
                found += _charge(AGREED_TRADE_FEE, span, adjusting)
        if settling:
            found = settling.charged(found, spans, is_sale=tariff is supply.sales)
        found = with_discount_and_excise(found, spans)
        first_seen = {code: place for place, code in enumerate(dict.fromkeys(item.code for item in found))}
        items += sorted(found, key=lambda item: first_seen[item.code])
    if refusals:
        raise Refusal.of_all(refusals)
    return items


def check_terms(spans: Sequence[Span]) -> None:
    """Refuses terms that the groups do not allow, or that none of the tariffs has a rule for."""
    for span in spans:
        group = span.version.group(span.group_code)
        if group.cycles and span.terms.cycle not in group.cycles:
            offered = cycles_offered(group.cycles, span.figures, span.period.start)
            group = group.model_copy(update={"cycles": offered})
        check_eligible(span.version, group, span.terms)
        for rule in span.rules:
            rule.check_terms(span)
    check_agreed(spans)
    check_settlement(spans[0])
    terms = spans[0].terms
    price_sets = [one.code for span in spans for one in span.version.price_sets]
    if terms.price_set and terms.price_set not in price_sets:
        raise Refusal("invalid_input", msg("The tariff has no price set %(code)s.", code=terms.price_set))
    served = {
        term
        for span in spans
        for rule in span.rules
        if span is spans[0] or not rule.measures
        for term in rule.serves_terms
    }
    if spans[0].sells_energy:
        served.add("trade_fee")
    if terms.settlement:
        served.add("prosumer")
    for term, name in OPTIONAL_TERMS.items():
        if getattr(terms, term) and term not in served:
            raise Refusal(
                "not_eligible",
                msg(
                    "The contract has the term “%(term)s”, but the tariff has no rule for it in group %(group)s.",
                    term=name,
                    group=spans[0].group_code,
                ),
            )


def _check_period(terms: Terms, period: Period) -> None:
    if period.days > LONGEST_PERIOD_DAYS:
        raise Refusal(
            "invalid_input", msg("A period can have at most %(days)s days.", days=LONGEST_PERIOD_DAYS)
        )
    if (terms.start or period.start) > period.start or (terms.end or period.end) < period.end:
        raise Refusal("invalid_input", msg("The period reaches outside the contract's own dates."))


def _in_role(rule: Rule, span: Span, tariff: Tariff, supply: Supply) -> bool:
    if supply.sales is supply.distribution or tariff.scope != "both":
        return True
    charge = getattr(rule, "charge", "")
    is_sale = charge in SALE_CHARGES or (
        charge == SUBSCRIPTION and subscription_is_sellers(span.version, span.figures)
    )
    return is_sale == (tariff is supply.sales)


def _charge(rule: Rule, span: Span, adjusting: Sequence[Rule]) -> list[Item]:
    items = list(rule.items(span))
    for other in adjusting:
        items = [changed for item in items for changed in other.adjust(item)]
    return items


def _rest_of_month(supply: Supply, tariff: Tariff, last: Span) -> list[Span]:
    """The days after the period whose month it pays for, as far as their rates are known."""
    rest = Period(last.period.end + DAY, min(month_of(last.period.end).end, last.terms.end or date.max))
    spans = []
    for part in supply.cut(rest) if rest.days > 0 else []:
        version = tariff.find(part.start)
        if version is None or last.group_code not in (group.code for group in version.groups):
            break
        spans.append(replace(last, period=part, version=version))
    return spans
