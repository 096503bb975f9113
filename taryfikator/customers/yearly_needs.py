"""What this installation's own contracts will need of a year's figures."""

from datetime import date
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery

from taryfikator.customers.models import Contract, TariffChange
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.figures.needs import Standing, standings, year_of
from taryfikator.tariffs.models import Company, FuelMix, Tariff, TariffVersion
from taryfikator.tariffs.rating.law import law_on
from taryfikator.tariffs.rating.tariff import Version


class SellersDuty(NamedTuple):
    """What a seller's invoices must tell from `due_on`: last year's fuel mix, and where to read more."""

    company: Company
    mix: FuelMix | None
    due_on: date


def standings_of(year: int, catalogue: StoredCatalogue) -> list[Standing]:
    return standings(year, catalogue.figures, _versions_in_use(year, catalogue))


def _named_by(contracts: QuerySet[Contract], link: str) -> Q:
    """An ordered range makes the planner use the link's index. With `Exists`, it reads all contracts for each miss."""
    column = f"{link}_id"
    own = contracts.filter(**{f"{column}__gte": OuterRef("pk"), f"{column}__lte": OuterRef("pk")})
    return Q(pk=Subquery(own.order_by(column).values(column)[:1]))


def _versions_in_use(year: int, catalogue: StoredCatalogue) -> list[Version]:
    """A tariff that runs out before the year may yet be extended, so its last version counts."""
    days = year_of(year)
    running = Contract.objects.exclude(end__lt=days.start)
    later = TariffChange.objects.filter(
        contract=OuterRef("contract"), valid_from__gt=OuterRef("valid_from"), valid_from__lte=days.start
    )
    changes = TariffChange.objects.filter(~Exists(later), contract__in=running)
    followed = Q(company__issues_invoices=True)
    for role in ("sales_tariff", "distribution_tariff"):
        followed |= _named_by(running.exclude(tariff_changes__valid_from__lte=days.start), role)
        followed |= Q(Exists(changes.filter(**{role: OuterRef("pk")})))
    published = TariffVersion.objects.filter(tariff=OuterRef("pk"), status=TariffVersion.Status.PUBLISHED)
    versions = []
    for row in Tariff.objects.filter(followed, Exists(published)):
        tariff = catalogue.followed(row)
        in_force = [version for part in days.cut(tariff.change_days) if (version := tariff.find(part.start))]
        versions += in_force or [
            one for one in tariff.versions[-1:] if (one.valid_from or date.min) < days.end
        ]
    return versions


def sellers_duties(year: int, catalogue: StoredCatalogue) -> list[SellersDuty]:
    due_on = date(year, 3, 31)
    if not law_on(catalogue.figures, "seller_information", due_on):
        return []
    last_year = year_of(year - 1)
    changes = TariffChange.objects.filter(sales_tariff__isnull=False, valid_from__lte=last_year.end)
    sells = Q(sales_tariff__isnull=False) | Q(pk__in=changes.values("contract"))
    sold = Contract.objects.filter(sells, start__lte=last_year.end).exclude(end__lt=last_year.start)
    mixes = {mix.company_id: mix for mix in FuelMix.objects.filter(year=year - 1)}
    sellers = Company.objects.filter(_named_by(sold, "issuer"))
    return [SellersDuty(company, mixes.get(company.pk), due_on) for company in sellers]
