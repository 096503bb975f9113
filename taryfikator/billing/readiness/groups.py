"""Gaps as a page shows them: a group for each cause, and in it a row for each contract."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

from django import forms
from django.core.paginator import Page, Paginator
from django.http import QueryDict
from django.urls import reverse

from taryfikator.billing.readiness.blanks import ALIKE_FOR_MANY
from taryfikator.billing.readiness.causes import CAUSES, OTHER, Cause, Remedy, remedy_of
from taryfikator.billing.readiness.gaps import Gap
from taryfikator.common.plain_words import show_plainly
from taryfikator.customers.models import Contract

ROWS_ON_A_PAGE = 100


@dataclass
class Row:
    contract: Contract
    gaps: list[Gap]
    fields: list[forms.BoundField] = field(default_factory=list)

    @property
    def remedy(self) -> Remedy:
        return remedy_of(self.gaps[0])

    @property
    def group(self) -> str:
        """Where the terms were loaded anyway."""
        terms = getattr(self.contract, "loaded_terms", ())
        return next((row.group for row in reversed(terms) if row.valid_from <= self.gaps[0].period.start), "")

    @property
    def explained(self) -> list[Gap]:
        """Those that the labels of its fields do not tell."""
        return [
            gap
            for gap in self.gaps
            if (gap.cause == "missing_register" and not gap.unread)
            or (gap.cause == "quality_kwh" and "zones" not in gap.message.values)
        ]


@dataclass
class Group:
    code: str
    cause: Cause
    count: int
    page: Page
    rows: list[Row] = field(default_factory=list)
    for_all: forms.BoundField | None = None

    @property
    def sentences(self) -> list[tuple[str, Remedy]]:
        """Of a shared cause, each once."""
        return list(
            {show_plainly(gap.message): remedy_of(gap) for row in self.rows for gap in row.gaps}.items()
        )

    @property
    def place(self) -> Remedy | None:
        return self.cause.place and Remedy(str(self.cause.place[0]), reverse(self.cause.place[1]))

    @property
    def has_fields(self) -> bool:
        return any(row.fields for row in self.rows)

    @property
    def is_typed_in(self) -> bool:
        """Whether the page before a run has blanks for it."""
        readings = ("missing_reading", "missing_meter", "missing_register", "baseline_kwh", "ksef_buyer")
        return self.code in (*ALIKE_FOR_MANY, *readings, "quality_kwh")


def groups_of(
    counts: Mapping[str, int],
    ids_of: Callable[[str], Sequence[int]],
    gaps_of: Callable[[Collection[int]], Sequence[Gap]],
    asked: QueryDict,
    first_rows: int,
) -> list[Group]:
    """Every cause with its first rows, or the `page` of the one `cause` that is asked for."""
    chosen = asked.get("cause")
    codes = [code for code in dict.fromkeys([*CAUSES, *sorted(counts)]) if code and counts.get(code)]
    size, number = (ROWS_ON_A_PAGE, asked.get("page")) if chosen in codes else (first_rows, 1)
    groups = [
        Group(code, CAUSES.get(code, OTHER), counts[code], Paginator(ids_of(code), size).get_page(number))
        for code in ([chosen] if chosen and chosen in codes else codes)
    ]
    gaps = gaps_of({pk for group in groups for pk in group.page})
    for group in groups:
        shown, rows = set(group.page), dict[int, Row]()
        for gap in gaps:
            if gap.cause == group.code and gap.contract.pk in shown:
                rows.setdefault(gap.contract.pk, Row(gap.contract, [])).gaps.append(gap)
        group.rows = list(rows.values())
    return groups
