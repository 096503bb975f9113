from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.customers.models import Customer


def choose_delivery(*, customer: Customer, by_email: bool) -> None:
    """The customer's history is the record of the consent."""
    if by_email and not customer.email:
        raise Refusal("invalid_input", msg("Documents by e-mail need an address."))
    if customer.by_email != by_email:
        customer.by_email = by_email
        customer.save(update_fields=["by_email"])
