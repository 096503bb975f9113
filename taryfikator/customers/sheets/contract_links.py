"""What a contract's row refers to by name."""

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.tables.cells import spelling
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
    companies = list(Company.objects.order_by("slug"))
    issuers = [one for one in companies if one.issues_invoices]
    found = [one for one in _called(typed, companies) if one.issues_invoices] if typed else issuers
    if len(found) == 1:
        return found[0]
    if typed and issuers:
        text = msg(
            "“%(typed)s” does not name one company that issues invoices. Give the code, name or NIP of: %(known)s.",
            typed=typed,
            known="; ".join(f"{one.name} ({one.slug})" for one in issuers),
        )
    else:
        text = msg("Say which company issues the invoices, or set one up under Companies.")
    raise Refusal("invalid_input", text)


def _called(typed: str, companies: list[Company]) -> list[Company]:
    """What is written exactly comes first, as two companies may differ only in punctuation."""
    exact = [one for one in companies if typed.lower() == one.slug.lower() or typed == one.name]
    if exact or not (word := spelling(typed)):
        return exact
    return [
        one
        for one in companies
        if word in map(spelling, (one.slug, one.name, one.nip, one.nip and f"PL{one.nip}"))
    ]
