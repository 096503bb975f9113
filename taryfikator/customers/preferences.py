from collections.abc import Mapping
from datetime import date
from typing import Any

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.customers.models import Customer
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.rating.law import law_on


def choose_delivery(*, customer: Customer, by_email: bool) -> None:
    """The customer's history is the record of the consent."""
    if by_email and not customer.email:
        raise Refusal("invalid_input", msg("Documents by e-mail need an address."))
    if customer.by_email != by_email:
        customer.by_email = by_email
        customer.save(update_fields=["by_email"])


def email_is_the_default(today: date) -> bool:
    """For a new customer. Earlier ones stay on paper until they agree."""
    return bool(law_on(StoredCatalogue().figures, "electronic_correspondence", today))


def with_usual_delivery(values: Mapping[str, Any], today: date) -> dict[str, Any]:
    """A new customer's details, of which nobody said how documents are to go."""
    if values.get("email") and email_is_the_default(today):
        return with_email_by_default(values)
    return dict(values)


def with_email_by_default(values: Mapping[str, Any]) -> dict[str, Any]:
    is_unsaid = values.get("email") and values.get("by_email") is None
    return {**values, "by_email": True} if is_unsaid else dict(values)
