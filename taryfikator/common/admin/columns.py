"""Columns of a list. A row's page shows the same badges by its title, and the same amounts as its figures."""

from collections.abc import Callable, Mapping
from typing import Any, Literal

from django.contrib import admin
from django.db import models
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext

from taryfikator.common.translation import show_money

# Done or in force; to be acted on; wrong or late; under way; over or of no account.
Tone = Literal["good", "waiting", "urgent", "busy", "quiet"]
Column = Callable[[Any], str]


def badge(text: object, tone: Tone = "quiet") -> str:
    return format_html('<span class="badge {}">{}</span>', tone, text)


def state_column(label: Any, state_of: Callable[[Any], tuple[object, Tone]], ordering: Any = None) -> Column:
    """A badge for a state that is worked out from the row."""

    @admin.display(description=label, ordering=ordering)
    def state(row: models.Model) -> str:
        text, tone = state_of(row)
        return badge(text, tone) if text else ""

    state.is_state = True  # type: ignore[attr-defined]
    return state


def badge_column(field: str, label: Any, tones: Mapping[Any, Tone]) -> Column:
    """A badge for a field with choices. A value with no tone is grey."""

    def state_of(row: models.Model) -> tuple[object, Tone]:
        return getattr(row, f"get_{field}_display")(), tones.get(getattr(row, field), "quiet")

    return state_column(label, state_of, field)


def money_column(field: str, label: Any) -> Column:
    @admin.display(description=label, ordering=field)
    def money(row: models.Model) -> str:
        amount = getattr(row, field)
        return "" if amount is None else format_html('<span class="amount">{}</span>', show_money(amount))

    money.money_field = field  # type: ignore[attr-defined]
    return money


def withdrawal_column(field: str = "withdrawn_on", withdrawn: Any = None) -> Column:
    """For rows that stand until the day in that field."""

    def state_of(row: models.Model) -> tuple[object, Tone]:
        return (withdrawn or _("withdrawn"), "quiet") if getattr(row, field) else (_("in force"), "good")

    return state_column(_("state"), state_of, field)


def period_column(first: str, last: str) -> Column:
    """For rows that hold from one day to another, or with no end."""

    def state_of(row: models.Model) -> tuple[object, Tone]:
        today, start, end = timezone.localdate(), getattr(row, first), getattr(row, last)
        if end and end < today:
            return pgettext("period", "over"), "quiet"
        return (pgettext("period", "to come"), "busy") if start > today else (_("in force"), "good")

    return state_column(_("state"), state_of)
