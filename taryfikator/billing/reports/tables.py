"""A report is a table, shown on screen or written as a file."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.tables.writing import Worksheet, write_csv, write_workbook

MOST_ROWS_IN_A_SHEET = 1_048_575


class Table(NamedTuple):
    """The columns in `summed` get a total. The notices are for whoever asked, and are not in the file."""

    headings: Sequence[Any]
    rows: Iterable[Sequence[Any]]
    summed: Iterable[int] = ()
    notices: Sequence[str] = ()

    @property
    def titles(self) -> list[str]:
        return [capfirst(str(heading)) for heading in self.headings]

    def as_workbook(self, title: str) -> bytes:
        def rows() -> Iterator[Sequence[Any]]:
            for place, row in enumerate(self.with_totals()):
                if place == MOST_ROWS_IN_A_SHEET:
                    raise Refusal("invalid_input", msg("This has more rows than a worksheet holds."))
                yield row

        return write_workbook(Worksheet(title, self.titles, rows()))

    def as_csv(self) -> bytes:
        """For another program to import, so it has no row of totals."""
        return write_csv(self.titles, self.rows)

    def with_totals(self) -> Iterator[Sequence[Any]]:
        totals: dict[int, Decimal | int] = dict.fromkeys(self.summed, 0)
        for row in self.rows:
            for place in totals:
                totals[place] += 0 if row[place] is None else row[place]
            yield row
        if totals:
            yield [_("Total"), *(totals.get(place) for place in range(1, len(self.headings)))]
