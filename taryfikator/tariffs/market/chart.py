"""A series as a stepped line in SVG. A gap is a red band, never a zero."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from math import ceil, floor

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from taryfikator.common.translation import show_number
from taryfikator.tariffs.market.gaps import Point, stretches

LEFT, WIDTH, TOP, HEIGHT = 46, 950, 8, 170
MOST_LABELS, MOST_LEVELS = 16, 6


def _levels(prices: Sequence[Decimal]) -> range:
    """Round prices that hold zero and all the others between them."""
    lowest, highest = min([*prices, Decimal(0)]), max([*prices, Decimal(1)])
    steps = (digit * 10**power for power in range(7) for digit in (1, 2, 5))
    step = next(step for step in steps if (highest - lowest) / step <= MOST_LEVELS - 1)
    return range(floor(lowest / step) * step, ceil(highest / step) * step + 1, step)


def price_chart(points: Sequence[Point], known_until: date, *, title: str) -> SafeString:
    levels = _levels([point.price for point in points if point.price is not None])

    def x(position: int) -> str:
        return f"{LEFT + WIDTH * position / len(points):.1f}"

    def y(price: Decimal | int) -> str:
        return f"{TOP + HEIGHT * (levels[-1] - price) / (levels[-1] - levels[0]):.1f}"

    line, gaps = [], []
    for first, run in stretches([point for point in points if point.day <= known_until]):
        if run[0].price is None:
            gaps.append((x(first), TOP, f"{max(WIDTH * len(run) / len(points), 2):.1f}", HEIGHT))
        else:
            line.append(f"M{x(first)} {y(run[0].price)}")
            line += (f"V{y(point.price or 0)}H{x(end)}" for end, point in enumerate(run, first + 1))
    firsts = [(position, point) for position, point in enumerate(points) if not point.place]
    labels = [
        (x(position), TOP + HEIGHT + 16, point.told() if point.place is None else f"{point.day:%d.%m}")
        for position, point in firsts[:: ceil(len(firsts) / MOST_LABELS)]
    ]
    return format_html(
        '<svg class="chart" xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1030 200" role="img" aria-label="{}" '
        'font-size="11" fill="#44535a">{}{}<path d="{}" fill="none" stroke="#0b5c63" stroke-width="1.2"/>{}</svg>',
        title,
        format_html_join("", '<rect class="gap" x="{}" y="{}" width="{}" height="{}" fill="#f6c9c5"/>', gaps),
        format_html_join(
            "",
            '<path d="M{0} {1}h{2}" stroke="#d5dde0"/>'
            '<text x="{0}" y="{1}" dx="-6" dy="4" text-anchor="end">{3}</text>',
            ((LEFT, y(level), WIDTH, show_number(level)) for level in levels),
        ),
        "".join(line),
        format_html_join("", '<text x="{}" y="{}">{}</text>', labels),
    )
