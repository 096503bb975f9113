"""The installation's tariffs and statutory figures, ready for rating."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

from django.db.models import OuterRef, Subquery

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.tariffs.definitions import definition_of, rate_of, values_of
from taryfikator.tariffs.models import StatutoryFigure, TariffVersion
from taryfikator.tariffs.models import Tariff as StoredTariff
from taryfikator.tariffs.rating.law import subscription_is_sellers
from taryfikator.tariffs.rating.quotes import unknown_tariff
from taryfikator.tariffs.rating.rates import RateTable
from taryfikator.tariffs.rating.tariff import Approval, Tariff, Version

QUOTABLE = (TariffVersion.Status.APPROVED, TariffVersion.Status.PUBLISHED)
MOST_REMEMBERED = 16
_remembered: dict[str, Any] = {}


def _parsed(rows: str, parse: Callable[[], Any]) -> Any:
    """Parsing takes far longer than reading, so a process remembers what the same rows gave."""
    if (found := _remembered.get(rows)) is None:
        if len(_remembered) >= MOST_REMEMBERED:
            _remembered.clear()
        found = _remembered[rows] = parse()
    return found


class StoredCatalogue:
    """Remembers what it has read, so make one for each request or chunk of work."""

    def __init__(self, statuses: Iterable[str] = QUOTABLE) -> None:
        self._quotable = TariffVersion.objects.filter(status__in=list(statuses))
        self._followed: dict[int, Tariff] = {}

    @cached_property
    def figures(self) -> RateTable:
        rows = StatutoryFigure.objects.all()
        return _parsed(str(list(rows.values_list())), lambda: RateTable(map(rate_of, rows)))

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
            published = tariff.versions.filter(status=TariffVersion.Status.PUBLISHED)
            saved = TariffVersion.history.filter(id=OuterRef("pk")).values("history_date")
            versions = published.select_related("decision").annotate(saved_at=Subquery(saved[:1]))
            if not versions:
                raise Refusal(
                    "outside_validity", msg("Tariff “%(name)s” has no published version.", name=tariff.name)
                )
            # A published version's parts are frozen, so its own row and its decision tell whether it is the same.
            key = [
                (
                    one.saved_at,
                    values_of(one, Version),
                    one.extended_to,
                    one.decision and values_of(one.decision, Approval),
                )
                for one in versions
            ]
            self._followed[tariff.pk] = _parsed(
                f"{tariff.scope} {key}", lambda: Tariff([definition_of(version) for version in versions])
            )
        return self._followed[tariff.pk]


def sellers_subscriptions() -> list[str]:
    """The codes of the published versions whose subscription belongs to the sale."""
    figures = StoredCatalogue().figures
    published = TariffVersion.objects.filter(status__in=TariffVersion.PUBLIC)
    return [
        slug
        for slug, scope, start in published.values_list("slug", "tariff__scope", "valid_from")
        if subscription_is_sellers(Version(slug=slug, name="", scope=scope, valid_from=start), figures)
    ]
