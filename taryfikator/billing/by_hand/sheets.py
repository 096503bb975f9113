from collections.abc import Iterator
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.by_hand.forms import UNIT_CHOICES
from taryfikator.billing.by_hand.models import WrittenInvoice
from taryfikator.billing.by_hand.writing import WrittenLine, lines_of, write_invoice
from taryfikator.billing.items.models import Vat
from taryfikator.billing.items.sheets import priced_columns
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import Period
from taryfikator.common.tables.cells import to_code, to_date, to_text
from taryfikator.common.tables.model_columns import column_for
from taryfikator.common.tables.model_rows import named_row
from taryfikator.common.tables.reading import Column, one_of
from taryfikator.common.tables.sheets import NEW, UNCHANGED, UPDATED, Sheet
from taryfikator.customers.models import Contract, Customer, Recipient
from taryfikator.customers.sheets.contract_links import issuer_named

LONGEST = {"name": 250, "exemption": 250, "subject": 200}


class WrittenSheet(Sheet):
    """A row for each line. Rows with the same parties, days and subject make one draft."""

    title = _("invoices written by hand")
    identity = ("customer", "recipient", "issuer", "start", "end", "subject", "name")

    def columns(self) -> list[Column]:
        units = ", ".join(str(label) for _code, label in UNIT_CHOICES)
        return [
            Column(
                "customer", _("Customer number"), to_code, required=True, aliases=["nr klienta", "klient"]
            ),
            Column("start", _("Day of the sale"), to_date, required=True, aliases=["data", "od"]),
            Column("end", _("Last day of the period"), to_date, aliases=["do"]),
            *priced_columns(),
            Column("unit", _("Unit"), one_of(UNIT_CHOICES), hint=units),
            Column("subject", capfirst(_("subject")), to_text),
            Column("recipient", capfirst(_("recipient")), to_text, hint=_("Its name.")),
            column_for(
                Contract, "issuer", hint=_("Its code. Not needed if only one company issues invoices.")
            ),
        ]

    def store(self, values: dict[str, Any]) -> str:
        for name, most in LONGEST.items():
            if len(values.get(name) or "") > most:
                text = msg(
                    "“%(value)s…” is longer than %(count)s characters.", value=values[name][:30], count=most
                )
                raise Refusal("invalid_input", text)
        customer = named_row(Customer, values["customer"], number=values["customer"])
        typed, subject = values.get("recipient"), values.get("subject") or ""
        recipient = named_row(customer.recipients, typed, name=typed) if typed else None
        issuer, line = issuer_named(values.get("issuer")), WrittenLine.given(values)
        days = Period(values["start"], values.get("end") or values["start"])
        alike = WrittenInvoice.objects.filter(
            kind="invoice", issuer=issuer, customer=customer, start=days.start, end=days.end
        )
        known = next((one for one in alike.order_by("-pk") if _is_for(one, subject, recipient)), None)
        lines = lines_of(known) if known else []
        if line in lines:
            return UNCHANGED
        if known and known.is_issued:
            text = msg(
                "%(number)s is already issued for these days. Correct it, or give another subject.",
                number=known.number,
            )
            raise Refusal("invalid_input", text)
        is_new = all(one.name != line.name for one in lines)
        write_invoice(
            issuer=issuer,
            customer=customer,
            recipient=recipient,
            days=days,
            subject=subject,
            lines=[*lines, line] if is_new else [line if one.name == line.name else one for one in lines],
            payment_days=known.payment_days if known else None,
            replaces=known,
        )
        return NEW if is_new else UPDATED

    def rows_of(self, queryset: Any) -> Iterator[dict[str, Any]]:
        """Invoices as they were written. Their corrections are in the sales register."""
        invoices = queryset.filter(kind="invoice").select_related("customer", "issuer")
        for invoice in invoices.prefetch_related("lines").iterator(chunk_size=500):
            head = {
                "customer": invoice.customer.number,
                "issuer": invoice.issuer.slug,
                "recipient": invoice.recipient and invoice.recipient["name"],
                "subject": str(invoice.subject or ""),
                "start": invoice.start,
                "end": invoice.end,
            }
            for line in map(WrittenLine.of, invoice.lines.all()):
                labels = {"vat": str(Vat(line.vat).label), "unit": str(dict(UNIT_CHOICES)[line.unit])}
                yield head | line._asdict() | labels


def _is_for(invoice: WrittenInvoice, subject: str, recipient: Recipient | None) -> bool:
    named = invoice.recipient and invoice.recipient["id"]
    return (str(invoice.subject or ""), named) == (subject, recipient and recipient.pk)
