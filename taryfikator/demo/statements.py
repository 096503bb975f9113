"""Made-up bank statements, in mBank's dialect of MT940."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from taryfikator.billing.bank.statements import Movement
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.billing.ledger.transfers import BankTransfer
from taryfikator.common.numbers import ZERO
from taryfikator.customers.models import Customer
from taryfikator.demo.tariffs import OPERATOR, made_up_account
from taryfikator.tariffs.models import Company

PREFIX = "999000001234"


def statement_file(operator: Company, day: date, movements: Sequence[Movement]) -> bytes:
    def figure(amount: Decimal) -> str:
        return f"{amount:f}".replace(".", ",")

    with_balances = BankTransfer.objects.filter(issuer=operator).exclude(closing=None).order_by("pk")
    opening = with_balances.values_list("closing", flat=True).last() or ZERO
    rows = [
        ":20:POKAZOWY",
        f":25:PL{operator.bank_account}",
        f":28C:{day:%j}/1",
        f":60F:C{day:%y%m%d}PLN{figure(opening)}",
    ]
    for place, one in enumerate(movements, 1):
        individual = f" ID IPH: XX{one.paid_to};" if one.paid_to else ""
        rows += [
            f":61:{one.day:%y%m%d%m%d}CN{figure(one.amount)}NTRFNONREF//MB{day:%y%m%d}{place:06}",
            f":86:911 PRZELEW POKAZOWY;{individual} Z RACH.: {one.party_account};",
            f"OD: {one.party}; TYT.: {one.title}",
        ]
    rows.append(f":62F:C{day:%y%m%d}PLN{figure(opening + sum(one.amount for one in movements))}")
    return "\r\n".join([*rows, "-", ""]).encode("iso8859-2", "replace")


def transfer_from(customer: Customer, amount: Decimal, day: date) -> Movement:
    """To their individual account."""
    account = made_up_account(f"99911111{customer.pk:016}")
    return Movement(day, amount, customer.name.upper(), "ZA PRĄD", account, f"{customer.pk:012}")


def payment_of(debt: LedgerEntry, day: date) -> Movement:
    """Some pay to their individual account, and the others mangle the invoice's number."""
    transfer = transfer_from(debt.customer, debt.remaining, day)
    if debt.customer_id % 2:
        return transfer
    return transfer._replace(title=debt.reference.replace("/", " ").lower(), paid_to="")


def todays_statement(today: date) -> bytes:
    """It pays the newest unpaid invoices, and has one transfer that nobody can place."""
    operator = Company.objects.get(slug=OPERATOR)
    debts = LedgerEntry.objects.filter(issuer=operator, remaining__gt=0).select_related("customer")
    # Whoever's transfer waits to be explained has paid already.
    waiting = set(
        BankTransfer.objects.filter(issuer=operator, state="waiting").values_list("amount", flat=True)
    )
    movements = [payment_of(debt, today) for debt in debts.exclude(remaining__in=waiting).order_by("-pk")[:8]]
    stranger = Movement(today, Decimal("150.00"), "JAN NIEZNANY", "ZA ŚWIATŁO", made_up_account("9" * 24))
    return statement_file(operator, today, [*movements, stranger])
