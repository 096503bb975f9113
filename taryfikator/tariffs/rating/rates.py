"""Rates and statutory figures, and the choice of the one that applies."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.periods import DAY
from taryfikator.tariffs.rating.calendars import Times
from taryfikator.tariffs.rating.conditions import Conditions, Facts, describe, undecided_facts
from taryfikator.tariffs.rating.schema import Clause, Code, Day, Frozen, Invalid, Number, Text
from taryfikator.tariffs.rating.vocabulary import FACTS, LAWS, QUALITY, RATE_NAMES, Unit, name_of

FACTS_FROM_USAGE = frozenset({"annual_kwh", "utilisation"})


class Rate(Frozen):
    """One value of a tariff, or a statutory figure. No value means that it is known to be missing."""

    charge: Code
    group: Code | Literal[""] = ""
    zone: Code | Literal[""] = ""
    when: Conditions = {}
    valid_from: Day | None = None
    valid_to: Day | None = None
    value: Number | None
    unit: Unit
    clause: Clause
    gross: bool | None = None
    unconfirmed: bool = False
    example: bool = False
    note: Text = ""

    @model_validator(mode="after")
    def _dates_in_order(self) -> Self:
        if self.valid_from and self.valid_to and self.valid_to < self.valid_from:
            raise Invalid(msg("valid_to is before valid_from"))
        return self

    @property
    def price(self) -> Decimal:
        if self.value is None:
            raise Refusal(
                "missing_rate",
                msg("%(name)s has no value in point %(clause)s.", name=self.name, clause=self.clause),
            )
        return self.value

    @property
    def name(self) -> Message:
        return name_of(self.charge, RATE_NAMES)

    def in_force(self, day: date) -> bool:
        return (self.valid_from or day) <= day <= (self.valid_to or day)

    @cached_property
    def specificity(self) -> int:
        return len(self.when) + bool(self.group) + bool(self.zone)

    @cached_property
    def reason(self) -> Message:
        """Why this row was chosen."""
        parts = [msg("group %(group)s", group=self.group) if self.group else msg("all groups")]
        if self.when:
            parts.append(describe(self.when))
        if self.valid_from:
            parts.append(msg("from %(limit)s", limit=self.valid_from))
        if self.valid_to:
            parts.append(msg("until %(day)s", day=self.valid_to))
        return msg("Rate for: %(conditions)s.", conditions=join(parts, "; "))


class Figure(Rate):
    """A statutory figure. A zone of the quality rate gives its `windows`; one with none has all other hours."""

    windows: Annotated[tuple[Times, ...], Field(max_length=24)] = ()

    @property
    def recency(self) -> tuple[date, bool]:
        """Of two that fit, the later applies, so that a new figure leaves the row of the old one alone."""
        return self.valid_from or date.min, not self.example


class RateTable:
    def __init__(self, rates: Iterable[Rate]) -> None:
        self.rates = tuple(rates)
        self._rows: dict[tuple[str, str], list[Rate]] = defaultdict(list)
        for rate in self.rates:
            self._rows[rate.charge, rate.group].append(rate)
        self.change_days = frozenset(
            day
            for rate in self.rates
            if rate.charge not in LAWS or rate.charge == "subscription_ended"
            for day in (rate.valid_from, rate.valid_to and rate.valid_to + DAY)
            if day
        )

    def rows_of(self, charge: str, group: str = "") -> Sequence[Rate]:
        return self._rows.get((charge, group), ())

    def find(self, charge: str, day: date, facts: Facts, *, group: str = "", zone: str = "") -> Rate | None:
        """The row that fits and names the most conditions."""
        if charge == QUALITY:
            # As everywhere, a point that names no voltage is on the low one.
            facts = {"voltage": "low", **facts}
        rows = self._rows.get((charge, ""), [])
        if group:
            rows = self._rows.get((charge, group), []) + rows
        fitting = [
            (rate, unknown)
            for rate in rows
            if rate.zone in ("", zone)
            and rate.in_force(day)
            and (unknown := undecided_facts(rate.when, facts)) is not None
        ]
        if not fitting:
            return None
        most = max(rate.specificity for rate, _ in fitting)
        best = [(rate, unknown) for rate, unknown in fitting if rate.specificity == most]
        for rate, unknown in best:
            if unknown:
                raise _needs_fact(rate, unknown[0])
        tied = [rate for rate, _ in best]
        if len(tied) > 1 and len(figures := [one for one in tied if isinstance(one, Figure)]) == len(tied):
            latest = max(figure.recency for figure in figures)
            tied = [figure for figure in figures if figure.recency == latest]
        if len(tied) > 1:
            raise _ambiguous(tied, day)
        return tied[0]

    def figure(self, code: str, day: date, **facts: object) -> Rate:
        """A statutory figure, which has to be there."""
        figure = self.find(code, day, facts)
        if figure is None or figure.value is None:
            raise missing_figure(name_of(code, RATE_NAMES), day)
        return figure


def missing_figure(name: Message, day: date) -> Refusal:
    text = msg(
        "The statutory figure “%(name)s” is missing for %(day)s. Add it under statutory figures.",
        name=name,
        day=day,
    )
    return Refusal("missing_rate", text, "missing_figure")


def _needs_fact(rate: Rate, fact: str) -> Refusal:
    return Refusal(
        "incomplete_usage" if fact in FACTS_FROM_USAGE else "invalid_input",
        msg(
            "%(name)s depends on a value that is not given: %(fact)s (%(code)s).",
            name=rate.name,
            fact=FACTS[fact][0],
            code=fact,
        ),
        fact,
    )


def _ambiguous(rates: Sequence[Rate], day: date) -> Refusal:
    return Refusal(
        "missing_rate",
        msg(
            "%(name)s has several rates that apply on %(day)s (%(clauses)s). Narrow their dates or conditions.",
            name=rates[0].name,
            day=day,
            clauses=", ".join(rate.clause for rate in rates),
        ),
    )
