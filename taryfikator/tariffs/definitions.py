"""Between a version's rows and the frozen value that rating takes."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from django.db import models as db
from django.db import transaction
from pydantic import BaseModel
from simple_history.utils import bulk_create_with_history

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.tariffs import models
from taryfikator.tariffs.files.tariff_file import TariffFile
from taryfikator.tariffs.rating import calendars, rates, tariff
from taryfikator.tariffs.rating.schema import parse

PARTS = ("decision", "tariff", "seasons", "price_sets", "calendars__windows", "groups", "rules", "rates")


def values_of(row: db.Model, shape: type[BaseModel]) -> dict[str, Any]:
    """The row's fields that the shape also has, without the empty ones."""
    values = ((name, getattr(row, name)) for name in _shared_names(type(row), shape))
    return {name: value for name, value in values if value is not None and value != ""}


@cache
def _shared_names(model: type[db.Model], shape: type[BaseModel]) -> list[str]:
    return [field.name for field in model._meta.concrete_fields if field.name in shape.model_fields]


def rate_of(row: models.Rate | models.StatutoryFigure) -> rates.Rate:
    shape = rates.Rate if isinstance(row, models.Rate) else rates.Figure
    return parse(shape, {"value": None} | values_of(row, shape))


def _window_values(row: models.ZoneWindow) -> dict[str, Any]:
    return values_of(row, calendars.Window) | {"days": row.weekdays or row.days}


def _window_row(window: calendars.Window, calendar: models.ZoneCalendar) -> models.ZoneWindow:
    listed = {} if isinstance(window.days, str) else {"days": "all", "weekdays": list(window.days)}
    return row_of(models.ZoneWindow, window, calendar=calendar, **listed)


def definition_of(version: models.TariffVersion) -> tariff.Version:
    db.prefetch_related_objects([version], *PARTS)
    parts = {
        "valid_to": version.approved_until,
        "scope": version.tariff.scope,
        "approval": version.decision and values_of(version.decision, tariff.Approval),
        "seasons": [values_of(row, tariff.Season) for row in version.seasons.all()],
        "price_sets": [values_of(row, tariff.PriceSet) for row in version.price_sets.all()],
        "calendars": [
            values_of(row, calendars.Calendar) | {"windows": list(map(_window_values, row.windows.all()))}
            for row in version.calendars.all()
        ],
        "groups": [values_of(row, tariff.Group) for row in version.groups.all()],
        "rules": [row.parameters | {"rule": row.rule, "clause": row.clause} for row in version.rules.all()],
        "rates": [rate_of(row) for row in version.rates.all()],
    }
    return parse(tariff.Version, values_of(version, tariff.Version) | parts)


def row_of(model: type[db.Model], value: BaseModel, **others: Any) -> Any:
    stored = value.model_dump(mode="json", exclude_defaults=True)
    fields = {}
    for field in model._meta.concrete_fields:
        if field.name in stored:
            fields[field.name] = (
                stored[field.name] if isinstance(field, db.JSONField) else getattr(value, field.name)
            )
    return model(**fields | others)


def check_code_is_free(slug: str, tariff_slug: str) -> None:
    """Versions and tariffs share their codes, since a quote may name either."""
    if (
        slug == tariff_slug
        or models.TariffVersion.objects.filter(slug__in=[slug, tariff_slug]).exists()
        or models.Tariff.objects.filter(slug=slug).exists()
    ):
        raise Refusal(
            "invalid_input", msg("The code %(slug)s is taken. Give the version a code of its own.", slug=slug)
        )


@transaction.atomic
def store_draft(file: TariffFile) -> models.TariffVersion:
    """A new draft version, with its company and tariff if they are new too."""
    definition = file.version
    check_code_is_free(definition.slug, file.tariff.slug)
    company, _ = models.Company.objects.get_or_create(slug=file.company.slug, defaults=dict(file.company))
    owner, _ = models.Tariff.objects.get_or_create(
        slug=file.tariff.slug, defaults=dict(file.tariff, company=company)
    )
    if (owner.company, owner.scope) != (company, file.tariff.scope):
        raise Refusal(
            "invalid_input",
            msg("Tariff %(slug)s already exists with another company or scope.", slug=owner.slug),
        )
    decision = None
    if definition.approval:
        approval = dict(definition.approval)
        decision = models.Decision.objects.filter(**approval).first() or models.Decision.objects.create(
            **approval
        )
    version = row_of(models.TariffVersion, definition, tariff=owner, decision=decision)
    version.save()
    store_contents(version, definition)
    return version


def store_contents(version: models.TariffVersion, definition: tariff.Version) -> None:
    def store(model: Any, values: Iterable[BaseModel], **owner: Any) -> None:
        bulk_create_with_history([row_of(model, value, **owner) for value in values], model)

    store(models.Season, definition.seasons, version=version)
    store(models.PriceSet, definition.price_sets, version=version)
    store(models.Group, definition.groups, version=version)
    store(models.Rate, definition.rates, version=version)
    for calendar in definition.calendars:
        row = row_of(models.ZoneCalendar, calendar, version=version)
        row.save()
        bulk_create_with_history([_window_row(window, row) for window in calendar.windows], models.ZoneWindow)
    rules = [
        row_of(
            models.Rule,
            rule,
            version=version,
            position=10 * position,
            parameters=rule.model_dump(mode="json", exclude={"rule", "clause"}, exclude_none=True),
        )
        for position, rule in enumerate(definition.rules, 1)
    ]
    bulk_create_with_history(rules, models.Rule)
