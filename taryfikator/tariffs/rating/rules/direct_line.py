"""The solidarity fee on energy that comes by a direct line."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.tariffs.rating.lines import Item, cite
from taryfikator.tariffs.rating.rules.base import Rule
from taryfikator.tariffs.rating.rules.charges import price_per
from taryfikator.tariffs.rating.schema import Percent, param
from taryfikator.tariffs.rating.spans import Span


class DirectLine(Rule):
    title = msg("Direct line")
    rule: Literal["direct_line"]
    network_percent: Percent = param("Share of the variable network rate, per cent", Decimal(50))

    def looks_at_use(self, span: Span) -> bool:
        return bool(span.usage.direct_line_kwh)

    def items(self, span: Span) -> Iterator[Item]:
        delivered, zones = span.usage.direct_line_kwh, list(span.energy.kwh)
        if not delivered:
            return
        if isinstance(delivered, dict):
            if set(delivered) != set(zones):
                raise Refusal(
                    "incomplete_usage", msg("Give the direct line's energy for each zone of the group.")
                )
            for zone in zones:
                yield self._item(span, delivered[zone], rate_zone=zone, zone=zone)
        elif len({span.rate("network_variable", zone=zone).price for zone in zones}) == 1:
            yield self._item(span, delivered, rate_zone=zones[0], zone="")
        else:
            raise Refusal(
                "incomplete_usage", msg("Give the direct line's energy for each zone of the group.")
            )

    def _item(self, span: Span, kwh: Decimal, *, rate_zone: str, zone: str) -> Item:
        network, quality = span.rate("network_variable", zone=rate_zone), span.rate("quality")
        quality_price = price_per(quality, network.unit)
        step = msg(
            "Energy by the direct line, at %(percent)s%% of %(network)s plus the quality rate %(quality)s.",
            percent=self.network_percent,
            network=network.price,
            quality=quality_price,
        )
        return Item.at(
            span,
            network,
            span.whole_part(lambda one: Fraction(kwh) * one.share_of_days),
            step,
            code="solidarity",
            zone=zone,
            rate=network.price * self.network_percent / 100 + quality_price,
            clause=cite(self.clause, network.clause),
        )
