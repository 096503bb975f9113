from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.ledger.entries import record_opening_balance
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.tables.cells import to_code, to_date, to_money
from taryfikator.common.tables.reading import Column
from taryfikator.common.tables.sheets import NEW, UNCHANGED, Sheet
from taryfikator.customers.models import Customer
from taryfikator.customers.sheets.clues import CUSTOMER_CLUES
from taryfikator.customers.sheets.contract_links import issuer_named


def customer_numbered(number: str) -> Customer:
    """An anonymised customer takes no new data."""
    customer = Customer.objects.filter(number=number, anonymised_on=None).first()
    if customer is None:
        raise Refusal("invalid_input", msg("No customer has the number %(number)s.", number=number))
    return customer


def company_column() -> Column:
    hint = _("Its name or NIP will do too. Needed only if several companies issue invoices.")
    return Column("company", _("Company's code"), to_code, aliases=["firma"], hint=hint)


class OpeningBalanceSheet(Sheet):
    title = _("opening balances")
    identity = ("customer", "company", "reference")

    def columns(self) -> list[Column]:
        return [
            Column(
                key="customer",
                label=_("Customer number"),
                parse=to_code,
                required=True,
                aliases=["nr klienta", "nr odbiorcy", "odbiorca"],
                clues=[*CUSTOMER_CLUES["number"]["clues"], "kontrahent", "platnik", "klient"],
            ),
            Column(
                key="amount",
                label=_("Balance"),
                parse=to_money,
                required=True,
                aliases=["pozostało", "do zapłaty", "pozostało do zapłaty", "zaległość", "kwota"],
                hint=_("A debt is positive, and an overpayment negative."),
            ),
            Column(key="day", label=_("As at"), parse=to_date, required=True, aliases=["data", "date"]),
            Column(
                key="due_on",
                label=_("Due date"),
                parse=to_date,
                aliases=["termin"],
                hint=_("Interest runs from it. If empty, the day of the balance."),
            ),
            Column(
                key="reference",
                label=_("Document number"),
                parse=to_code,
                aliases=["faktura", "nr faktury", "dokument"],
                hint=_("With numbers, a customer can have a row for each unpaid invoice."),
            ),
            company_column(),
        ]

    def store(self, values: dict[str, Any]) -> str:
        customer, issuer = customer_numbered(values["customer"]), issuer_named(values.get("company"))
        if values["day"] > timezone.localdate():
            raise Refusal("invalid_input", msg("A balance cannot be dated in the future."))
        entry = values["amount"] and record_opening_balance(
            customer=customer,
            issuer=issuer,
            amount=values["amount"],
            day=values["day"],
            due_on=values.get("due_on") or values["day"],
            reference=values.get("reference") or "",
        )
        return NEW if entry else UNCHANGED
