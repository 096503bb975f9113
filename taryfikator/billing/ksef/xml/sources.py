"""All that an invoice's XML is made from, read for many documents in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Q

from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.billing.documents.parties import tax_number_of
from taryfikator.billing.ksef.models import KsefSubmission
from taryfikator.common.messages import Message, msg

EARLIEST_DAY = date(2006, 1, 1)


class Cited(NamedTuple):
    """An earlier invoice that the XML names."""

    document: Document
    submission: KsefSubmission | None
    # The KSeF number of one that another system sent.
    number_from_outside: str = ""

    @property
    def ksef_number(self) -> str:
        return self.submission.number if self.submission else self.number_from_outside


@dataclass
class Source:
    document: Document
    lines: Sequence[Line]
    settlements: Sequence[Settlement]
    submission: KsefSubmission | None = None
    original: Cited | None = None
    advances: list[Cited] = field(default_factory=list)
    gross_before: Decimal | None = None

    @property
    def kind(self) -> str:
        """Money taken for energy is no advance (VAT act, art. 106b(1)(4)), so a forecast is a plain invoice."""
        first = self.original.document if self.original else self.document
        kind = "ZAL" if first.kind == Kind.ADVANCE else "ROZ" if self.advances else "VAT"
        return kind if self.original is None else "KOR" if kind == "VAT" else f"KOR_{kind}"

    @property
    def awaited(self) -> Document | None:
        """An invoice whose KSeF number this one must cite, and which has none yet."""
        cited = filter(None, [self.original, *self.advances])
        return next((one.document for one in cited if one.submission and one.submission.is_unfinished), None)


# `is_consumer`, turned round, for a query of documents.
TO_BUSINESSES = ~Q(buyer__kind="person", buyer__nip="") | (Q(buyer__has_key="tax_id") & ~Q(buyer__tax_id=""))


def is_consumer(buyer: dict[str, Any]) -> bool:
    return buyer["kind"] == "person" and not (buyer["nip"] or buyer.get("tax_id"))


def why_no_xml(document: Document) -> Message | None:
    if not document.is_invoice:
        return msg("A note is not an invoice, so KSeF does not take it.")
    if document.by_vat_rate and all(rate is None for rate, _, _ in document.by_vat_rate):
        return msg("Nothing on it is subject to VAT, so KSeF does not take it.")
    if document.start < EARLIEST_DAY:
        return msg("KSeF takes no dates before %(day)s.", day=EARLIEST_DAY)
    return None


def load_sources(documents: Sequence[Document]) -> list[Source]:
    ids = [document.pk for document in documents]
    lines, settlements = defaultdict(list), defaultdict(list)
    for line in Line.objects.filter(document__in=ids).defer("explanation", "clause"):
        lines[line.document_id].append(line)
    for settlement in Settlement.objects.filter(document__in=ids).defer("inputs"):
        settlements[settlement.document_id].append(settlement)
    return completed([Source(one, lines[one.pk], settlements[one.pk]) for one in documents])


def completed(sources: list[Source]) -> list[Source]:
    """Adds what they cite. Drafts that correct and set off nothing cost no query."""
    originals = {one.document.corrects_id for one in sources if one.document.corrects_id}
    set_off: dict[int | None, list[int]] = defaultdict(list)
    taken_back = Line.objects.filter(document__in=originals, sets_off__kind=Kind.ADVANCE)
    for original, advance in taken_back.values_list("document", "sets_off"):
        set_off[original].append(advance)
    named = [
        set_off[one.document.corrects_id] or [line.sets_off_id for line in one.lines if line.sets_off_id]
        for one in sources
    ]
    ids = originals.union(*named)
    issued = [one.document.pk for one in sources if one.document.is_issued]
    submissions = {
        one.document_id: one for one in KsefSubmission.objects.filter(document__in=[*ids, *issued])
    }
    cited = {
        one.pk: Cited(as_filed(one, submissions.get(one.pk)), submissions.get(one.pk))
        for one in Document.objects.filter(pk__in=ids)
    }
    corrections = Document.objects.filter(corrects__in=originals, status=Document.Status.ISSUED)
    changes = defaultdict(list)
    for original, pk, gross in corrections.values_list("corrects", "pk", "gross"):
        changes[original].append((pk, gross))

    for source, its_named in zip(sources, named, strict=True):
        document = source.document
        source.advances = [
            cited[pk] for pk in dict.fromkeys(its_named) if cited[pk].document.kind == Kind.ADVANCE
        ]
        if document.corrects_id:
            source.original = cited[document.corrects_id]
            source.gross_before = source.original.document.gross + sum(
                gross for pk, gross in changes[document.corrects_id] if not document.pk or pk < document.pk
            )
        source.submission = submissions.get(document.pk)
        source.document = as_filed(document, source.submission, source.original)
        if old := document.outside_invoice:
            parties = {"seller": source.document.seller, "buyer": source.document.buyer}
            stand_in = Document(number=old.number, issued_on=old.issued_on, **parties)
            source.original = Cited(stand_in, None, old.ksef_number)
    return sources


def without_rows(documents: Iterable[Document]) -> list[Source]:
    """Enough to know their parties and originals, but not to write their XML."""
    return completed([Source(document, (), ()) for document in documents])


def as_filed(
    document: Document, submission: KsefSubmission | None, original: Cited | None = None
) -> Document:
    """With the parties that its XML and its PDF name."""
    parties = dict(submission.parties or {}) if submission else {}
    # A correction cannot change a NIP. A wrong one is mended by correcting to zero, under that same NIP.
    for role in ("seller", "buyer") if original else ():
        assert original
        first = getattr(original.document, role)
        if tax_number_of(first) != tax_number_of(parties.get(role, getattr(document, role))):
            parties[role] = first
    if parties:
        document = copy(document)
        for role, party in parties.items():
            setattr(document, role, party)
    return document
