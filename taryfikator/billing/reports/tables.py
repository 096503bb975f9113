"""A report is a table, shown on screen or written as XLSX."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext as _


class Table(NamedTuple):
    """The columns in `summed` get a total."""

    headings: Sequence[Any]
    rows: Iterable[Sequence[Any]]
    summed: Iterable[int] = ()

    def with_totals(self) -> Iterator[Sequence[Any]]:
        totals: dict[int, Decimal | int] = dict.fromkeys(self.summed, 0)
        for row in self.rows:
            for place in totals:
                totals[place] += 0 if row[place] is None else row[place]
            yield row
        if totals:
            yield [_("Total"), *(totals.get(place) for place in range(1, len(self.headings)))]
