"""The only way from the register and its API to a version, so that neither can show an unpublished one."""

from collections.abc import Iterable
from datetime import date

from django.db.models import QuerySet

from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.models import TariffVersion


def published_versions() -> QuerySet[TariffVersion]:
    return public_versions().filter(status=TariffVersion.Status.PUBLISHED)


def public_versions() -> QuerySet[TariffVersion]:
    """With those that were withdrawn, or replaced by an erratum."""
    return (
        TariffVersion.objects.filter(status__in=TariffVersion.PUBLIC, publication__isnull=False)
        .select_related("tariff__company", "decision", "extension", "publication")
        .defer("publication__content")
        .prefetch_related("tariff__versions")
        .order_by(
            "tariff__company__sort_key", "tariff__company", "tariff__name", "tariff", "-valid_from", "-pk"
        )
    )


def published_catalogue() -> StoredCatalogue:
    return StoredCatalogue([TariffVersion.Status.PUBLISHED])


def in_force(versions: Iterable[TariffVersion], day: date) -> list[TariffVersion]:
    return [version for version in versions if version.state_on(day) == TariffVersion.State.IN_FORCE]
