"""A customer's individual account: check digits, the company's prefix, and the customer's id."""

from collections.abc import Callable, Collection

from django.db.models import Q
from stdnum import iban

from taryfikator.billing.ledger.kept_accounts import KeptAccount
from taryfikator.billing.ledger.models import AccountPrefix
from taryfikator.common.bulk import among

LENGTH = 24


def current_prefixes() -> dict[int, str]:
    """By company's id."""
    return dict(AccountPrefix.objects.order_by("pk").values_list("issuer", "digits"))


def account_number(prefix: str, customer_id: int) -> str:
    digits = prefix + str(customer_id).zfill(LENGTH - len(prefix))
    return iban.calc_check_digits(f"PL00{digits}") + digits


def individual_accounts(customer_ids: Collection[int]) -> Callable[[int, int], str | None]:
    """Gives a customer's account with a company, by their ids: the one that they kept, or else one of ours."""
    prefixes = current_prefixes()
    ours = {
        (pk, issuer): account_number(prefix, pk) for pk in customer_ids for issuer, prefix in prefixes.items()
    }
    rows = KeptAccount.objects.filter(Q(customer__in=among(customer_ids)) | Q(number__in=ours.values()))
    kept = list(rows.order_by("pk").values_list("customer", "issuer", "number"))
    # Under a prefix that the other system used too, ours may be the very number that someone else kept.
    taken = {number for *_, number in kept}
    accounts = {key: number for key, number in ours.items() if number not in taken}
    accounts |= {(customer, issuer): number for customer, issuer, number in kept}
    return lambda customer_id, issuer_id: accounts.get((customer_id, issuer_id))


def customer_id_in(account: str, prefix: str) -> int | None:
    """From a whole number, or from only the customer's part of it, which is all that some banks report."""
    if not (account.isascii() and account.isdigit()):
        return None
    if len(account) == LENGTH - len(prefix):
        return int(account)
    if len(account) == LENGTH + 2 and account[2:].startswith(prefix):
        return int(account[2 + len(prefix) :])
    return None
