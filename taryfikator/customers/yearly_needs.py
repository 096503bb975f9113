"""What this installation's own contracts will need of a year's figures."""

from datetime import date
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q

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
        followed |= Q(
            Exists(
                running.filter(**{role: OuterRef("pk")}).exclude(tariff_changes__valid_from__lte=days.start)
            )
        )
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
    sells = Q(sales_tariff__isnull=False) | Q(
        tariff_changes__sales_tariff__isnull=False, tariff_changes__valid_from__lte=last_year.end
    )
    sold = Contract.objects.filter(sells, issuer=OuterRef("pk"), start__lte=last_year.end)
    mixes = {mix.company_id: mix for mix in FuelMix.objects.filter(year=year - 1)}
    sellers = Company.objects.filter(Exists(sold.exclude(end__lt=last_year.start)))
    return [SellersDuty(company, mixes.get(company.pk), due_on) for company in sellers]
