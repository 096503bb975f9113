"""What a contract's row refers to by name."""

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.tables.model_rows import named_row
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.models import Company, Tariff


def group_named(typed: str, tariff: Tariff, catalogue: StoredCatalogue) -> str:
    codes = (group.code for version in catalogue.followed(tariff).versions for group in version.groups)
    return next((code for code in codes if code.lower() == typed.lower()), typed)


def tariff_named(typed: str) -> Tariff:
    return named_row(Tariff, typed, slug=typed.lower(), name=typed)


def issuer_named(typed: str | None) -> Company:
    """By its code, name or NIP, which may be left out where only one company issues invoices."""
    if typed:
        company = named_row(Company, typed, slug__iexact=typed, name=typed, nip=typed)
        if not company.issues_invoices:
            raise Refusal("invalid_input", msg("Give the code of a company that issues invoices."))
        return company
    issuers = Company.objects.filter(issues_invoices=True)[:2]
    if len(issuers) != 1:
        raise Refusal(
            "invalid_input", msg("Say which company issues the invoices, or set one up under Companies.")
        )
    return issuers[0]
