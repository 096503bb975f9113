"""A customer's individual account: check digits, the company's prefix, and the customer's id."""

from stdnum import iban

from taryfikator.billing.ledger.models import AccountPrefix

LENGTH = 24


def current_prefixes() -> dict[int, str]:
    """By company's id."""
    return dict(AccountPrefix.objects.order_by("pk").values_list("issuer", "digits"))


def account_number(prefix: str, customer_id: int) -> str:
    digits = prefix + str(customer_id).zfill(LENGTH - len(prefix))
    return iban.calc_check_digits(f"PL00{digits}") + digits


def customer_id_in(account: str, prefix: str) -> int | None:
    """From a whole number, or from only the customer's part of it, which is all that some banks report."""
    if not (account.isascii() and account.isdigit()):
        return None
    if len(account) == LENGTH - len(prefix):
        return int(account)
    if len(account) == LENGTH + 2 and account[2:].startswith(prefix):
        return int(account[2 + len(prefix) :])
    return None
