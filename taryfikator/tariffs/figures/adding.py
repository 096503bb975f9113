"""Adding statutory figures. No row that is there is ever changed: a later one takes over from its first day."""

from collections.abc import Iterable, Sequence
from datetime import date

from django.db import transaction
from django.utils import timezone

from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.models import Mark
from taryfikator.common.messages import Message, join, msg, verbatim
from taryfikator.tariffs.definitions import rate_of, row_of
from taryfikator.tariffs.models import StatutoryFigure
from taryfikator.tariffs.rating.conditions import describe
from taryfikator.tariffs.rating.quality import calendar_of
from taryfikator.tariffs.rating.rates import Figure, Rate, RateTable
from taryfikator.tariffs.rating.vocabulary import ALL_DAY, QUALITY, RATE_NAMES, UNITS, ZONES, name_of

LOCK = "tariffs.figures"


@transaction.atomic
def add_figures(figures: Sequence[Figure]) -> int:
    """All or none. One that is already there is passed over, and the number added is given."""
    Mark.objects.select_for_update().get_or_create(name=LOCK, defaults={"at": timezone.now()})
    known, added = list(map(rate_of, StatutoryFigure.objects.all())), []
    for figure in figures:
        _check(figure)
        if (twin := twin_of(figure, known)) is None:
            known.append(figure)
            added.append(figure)
        elif _content(twin) != _content(figure):
            raise already_given(twin)
    _check_quality_hours(RateTable(known), added)
    for figure in added:
        row_of(StatutoryFigure, figure).save()
    return len(added)


def twin_of(figure: Rate, others: Iterable[Rate]) -> Rate | None:
    """One for the same customers from the same day, between which a bill could not choose."""

    def identity(one: Rate) -> tuple[object, ...]:
        when = {fact: set(value) if isinstance(value, tuple) else value for fact, value in one.when.items()}
        return one.charge, one.zone, when, one.valid_from, one.example

    return next((other for other in others if identity(other) == identity(figure)), None)


def already_given(twin: Rate) -> Refusal:
    text = msg(
        "%(name)s is already entered otherwise, as %(value)s. If that is wrong, correct it in the list of figures.",
        name=label_of(twin),
        value=join([verbatim(twin.value), UNITS[twin.unit]], " / "),
    )
    return Refusal("invalid_input", text)


def label_of(figure: Rate) -> Message:
    details = [
        name_of(figure.zone, ZONES) if figure.zone else None,
        describe(figure.when) if figure.when else None,
        msg("from %(limit)s", limit=figure.valid_from) if figure.valid_from else None,
    ]
    return join([figure.name, *filter(None, details)], ", ")


def _content(figure: Rate) -> tuple[object, ...]:
    return figure.value, figure.unit, figure.valid_to, getattr(figure, "windows", ())


def _check(figure: Figure) -> None:
    if figure.charge not in RATE_NAMES:
        reason = msg("is not a known figure")
    elif figure.value is None:
        reason = msg("has no value")
    elif figure.group or figure.gross:
        reason = msg("cannot name a tariff group, or include VAT")
    elif (figure.zone or figure.windows) and (figure.charge != QUALITY or not figure.zone):
        reason = msg("cannot have a zone or hours: only a zone of the quality rate has")
    else:
        return
    raise Refusal("invalid_input", join([label_of(figure), reason], ": "))


def _check_quality_hours(table: RateTable, added: Sequence[Figure]) -> None:
    """On each day that the new zones touch, every hour must lie in one zone."""
    new = [figure for figure in added if figure.zone not in ("", ALL_DAY)]
    days = {day for day in (*table.change_days, date.min) if any(figure.in_force(day) for figure in new)}
    for day in sorted(days):
        zones = {row.zone for row in table.rows_of(QUALITY) if row.in_force(day)}
        for voltage in ("low", "medium", "high"):
            rows = (table.find(QUALITY, day, {"voltage": voltage}, zone=zone) for zone in sorted(zones))
            calendar = calendar_of([row for row in rows if row])
            if calendar and calendar.has_gaps:
                text = msg(
                    "From %(day)s some hours are in no quality zone. A zone with no hours takes all others.",
                    day=day,
                )
                raise Refusal("invalid_input", text)
