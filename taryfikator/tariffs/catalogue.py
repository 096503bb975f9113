"""The installation's tariffs and statutory figures, ready for rating."""

from collections.abc import Iterable
from functools import cached_property

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.tariffs.definitions import definition_of, rate_of
from taryfikator.tariffs.models import StatutoryFigure, TariffVersion
from taryfikator.tariffs.models import Tariff as StoredTariff
from taryfikator.tariffs.rating.quotes import unknown_tariff
from taryfikator.tariffs.rating.rates import RateTable
from taryfikator.tariffs.rating.tariff import Tariff

QUOTABLE = (TariffVersion.Status.APPROVED, TariffVersion.Status.PUBLISHED)


class StoredCatalogue:
    """Remembers what it has read, so make one for each request or chunk of work."""

    def __init__(self, statuses: Iterable[str] = QUOTABLE) -> None:
        self._quotable = TariffVersion.objects.filter(status__in=list(statuses))
        self._followed: dict[int, Tariff] = {}

    @cached_property
    def figures(self) -> RateTable:
        return RateTable(map(rate_of, StatutoryFigure.objects.all()))

    def tariff(self, slug: str) -> Tariff:
        if version := self._quotable.filter(slug=slug).first():
            return Tariff([definition_of(version)])
        if tariff := StoredTariff.objects.filter(
            slug=slug, versions__status=TariffVersion.Status.PUBLISHED
        ).first():
            return self.followed(tariff)
        raise unknown_tariff(slug, self._quotable.values_list("slug", flat=True))

    def followed(self, tariff: StoredTariff) -> Tariff:
        """The published versions, which are what a contract is billed under."""
        if tariff.pk not in self._followed:
            versions = tariff.versions.filter(status=TariffVersion.Status.PUBLISHED)
            if not versions:
                raise Refusal(
                    "outside_validity", msg("Tariff “%(name)s” has no published version.", name=tariff.name)
                )
            self._followed[tariff.pk] = Tariff([definition_of(version) for version in versions])
        return self._followed[tariff.pk]
