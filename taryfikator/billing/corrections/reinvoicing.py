"""An invoice to the wrong party is corrected to zero, and its days are invoiced anew to the right one.

Both documents are issued in one step, so the days never stand unbilled. The new one repeats the amounts.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from copy import copy
from datetime import date
from typing import Any

from django.db.models import Q

from taryfikator.billing.corrections.drafting import standing_lines, take_back
from taryfikator.billing.corrections.flagging import flag_changed_invoices, open_flags
from taryfikator.billing.corrections.models import Flag
from taryfikator.billing.documents.drafts import Draft, discard_drafts, store_drafts
from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.billing.documents.parties import as_it_is_now, tax_number_of
from taryfikator.billing.documents.pending_charges import PendingCharge
from taryfikator.billing.documents.snapshots import line_from_json
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.ksef.xml.sources import without_rows
from taryfikator.common.messages import Message, msg
from taryfikator.common.numbers import ZERO
from taryfikator.customers.models import Contract, Customer
from taryfikator.tariffs.models import Company

WRONG_PARTY = msg("These days are invoiced anew, with the right parties.")


def with_corrections(original: Document, path: str = "document") -> Q:
    return Q(**{path: original}) | Q(
        **{f"{path}__corrects": original, f"{path}__status": Document.Status.ISSUED}
    )


def standing_settlements(original: Document) -> list[Settlement]:
    rows = Settlement.objects.in_force().filter(with_corrections(original)).exclude(inputs={})
    return list(rows.prefetch_related("lines").order_by("contract", "start", "pk"))


def invoice_now(original: Document, contract_id: int) -> Document:
    """The original itself, or the one on which that contract's part of it was invoiced anew."""
    repeated = Settlement.objects.filter(
        contract=contract_id, corrects__document__corrects=original, document__corrects=None
    ).first()
    return invoice_now(repeated.document, contract_id) if repeated else original


def _key(line: Any, sign: int = 1) -> tuple[Any, ...]:
    return line.code, line.start, line.end, line.rate, sign * line.amount, line.vat_rate


def _not_withdrawn(lines: Sequence[Line]) -> list[Line]:
    withdrawn, left = Counter(_key(line, -1) for line in lines if line.withdrawn), []
    for line in lines:
        if not line.withdrawn:
            withdrawn[_key(line)] -= 1
            left += [line] * (withdrawn[_key(line)] < 0)
    return left


def standing_extras(original: Document) -> list[Line]:
    """What stands on it beside its settlements: set-offs and added charges. Of a forecast, all that stands."""
    lines = Line.objects.filter(with_corrections(original)).select_related("sets_off")
    return _not_withdrawn(list(lines if original.kind == Kind.FORECAST else lines.filter(settlement=None)))


def _extras_of(contract: Contract, lines: Iterable[Line]) -> list[Line]:
    forecasts = set(
        contract.settlements.filter(kind=Settlement.Kind.FORECAST).values_list("document", flat=True)
    )
    charges = PendingCharge.objects.filter(contract=contract).exclude(document=None)
    added, own = Counter(_key(line_from_json(line)) for charge in charges for line in charge.lines), []
    for line in lines:
        added[_key(line)] -= 1
        if line.sets_off_id in forecasts or (not line.sets_off_id and added[_key(line)] >= 0):
            own.append(line)
    return own


def invoice_anew(
    originals: Collection[Document],
    *,
    issuer: Company,
    customer: Customer,
    reason: Message,
    today: date,
    contract: Contract | None = None,
    user: Any = None,
) -> list[Document]:
    """Call it in a transaction, with the contracts locked. Given a contract, the others on a shared invoice stay.

    Forecasts are only corrected to zero: the invoice that settles their cycle bills those days in full.
    """
    flag_changed_invoices()
    forecasts = {one.pk: one for one in originals if one.kind == Kind.FORECAST}
    zeros, invoices = [], []
    for original in sorted(originals, key=lambda one: one.pk):
        if original.kind == Kind.FORECAST:
            continue
        settlements, extras = standing_settlements(original), standing_extras(original)
        if contract and any(one.contract_id != contract.pk for one in settlements):
            settlements = [one for one in settlements if one.contract_id == contract.pk]
            extras = _extras_of(contract, extras) if settlements else []
        forecasts |= {line.sets_off.pk: line.sets_off for line in extras if line.sets_off}
        zero, new = _to_zero(original, reason), _in_place_of(original, issuer, customer)
        for old in settlements:
            _repeat(new, old, take_back(zero, old, WRONG_PARTY))
        _withdraw(zero, extras)
        new.lines += (_copied(line, document=new.document) for line in extras if not line.sets_off_id)
        zeros.append(zero)
        invoices.append(new)
    for forecast in forecasts.values():
        zeros.append(_to_zero(forecast, reason))
        _withdraw(zeros[-1], standing_extras(forecast))
    zeros, invoices = ([draft for draft in drafts if draft.lines] for drafts in (zeros, invoices))

    corrected = [draft.document.corrects_id for draft in zeros]
    overtaken = Document.objects.filter(Q(corrects__in=corrected) | Q(lines__sets_off__in=corrected))
    discard_drafts(overtaken.filter(status=Document.Status.DRAFT).values_list("pk", flat=True))
    store_drafts(zeros)
    store_drafts(invoices)
    _pass_flags_on([one for draft in invoices for one in draft.settlements])
    # Apart, so that the new invoices take off what the corrections gave back.
    return [
        document
        for drafts in (zeros, invoices)
        for document in issue_documents([draft.document.pk for draft in drafts], today=today, user=user)
    ]


def _to_zero(original: Document, reason: Message) -> Draft:
    """Under the tax numbers that the original bore, even if they were the mistake."""
    draft, [filed] = Draft.correcting(original, reason), without_rows([original])
    for role in ("seller", "buyer"):
        if tax_number_of(party := getattr(filed.document, role)) != tax_number_of(
            getattr(draft.document, role)
        ):
            setattr(draft.document, role, party)
    return draft


def _in_place_of(original: Document, issuer: Company, customer: Customer) -> Draft:
    return Draft.between(
        issuer,
        customer,
        subject=msg("In place of invoice %(number)s", number=original.number),
        payment_days=original.payment_days,
        recipient=as_it_is_now(original.recipient) if customer.pk == original.customer_id else None,
    )


def _copied(row: Any, **values: Any) -> Any:
    new = copy(row)
    new.pk, new._state.adding = None, True
    for name, value in values.items():
        setattr(new, name, value)
    return new


def _repeat(draft: Draft, old: Settlement, emptied: Settlement) -> None:
    new = _copied(old, document=draft.document, corrects=emptied)
    draft.settlements.append(new)
    draft.lines += (_copied(line, document=draft.document, settlement=new) for line in standing_lines(old))


def _withdraw(draft: Draft, lines: Iterable[Line]) -> None:
    for line in lines:
        draft.withdraw([line])
        if line.vat is not None:
            draft.lines[-1].vat = ZERO - line.vat


def _pass_flags_on(repeated: Sequence[Settlement]) -> None:
    new_of = {one.corrects.corrects_id: one for one in repeated if one.corrects}
    Flag.objects.bulk_create(
        Flag(settlement=new_of[flag.settlement_id], cause=flag.cause, changed_at=flag.changed_at)
        for flag in open_flags().filter(settlement__in=list(new_of))
    )
