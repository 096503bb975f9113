from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.ledger.kept_accounts import KeptAccount
from taryfikator.billing.ledger.sheets import company_column, customer_numbered
from taryfikator.common.admin.base import HistoryAdmin
from taryfikator.common.admin.menu import Section
from taryfikator.common.errors import Refusal
from taryfikator.common.identifiers import clean_account
from taryfikator.common.messages import msg
from taryfikator.common.tables.admin import SheetAdmin
from taryfikator.common.tables.cells import to_code
from taryfikator.common.tables.model_rows import update_row
from taryfikator.common.tables.reading import Column
from taryfikator.common.tables.sheets import NEW, UNCHANGED, Sheet
from taryfikator.customers.sheets.contract_links import issuer_named


class KeptAccountSheet(Sheet):
    title = _("accounts from another system")
    identity = ("number",)

    def columns(self) -> list[Column]:
        return [
            Column(
                "customer",
                _("Customer number"),
                to_code,
                required=True,
                aliases=["nr klienta", "nr odbiorcy", "odbiorca"],
            ),
            Column(
                "number",
                _("Individual account"),
                lambda cell: clean_account(to_code(cell)),
                required=True,
                aliases=[
                    "rachunek",
                    "nr rachunku",
                    "numer rachunku",
                    "nr konta",
                    "konto",
                    "nrb",
                    "iban",
                    "account",
                ],
            ),
            company_column(),
        ]

    def store(self, values: dict[str, Any]) -> str:
        customer, issuer = customer_numbered(values["customer"]), issuer_named(values.get("company"))
        if known := KeptAccount.objects.filter(number=values["number"]).first():
            if (known.customer_id, known.issuer_id) == (customer.pk, issuer.pk):
                return UNCHANGED
            raise Refusal(
                "invalid_input", msg("This account belongs to %(customer)s.", customer=str(known.customer))
            )
        update_row(KeptAccount(customer=customer, issuer=issuer), {"number": values["number"]})
        return NEW

    def rows_of(self, queryset: Any) -> Iterator[dict[str, Any]]:
        rows = queryset.order_by("pk").values_list("customer__number", "number", "issuer__slug")
        return (dict(zip(("customer", "number", "company"), row, strict=True)) for row in rows.iterator())


@admin.register(KeptAccount)
class KeptAccountAdmin(SheetAdmin, HistoryAdmin):
    menu = (Section.SETTINGS, 43)
    sheet = KeptAccountSheet
    list_display = ("__str__", "customer", "issuer")
    list_select_related = ("customer", "issuer")
    ordering = ("-pk",)
    search_fields = ("number", "customer__search_text")
    autocomplete_fields = ("customer",)
