"""Putting the bundled tariffs and figures into the database."""

from datetime import date
from typing import Any, cast

from django.db import DEFAULT_DB_ALIAS, transaction
from simple_history.utils import bulk_create_with_history

from taryfikator.common.schema_state import is_migrated
from taryfikator.tariffs.bundled import bundled_figures, bundled_tariffs
from taryfikator.tariffs.definitions import row_of, store_draft
from taryfikator.tariffs.files.tariff_file import TariffFile
from taryfikator.tariffs.models import Decision, StatutoryFigure, TariffVersion
from taryfikator.tariffs.publishing import freeze

# What the bundled decisions say beyond a tariff file's `approval`.
DECISION_TERMS: dict[str, dict[str, Any]] = {
    "rze-2001": {"approved_until": date(2002, 6, 30)},
    "ruda-plaza-2008": {"approved_months": 12},
}


@transaction.atomic
def install_bundled() -> tuple[int, int]:
    """Adds the versions and figures that are not there yet, and counts both. What a clerk entered stays."""
    present = set(TariffVersion.objects.values_list("slug", flat=True))
    versions = [install(file) for slug, file in bundled_tariffs().items() if slug not in present]
    return len(versions), install_figures()


def install(file: TariffFile) -> TariffVersion:
    """A version that has been through its procedure elsewhere. With no first day, it waits for one."""
    version = store_draft(file)
    if terms := DECISION_TERMS.get(version.slug):
        for name, value in terms.items():
            setattr(version.decision, name, value)
        cast(Decision, version.decision).save()
    if version.valid_from:
        freeze(version, file.version)
    else:
        version.status = TariffVersion.Status.APPROVED
        version.save()
    return version


def install_figures() -> int:
    def key(figure: StatutoryFigure) -> tuple[object, ...]:
        when = sorted(figure.when.items(), key=lambda item: item[0])
        return figure.charge, figure.zone, figure.valid_from, when

    # Its history too, so that a figure which a clerk changed or removed does not come back.
    known = [key(figure) for figure in StatutoryFigure.history.all()]
    rows = [row for figure in bundled_figures() if key(row := row_of(StatutoryFigure, figure)) not in known]
    bulk_create_with_history(rows, StatutoryFigure)
    return len(rows)


def keep_figures_in_step(using: str = DEFAULT_DB_ALIAS, **signal: Any) -> None:
    """After `migrate`, so that no upgrade bills without the law that came with it."""
    if is_migrated(using) and StatutoryFigure.objects.exists():
        install_figures()
