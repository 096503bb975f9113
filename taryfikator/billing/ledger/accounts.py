"""A customer's standing with each company that bills them."""

from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q, QuerySet

from taryfikator.billing.ledger.account_numbers import individual_accounts
from taryfikator.billing.ledger.balances import OpenItem, open_items_of, total_of
from taryfikator.customers.models import Customer
from taryfikator.tariffs.models import Company


class Account(NamedTuple):
    issuer: Company
    balance: Decimal
    items: list[OpenItem]
    pay_to: str


def issuers_for(customer: Customer) -> QuerySet[Company]:
    """For a customer with no contract and no entries yet, all that issue invoices."""
    own = Company.objects.filter(
        Q(pk__in=customer.contracts.values("issuer")) | Q(pk__in=customer.ledger_entries.values("issuer"))
    )
    return own if own.exists() else Company.objects.filter(issues_invoices=True)


def accounts_of(customer: Customer) -> list[Account]:
    items, individual = open_items_of(customer), individual_accounts([customer.pk])
    accounts = []
    for issuer in issuers_for(customer):
        own = [item for item in items if item.entry.issuer_id == issuer.pk]
        pay_to = individual(customer.pk, issuer.pk) or issuer.bank_account
        accounts.append(Account(issuer, total_of(own), own, pay_to))
    return accounts
