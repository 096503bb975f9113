"""A paragraph broken into lines where WeasyPrint would break it, and a line written into its slot."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from weasyprint.text.line_break import get_log_attrs

from taryfikator.common.typesetting.fonts import Glyph, font_of, shaped
from taryfikator.common.typesetting.layouts import Measure, Style
from taryfikator.common.typesetting.markup import LINE_BREAK, Paragraph, Run


class Line(NamedTuple):
    """Each of the `pieces` is a run's left edge, and the operators that show it."""

    text: str
    tags: frozenset[str]
    pieces: tuple[tuple[float, str], ...]
    unusual: frozenset[Glyph]

    def at(self, baseline: float) -> str:
        return "".join(f"1 0 0 -1 {left:.3f} {baseline:.3f} Tm {shown}\n" for left, shown in self.pieces)


@lru_cache(4000)
def lines_of(paragraph: Paragraph, measure: Measure) -> tuple[Line, ...]:
    return tuple(
        set_line(line, measure) for runs in _between_breaks(paragraph) for line in _wrap(runs, measure)
    )


def set_line(runs: Paragraph, measure: Measure) -> Line:
    styles = dict(measure.styles)
    parts = [(shaped(text, styles[tag].weight), styles[tag]) for tag, text in runs]
    spare = measure.width - sum(glyphs.width * style.size for glyphs, style in parts)
    left, pieces = measure.left + max(spare, 0) * measure.alignment, []
    for glyphs, style in parts:
        pieces.append((left, _show(glyphs.operand, style)))
        left += glyphs.width * style.size
    return Line(
        "".join(run.text for run in runs),
        frozenset(run.tag for run in runs),
        tuple(pieces),
        frozenset().union(*(glyphs.unusual for glyphs, _style in parts)),
    )


def _show(operand: str, style: Style) -> str:
    return f"{style.colour} rg /F{style.weight} {style.size:.3f} Tf {operand} TJ"


def _between_breaks(paragraph: Paragraph) -> Iterator[Paragraph]:
    """With spaces collapsed across the runs, and none at the start."""
    runs: list[Run] = []
    for tag, text in paragraph:
        if text == LINE_BREAK:
            yield tuple(runs)
            runs = []
        elif text := text.lstrip(" ") if not runs or runs[-1].text.endswith(" ") else text:
            runs.append(Run(tag, text))
    if runs:
        yield tuple(runs)


def _wrap(runs: Paragraph, measure: Measure) -> Iterator[Paragraph]:
    styles = dict(measure.styles)
    text = "".join(run.text for run in runs)
    start = 0

    def line_to(end: int) -> Paragraph:
        return _slice(runs, start, start + len(text[start:end].rstrip(" ")))

    def fits(end: int) -> bool:
        widths = (font_of(styles[tag].weight).width(part) * styles[tag].size for tag, part in line_to(end))
        return sum(widths) <= measure.width

    # Most fit on one line, whose glyphs are wanted next anyway.
    whole = line_to(len(text))
    if sum(shaped(part, styles[tag].weight).width * styles[tag].size for tag, part in whole) <= measure.width:
        yield whole
        return
    places = get_log_attrs(text, "pl")
    chances = [*(place for place in range(1, len(text)) if places[place].is_line_break), len(text)]
    while start < len(text):
        ends = [end for end in chances if end > start]
        end = max(takewhile(fits, ends), default=0)
        if not end:
            within_word = takewhile(fits, range(start + 1, ends[0]))
            end = max(within_word, default=start + 1) if measure.breaks_words else ends[0]
        yield line_to(end)
        start = end + text.startswith(" ", end)


def _slice(runs: Paragraph, start: int, end: int) -> Paragraph:
    kept = []
    for tag, text in runs:
        if part := text[max(start, 0) : max(end, 0)]:
            kept.append(Run(tag, part))
        start, end = start - len(text), end - len(text)
    return tuple(kept)
