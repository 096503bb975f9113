"""Issued invoices as FA(3) files, whether or not they are sent from here."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet

from taryfikator.billing.documents.models import Document
from taryfikator.billing.ksef.xml.files import xml_of
from taryfikator.billing.ksef.xml.sources import TO_BUSINESSES, load_sources, why_no_xml
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.translation import show
from taryfikator.tariffs.models import Company

AT_ONCE, MOST_IN_A_ZIP = 500, 10_000
LEFT_OUT_FILE = "pominiete.txt"


class Exported(NamedTuple):
    """With a reason, it has no file. It `failed` if it should have had one."""

    document: Document
    filename: str = ""
    content: bytes = b""
    reason: Message | None = None
    failed: bool = False


def issued_documents(
    *,
    company: Company | None = None,
    since: date | None = None,
    until: date | None = None,
    kind: str | None = None,
    customer: str | None = None,
    run: int | None = None,
    businesses: bool = False,
) -> QuerySet[Document]:
    if since and until and since > until:
        raise Refusal("invalid_input", msg("The first day is after the last."))
    filters = {
        "issuer": company,
        "issued_on__gte": since,
        "issued_on__lte": until,
        "kind": kind,
        "customer__number": customer,
        "run": run,
    }
    documents = Document.objects.filter(
        status=Document.Status.ISSUED, **{name: value for name, value in filters.items() if value}
    )
    return documents.filter(TO_BUSINESSES) if businesses else documents


def filename_of(document: Document) -> str:
    return re.sub(r"[^A-Za-z0-9.-]", "_", f"{document.seller['nip']}_{document.number}") + ".xml"


def export(documents: QuerySet[Document]) -> Iterator[Exported]:
    ids, taken = list(documents.order_by("pk").values_list("pk", flat=True)), set()
    for first in range(0, len(ids), AT_ONCE):
        some = Document.objects.filter(pk__in=ids[first : first + AT_ONCE]).order_by("pk")
        for source in load_sources(list(some)):
            document = source.document
            try:
                content = xml_of(source).encode()
            except Refusal as refusal:
                yield Exported(document, reason=refusal.message, failed=why_no_xml(document) is None)
                continue
            name = filename_of(document)
            if name.lower() in taken:
                name = f"{name.removesuffix('.xml')}~{document.pk}.xml"
            taken.add(name.lower())
            yield Exported(document, name, content)


def export_zip(documents: QuerySet[Document]) -> bytes:
    count = documents.count()
    if not count:
        raise Refusal("invalid_input", msg("No issued document matches."))
    if count > MOST_IN_A_ZIP:
        text = msg(
            "%(count)s documents match, and one download holds %(most)s. Narrow it, or use the export_ksef command.",
            count=count,
            most=MOST_IN_A_ZIP,
        )
        raise Refusal("invalid_input", text)
    output, left_out = io.BytesIO(), []
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for one in export(documents):
            if one.reason:
                left_out.append(f"{one.document}: {show(one.reason)}\n")
            else:
                archive.writestr(one.filename, one.content)
        if left_out:
            archive.writestr(LEFT_OUT_FILE, "".join(left_out))
    return output.getvalue()
