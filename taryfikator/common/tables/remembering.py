"""What a clerk said of a table's columns, kept for the next file with the same headings."""

from collections.abc import Mapping
from typing import Any

from django.db.models import QuerySet

from taryfikator.common.tables.headings import Headings
from taryfikator.common.tables.models import ColumnMapping


def mappings_for(purpose: str) -> QuerySet[ColumnMapping]:
    return ColumnMapping.objects.filter(purpose=purpose)


def remembered(purpose: str, headings: Headings) -> ColumnMapping | None:
    return mappings_for(purpose).filter(fingerprint=headings.fingerprint).first()


def remember(*, purpose: str, headings: Headings, places: Mapping[str, int], **options: Any) -> None:
    ColumnMapping.objects.update_or_create(
        purpose=purpose, fingerprint=headings.fingerprint, defaults={"places": places, "options": options}
    )
