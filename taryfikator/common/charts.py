"""Bar charts as SVG, for pages and PDFs alike."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from taryfikator.common.translation import show_number

SLOT, BAR, TALLEST, TOP = 40, 26, 64, 14


class Bar(NamedTuple):
    label: str
    value: Decimal | int | None
    highlighted: bool = False


def bar_chart(bars: Sequence[Bar], *, title: str) -> SafeString:
    """A bar with no value is shown as a dash, not as zero."""
    largest = max((bar.value or 0 for bar in bars), default=0) or 1
    shapes = []
    for position, bar in enumerate(bars):
        height = max(round(TALLEST * (bar.value or 0) / largest), 0)
        middle, top = position * SLOT + SLOT // 2, TOP + TALLEST - height
        colour = "#0b5c63" if bar.highlighted else "#a9cfd1"
        value = "–" if bar.value is None else show_number(bar.value)
        shapes.append(
            (middle - BAR // 2, top, BAR, height, colour, middle, top - 3, value, middle, bar.label)
        )
    return format_html(
        '<svg class="chart" xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {} 92" role="img" aria-label="{}" '
        'font-family="Document, sans-serif" font-size="9" text-anchor="middle" fill="#44535a">{}</svg>',
        len(bars) * SLOT,
        title,
        format_html_join(
            "",
            '<rect x="{}" y="{}" width="{}" height="{}" fill="{}"/><text x="{}" y="{}">{}</text>'
            '<text x="{}" y="89">{}</text>',
            shapes,
        ),
    )
