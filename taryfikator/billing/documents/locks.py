"""The lock that is taken before any of a contract's documents is touched."""

from django.db.models import QuerySet

from taryfikator.customers.models import Contract


def lock_contracts(contracts: QuerySet[Contract]) -> None:
    """Two runs at once take turns over a contract, and the second finds it billed."""
    list(contracts.select_for_update(no_key=True, of=["self"]).order_by("pk").values_list("pk"))
