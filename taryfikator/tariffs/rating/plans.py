"""Most bills differ from their neighbours' only in kWh. A plan is one such bill, kept to be filled in again.

It is read off a bill that the rules made, so it states no rule of its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from taryfikator.common.messages import Message
from taryfikator.tariffs.rating.energy import measure
from taryfikator.tariffs.rating.excise import excise_items, excise_on
from taryfikator.tariffs.rating.lines import THOUSANDS, Bill, Item, Line, alike_items, priced, sum_vat
from taryfikator.tariffs.rating.spans import Span, total_kwh
from taryfikator.tariffs.rating.usage import NO_USAGE, Usage


class Source(NamedTuple):
    """Whose energy a quantity is: a span's place among all of them, and its zone. No zone means all."""

    span: int
    zone: str


@dataclass(frozen=True)
class Plan:
    spans: Sequence[Sequence[Span]]
    origins: list[Message]
    lines: list[tuple[Line, list[Source]]]
    excised: list[tuple[Decimal, Source]]
    warnings: tuple[Message, ...]

    @classmethod
    def of(cls, by_tariff: Sequence[Sequence[Span]], items: Sequence[Item], bill: Bill) -> "Plan | None":
        """None if some rule does more with the use than multiply its kWh."""
        spans = [span for own in by_tariff for span in own]
        if any(rule.adjusts(span) or rule.looks_at_use(span) for span in spans for rule in span.rules):
            return None
        if any(span.terms.discount_percent or span.terms.index for span in spans):
            return None

        def source(item: Item) -> Source:
            return Source(spans.index(item.span), item.zone)

        groups = list(alike_items(items, taxed=True).values())
        if any(len({item.metered for item in parts}) > 1 for parts in groups):
            return None
        excised = excise_items(items)
        if not all(item.metered for item, _figure in excised):
            return None
        return cls(
            _with_usage(by_tariff, NO_USAGE),
            [span.energy.source for span in spans],
            [
                (line, [source(item) for item in parts if item.metered])
                for line, parts in zip(bill.lines, groups, strict=True)
            ],
            [(per_mwh, source(item)) for item, per_mwh in excised],
            bill.warnings,
        )

    def fill(self, usage: Usage) -> Bill | None:
        """None if this energy was found in another way, which the lines would have to explain."""
        by_tariff = _with_usage(self.spans, usage)
        for spans in by_tariff:
            measure(spans, lead=by_tariff[0])
        energies = [span.energy for spans in by_tariff for span in spans]
        if [energy.source for energy in energies] != self.origins:
            return None

        kwh, lines = [{"": energy.total, **energy.kwh} for energy in energies], []
        for line, sources in self.lines:
            if sources:
                total = 0
                for place, zone in sources:
                    total += kwh[place][zone]
                line = priced(line, Decimal(total) / 1000 if line.unit in THOUSANDS else Decimal(total))
            lines.append(line)
        excised = [(per_mwh, kwh[place][zone]) for per_mwh, (place, zone) in self.excised]
        excise = excise_on(excised) if excised else ()
        return Bill(tuple(lines), sum_vat(lines), self.warnings, excise, total_kwh(by_tariff[0]))


def _with_usage(by_tariff: Sequence[Sequence[Span]], usage: Usage) -> list[list[Span]]:
    copies = [[span.with_usage(usage) for span in spans] for spans in by_tariff]
    for spans in copies:
        for span in spans:
            span.siblings = spans
    return copies
