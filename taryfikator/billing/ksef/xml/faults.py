"""Finding what KSeF would refuse, while the invoice is still a draft."""

from collections.abc import Sequence
from typing import Any

from taryfikator.billing.documents.models import Document
from taryfikator.billing.ksef.xml.fa3 import write_invoice
from taryfikator.billing.ksef.xml.markup import FORBIDDEN
from taryfikator.billing.ksef.xml.schema import first_error_in
from taryfikator.billing.ksef.xml.sources import Source, is_consumer, load_sources, why_no_xml
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg

MOST_BYTES = 1_000_000
# For the number, dates and balance that a draft does not have yet.
DRAFT_MARGIN = 2_000
NEEDED = {"name": msg("name"), "street": msg("street and number"), "city": msg("city")}


def check_buyer(buyer: dict[str, Any]) -> None:
    """Of an original invoice."""
    _check_party(buyer, "ksef_buyer", needs_nip=not is_consumer(buyer))


def checked_xml(source: Source) -> str:
    document = source.document
    _check_party(document.seller, "ksef_seller", needs_nip=True)
    # A correction keeps its original's NIP, so it could not be mended if that had none.
    _check_party(document.buyer, "ksef_buyer", needs_nip=not (is_consumer(document.buyer) or source.original))
    if document.recipient:
        _check_party(document.recipient, "ksef_buyer", needs_nip=False)
    xml = write_invoice(source)
    if len(xml.encode()) > MOST_BYTES - (0 if document.is_issued else DRAFT_MARGIN):
        text = msg("The invoice is larger than the 1 MB that KSeF takes. Put fewer delivery points on it.")
        raise Refusal("invalid_input", text, "ksef")
    if error := first_error_in(xml):
        path, value = error
        cause = {"Podmiot1": "ksef_seller", "Podmiot2": "ksef_buyer"}.get(path.partition("/")[0], "ksef")
        text = msg("KSeF would not take “%(value)s” in the field %(field)s.", value=value[:80], field=path)
        raise Refusal("invalid_input", text, cause)
    return xml


def _check_party(party: dict[str, Any], cause: str, *, needs_nip: bool) -> None:
    def refusal(text: Message, field: str = "") -> Refusal:
        return Refusal("invalid_input", text, cause, about=field)

    for name, label in NEEDED.items():
        value = party[name]
        if not value.strip():
            raise refusal(
                msg("%(name)s: an invoice needs the field “%(field)s”.", name=_name(party), field=label), name
            )
        if not value.isprintable() and (found := FORBIDDEN.search(value)):
            raise refusal(
                msg(
                    "%(name)s: the field “%(field)s” holds a hidden character (%(code)s) that KSeF refuses. "
                    "Type it again.",
                    name=_name(party),
                    field=label,
                    code=f"U+{ord(found[0]):04X}",
                )
            )
    if needs_nip and not (party["nip"] or party.get("tax_id")):
        raise refusal(
            msg("%(name)s: an invoice needs the field “%(field)s”.", name=_name(party), field="NIP"), "nip"
        )


def _name(party: dict[str, Any]) -> str:
    return FORBIDDEN.sub("", party["name"]).strip() or party.get("number", "")


def fault_of(source: Source) -> Refusal | None:
    if why_no_xml(source.document) is None:
        try:
            checked_xml(source)
        except Refusal as refusal:
            return refusal
    return None


def faults_of(documents: Sequence[Document]) -> list[tuple[Document, Refusal]]:
    """Of stored drafts. Those that were checked as they stand cost nothing."""
    unchecked = [one for one in documents if not one.schema_checked and why_no_xml(one) is None]
    sources = load_sources(unchecked) if unchecked else []
    return [(one.document, fault) for one in sources if (fault := fault_of(one))]
