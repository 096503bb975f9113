"""Putting right who an invoice names: the buyer's data, or the buyer, company or point of a whole contract."""

from collections.abc import Collection, Iterator
from datetime import date
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Q

from taryfikator.billing.corrections.reinvoicing import invoice_anew, standing_extras, standing_settlements
from taryfikator.billing.documents.drafts import Draft, discard_drafts, store_drafts
from taryfikator.billing.documents.kinds import INVOICES, Kind
from taryfikator.billing.documents.locks import lock_contracts
from taryfikator.billing.documents.models import Document
from taryfikator.billing.documents.parties import Party, tax_number_of
from taryfikator.billing.documents.snapshots import ADDRESS, buyer_of
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.ksef.xml.sources import without_rows
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg, verbatim
from taryfikator.common.tables.model_rows import update_row
from taryfikator.customers.amending.dated_terms import locked
from taryfikator.customers.models import Contract, Customer, DeliveryPoint
from taryfikator.tariffs.models import Company

ISSUED = Document.Status.ISSUED


class Misnamed(NamedTuple):
    """An invoice, with the buyer that it names after its corrections. `anew` is for what no correction may change."""

    original: Document
    buyer: Party
    anew: bool


def standing_invoices(contract: Contract) -> list[Document]:
    """The originals on which something of the contract still stands billed, forecasts included."""
    own = contract.settlements.filter(document__status=ISSUED).values("document")
    rows = Document.objects.filter(Q(pk__in=own) | Q(lines__sets_off__in=own), status=ISSUED, corrects=None)

    def stands(original: Document) -> bool:
        if settlements := standing_settlements(original):
            return any(one.contract_id == contract.pk for one in settlements)
        return bool(standing_extras(original))

    return list(filter(stands, rows.distinct().select_related("customer", "issuer").order_by("pk")))


def sets_off_anothers_forecast(original: Document) -> bool:
    forecasts = filter(None, (line.sets_off for line in standing_extras(original)))
    return any(
        (one.customer_id, one.issuer_id) != (original.customer_id, original.issuer_id) for one in forecasts
    )


@transaction.atomic
def put_contract_right(
    *,
    contract: Contract,
    customer: Customer,
    issuer: Company,
    point: DeliveryPoint,
    reason: str,
    today: date,
    user: Any = None,
) -> list[Document]:
    """For what was wrong from the first day. Payments stay with whoever made them.

    Invoices to another party are issued anew. Another point flags them, to be corrected from its readings.
    """
    contract = locked(contract)
    wrong = [
        one
        for one in standing_invoices(contract)
        if (one.customer_id, one.issuer_id) != (customer.pk, issuer.pk) or sets_off_anothers_forecast(one)
    ]
    values: dict[str, Any] = {"customer": customer, "issuer": issuer, "point": point}
    if not wrong and all(getattr(contract, name) == value for name, value in values.items()):
        raise Refusal("invalid_input", msg("This would change nothing."), "unchanged")
    if customer.pk != contract.customer_id:
        values["recipient"] = None
    discard_drafts(contract.settlements.filter(document__status="draft").values_list("document", flat=True))
    contract.edit_checks, contract._change_reason = [], reason[:100]  # type: ignore[attr-defined]
    update_row(contract, values)
    parties: dict[str, Any] = {"issuer": issuer, "customer": customer, "contract": contract}
    return invoice_anew(wrong, **parties, reason=verbatim(reason), today=today, user=user)


def misnamed_invoices(customer: Customer) -> Iterator[Misnamed]:
    """Those that give the buyer's name, address or tax number otherwise than the customer's record does now."""
    now, named = buyer_of(customer), dict[int, Party]()
    documents = list(customer.documents.filter(status=ISSUED, kind__in=INVOICES).order_by("pk"))
    for source in without_rows(documents):
        named[source.document.corrects_id or source.document.pk] = source.document.buyer
    others = Document.objects.exclude(customer=customer).filter(set_off_by__document__customer=customer)
    crossed = set(others.values_list("set_off_by__document", flat=True))
    for original in (one for one in documents if one.kind != Kind.CORRECTION):
        buyer = named[original.pk]
        anew = tax_number_of(buyer) != tax_number_of(now) or (
            original.pk in crossed and sets_off_anothers_forecast(original)
        )
        differs = any(buyer.get(name) != now.get(name) for name in (*ADDRESS, "country"))
        if (anew or differs) and (standing_settlements(original) or standing_extras(original)):
            yield Misnamed(original, buyer, anew)


@transaction.atomic
def correct_buyers_data(
    *, customer: Customer, invoices: Collection[int], reason: str, today: date, user: Any = None
) -> list[Document]:
    """Issues corrections that give those invoices the customer's present data. First mend the customer's record."""
    lock_contracts(Contract.objects.filter(pk__in=customer.documents.values("settlements__contract")))
    list(customer.documents.filter(pk__in=invoices).select_for_update(no_key=True).order_by("pk"))
    chosen = [one for one in misnamed_invoices(customer) if one.original.pk in invoices]
    if not chosen:
        raise Refusal("invalid_input", msg("This would change nothing."), "unchanged")
    anew, issued = [one.original for one in chosen if one.anew], []
    for original in anew:
        _check_can_be_issued_anew(original, anew)
    for issuer in dict.fromkeys(one.issuer for one in anew):
        own = [one for one in anew if one.issuer == issuer]
        issued += invoice_anew(
            own, issuer=issuer, customer=customer, reason=verbatim(reason), today=today, user=user
        )
    drafts = [Draft.correcting_parties(one.original, verbatim(reason)) for one in chosen if not one.anew]
    waiting = Document.objects.filter(corrects__in=[one.document.corrects for one in drafts], status="draft")
    if draft := waiting.select_related("corrects").first():
        text = msg(
            "A correction of %(number)s waits as a draft. Issue or discard it first.",
            number=draft.earlier[0].number,
        )
        raise Refusal("invalid_input", text)
    store_drafts(drafts)
    return issued + issue_documents([one.document.pk for one in drafts], today=today, user=user)


def _check_can_be_issued_anew(original: Document, together: Collection[Document]) -> None:
    if not (original.settlements.exists() or original.lines.filter(sets_off__kind=Kind.FORECAST).exists()):
        text = msg(
            "%(number)s is not for energy. Correct it to zero on its own page, and invoice it again where it was made.",
            number=original.number,
        )
        raise Refusal("invalid_input", text)
    line = original.set_off_by.filter(document__status=ISSUED).select_related("document").first()
    if line and line.document not in together:
        text = msg(
            "%(number)s is set off by %(other)s. Choose both.",
            number=original.number,
            other=line.document.number,
        )
        raise Refusal("invalid_input", text)
