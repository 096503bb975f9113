"""Rating one period of one delivery point."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.numbers import round_money, trimmed
from taryfikator.common.periods import DAY, Period, month_of
from taryfikator.tariffs.rating.eligibility import check_eligible
from taryfikator.tariffs.rating.energy import measure
from taryfikator.tariffs.rating.lines import Bill, Excise, Item, make_bill, warning_about
from taryfikator.tariffs.rating.rates import Rate, RateTable
from taryfikator.tariffs.rating.rules.base import Rule
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.tariff import Tariff
from taryfikator.tariffs.rating.terms import Terms
from taryfikator.tariffs.rating.usage import Usage
from taryfikator.tariffs.rating.vocabulary import KWH_IN, OPTIONAL_TERMS, SALE_CHARGES

LONGEST_PERIOD_DAYS = 732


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

    def terms_on(self, day: date) -> Terms:
        return next((terms for start, terms in reversed(self.terms) if start <= day), self.terms[0][1])

    def cut(self, period: Period) -> list[Period]:
        days = [start for start, _ in self.terms]
        days += self.figures.change_days
        for tariff in self.tariffs:
            days += tariff.change_days
            if any(version.seasons for version in tariff.versions):
                days += (month.start for month in period.by_month())
        return period.cut(days)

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
        by_tariff = [[self.span(tariff, part, usage) for part in parts] for tariff in self.tariffs]
        for spans in by_tariff:
            for span in spans:
                span.siblings = spans
        return by_tariff


def rate_bill(supply: Supply, period: Period, usage: Usage) -> Bill:
    _check_period(supply.terms_on(period.start), period)
    by_tariff = supply.spans(period, usage)
    for together in zip(*by_tariff, strict=True):
        check_terms(together)
    items: list[Item] = []
    refusals: list[Refusal] = []
    for spans in by_tariff:
        measure(spans, lead=by_tariff[0])
    for tariff, spans in reversed(list(zip(supply.tariffs, by_tariff, strict=True))):
        spans[-1].rest_of_month = _rest_of_month(supply, tariff, spans[-1])
        found = []
        for span in spans:
            for rule in span.rules:
                if _in_role(rule, tariff, supply):
                    try:
                        found += _charge(rule, span)
                    except Refusal as refusal:
                        refusals.append(refusal)
        first_seen = {code: place for place, code in enumerate(dict.fromkeys(item.code for item in found))}
        items += sorted(found, key=lambda item: first_seen[item.code])
    if refusals:
        raise Refusal.of_all(refusals)
    kwh: Counter[str] = Counter()
    for span in by_tariff[0]:
        kwh.update(span.energy.kwh)
    excise, warnings = _excise(items)
    bill = make_bill(items, excise=excise, kwh=tuple(kwh.items()))
    return replace(bill, warnings=bill.warnings + warnings) if warnings else bill


def check_terms(spans: Sequence[Span]) -> None:
    """Refuses terms that the groups do not allow, or that none of the tariffs has a rule for."""
    for span in spans:
        check_eligible(span.version, span.version.group(span.group_code), span.terms)
        for rule in span.rules:
            rule.check_terms(span)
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


def _in_role(rule: Rule, tariff: Tariff, supply: Supply) -> bool:
    if supply.sales is supply.distribution or tariff.scope != "both":
        return True
    return (getattr(rule, "charge", "") in SALE_CHARGES) == (tariff is supply.sales)


def _charge(rule: Rule, span: Span) -> list[Item]:
    items = list(rule.items(span))
    for other in span.rules:
        if items and other.adjusts(span):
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


def _excise(items: Sequence[Item]) -> tuple[tuple[Excise, ...], tuple[Message, ...]]:
    """The excise inside the price of energy, which is shown but not added."""
    kwh: dict[Decimal, Fraction] = {}
    used: dict[int, Rate] = {}
    for item in _with_excise(items):
        figure = item.span.figure("excise", household=item.span.facts["household"])
        per_mwh = figure.price * 1000 / KWH_IN[figure.unit]
        kwh[per_mwh] = kwh.get(per_mwh, Fraction(0)) + item.quantity
        used[id(figure)] = figure
    excise = tuple(
        Excise(trimmed(total), rate, round_money(total * Fraction(rate) / 1000))
        for rate, total in kwh.items()
    )
    return excise, tuple(warning for figure in used.values() if (warning := warning_about(figure)))


def _with_excise(items: Sequence[Item]) -> Iterator[Item]:
    for item in items:
        if item.code == "energy" and item.span.version.includes_excise(item.price_set):
            yield item
