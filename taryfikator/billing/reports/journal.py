"""The ledger's entries as postings on the company's own accounts. Each entry balances by itself."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.billing.documents.kinds import INVOICES, Kind
from taryfikator.billing.documents.models import Document, Line
from taryfikator.billing.documents.parties import tax_number_of
from taryfikator.billing.documents.snapshots import buyer_of
from taryfikator.billing.ledger.models import LedgerEntry, Refund
from taryfikator.billing.ledger.transfers import BankTransfer
from taryfikator.billing.reports.models import AccountingSettings
from taryfikator.billing.reports.sales import LEVIES, net_by
from taryfikator.billing.reports.tables import Table
from taryfikator.common.numbers import ZERO
from taryfikator.common.periods import Period
from taryfikator.tariffs.catalogue import sellers_subscriptions
from taryfikator.tariffs.models import Company
from taryfikator.tariffs.rating.law import is_sale
from taryfikator.tariffs.rating.other_items import OTHER_ITEM

AT_ONCE = 1000
Entry = LedgerEntry.Kind
# The values are fields of the settings.
BY_ENTRY: dict[str, str] = {
    Entry.PAYMENT: "other_payments",
    Entry.REFUND: "other_payments",
    Entry.WRITE_OFF: "write_offs",
    Entry.WRITE_BACK: "write_offs",
    Entry.OPENING: "opening",
    Entry.DEPOSIT: "deposits",
    Entry.DEPOSIT_REFUND: "deposits",
}
BY_LINE = {
    "set_off": "prepayments",
    "interest": "interest",
    "excise": "excise",
    OTHER_ITEM: "other_sales",
} | dict.fromkeys(LEVIES, "levies")


class Posting(NamedTuple):
    """A positive amount is a debit. `purpose` is a field of the settings."""

    entry: LedgerEntry
    purpose: str
    amount: Decimal


def postings(issuer: Company, days: Period) -> Iterator[Posting]:
    booked = LedgerEntry.objects.filter(issuer=issuer, booked_on__range=days).order_by("booked_on", "pk")
    ids, sellers = list(booked.values_list("pk", flat=True)), sellers_subscriptions()
    for first in range(0, len(ids), AT_ONCE):
        some = booked.filter(pk__in=ids[first : first + AT_ONCE])
        entries = list(some.select_related("customer", "document", "reverses"))
        revenue = _revenue([one.document for one in entries if one.document], sellers)
        banked = _through_the_bank([one.reverses_id or one.pk for one in entries])
        for entry in entries:
            origin = entry.reverses or entry
            if entry.document:
                credits = revenue[entry.document.pk] | {"vat": entry.document.vat}
            else:
                credits = {"bank" if origin.pk in banked else BY_ENTRY[origin.kind]: entry.amount}
            yield Posting(entry, "receivables", entry.amount)
            yield from (Posting(entry, purpose, -amount) for purpose, amount in credits.items() if amount)


def _through_the_bank(entries: Sequence[int]) -> set[int]:
    transfers = BankTransfer.objects.filter(payments__in=entries).values_list("payments", flat=True)
    refunds = Refund.objects.filter(entry__in=entries).exclude(account="").values_list("entry", flat=True)
    return {*transfers, *refunds}


def _revenue(documents: Sequence[Document], sellers: Container[str]) -> dict[int, dict[str, Decimal]]:
    """Each document's net, by purpose."""
    originals = Document.objects.filter(pk__in={one.corrects_id for one in documents})
    corrected = dict(originals.values_list("pk", "kind"))
    kinds = {one.pk: corrected[one.corrects_id] if one.corrects_id else one.kind for one in documents}
    revenue: dict[int, dict[str, Decimal]] = {pk: defaultdict(lambda: ZERO) for pk in kinds}
    sums = net_by(Line.objects.filter(document__in=kinds), "document", "code", "tariff", "settlement__kind")
    for (pk, code, version, settled), (_quantity, net) in sums.items():
        if kinds[pk] in (Kind.FORECAST, Kind.ADVANCE):
            purpose = "prepayments"
        elif kinds[pk] not in INVOICES:
            purpose = "interest" if kinds[pk] == Kind.INTEREST_NOTE else "other_income"
        elif code in BY_LINE:
            purpose = BY_LINE[code]
        else:
            purpose = (
                "energy" if is_sale(code, version, sellers) else "distribution" if settled else "other_sales"
            )
        revenue[pk][purpose] += net
    for document in documents:
        parts = revenue[document.pk] = dict(sorted(revenue[document.pk].items()))
        # Taking VAT out of gross prices part by part may leave a grosz. A set-off must stay exact.
        if left := document.net - sum(parts.values()):
            largest = max(parts, key=lambda purpose: (purpose != "prepayments", abs(parts[purpose])))
            parts[largest] += left
    return revenue


def _sides(amount: Decimal) -> tuple[Decimal, Decimal]:
    return (amount, ZERO) if amount > 0 else (ZERO, abs(amount))


def journal(issuer: Company, days: Period, by_account: bool = False) -> Table:
    settings = AccountingSettings.of(issuer)
    names = {field.name: str(getattr(field, "verbose_name", "")) for field in settings._meta.fields}
    notices = (
        []
        if settings.pk
        else [_("These are usual account numbers. Set your own in the settings for the accountant.")]
    )
    accounted = (
        (one, getattr(settings, one.purpose).replace("{customer}", one.entry.customer.number))
        for one in postings(issuer, days)
    )
    amounts = [_("account"), _("The account is for"), _("Debit (Wn)"), _("Credit (Ma)")]
    if by_account:
        totals: dict[tuple[str, str], list[Decimal]] = defaultdict(lambda: [ZERO, ZERO])
        for posting, account in accounted:
            totals[account, names[posting.purpose]][posting.amount < 0] += abs(posting.amount)
        return Table(amounts, [[*key, *sides] for key, sides in sorted(totals.items())], [2, 3], notices)

    def rows() -> Iterator[list[Any]]:
        last, details = None, list[Any]()
        for (entry, purpose, amount), account in accounted:
            if entry is not last:
                last, details = entry, _details(entry)
            number = (entry.reverses or entry).reference
            yield [entry.booked_on, str(entry.pk), number, account, names[purpose], *_sides(amount), *details]

    headings = [_("booked on"), _("ledger entry"), _("number"), *amounts, _("kind"), _("due on")]
    headings += [_("customer number"), _("customer"), _("NIP"), _("description")]
    return Table(headings, rows(), [5, 6], notices)


def _details(entry: LedgerEntry) -> list[Any]:
    document, customer = entry.document, entry.customer
    party = document.buyer if document else buyer_of(customer)
    return [
        capfirst((document or entry).get_kind_display()),
        entry.due_on if document else None,
        customer.number,
        party["name"],
        "".join(tax_number_of(party)),
        entry.note,
    ]
