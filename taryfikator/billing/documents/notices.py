"""What the law has a seller tell with an invoice, as it stands on the day of issue."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from taryfikator.billing.documents.models import Document
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.models import Company, FuelMix
from taryfikator.tariffs.rating.law import law_on

NOTICES = ("forecast_notice", "household_summary", "seller_information")


def set_notices(documents: Sequence[Document], today: date) -> None:
    """Which of them a document prints depends on what its settlements show."""
    figures = StoredCatalogue().figures
    in_force = [code for code in NOTICES if law_on(figures, code, today)]
    companies = Company.objects.filter(pk__in={document.issuer_id for document in documents})
    by_issuer = {company.pk: _notices(company, in_force, today) for company in companies}
    for document in documents:
        document.notices = by_issuer[document.issuer_id] if document.is_invoice else {}


def _notices(company: Company, in_force: list[str], today: date) -> dict[str, Any]:
    notices: dict[str, Any] = {"laws": in_force}
    if "seller_information" in in_force:
        if company.information_place:
            notices["place"] = company.information_place
        # Until the new one is out, the one before it stands.
        if mix := company.fuel_mixes.filter(year__range=(today.year - 2, today.year - 1)).first():
            shares = {source: getattr(mix, source) for source in FuelMix.SOURCES}
            notices["fuel_mix"] = [
                mix.year,
                [[source, f"{share:f}"] for source, share in shares.items() if share],
            ]
    return notices
