"""Between VAT payers a transfer names the invoice's KSeF number (VAT act, art. 108g)."""

from collections.abc import Collection

from taryfikator.billing.documents.models import Document


def ksef_titles(document_ids: Collection[int]) -> dict[int, str]:
    """For those of them that are a business's and have their number. A trial's numbers mean nothing."""
    numbered = Document.objects.filter(pk__in=document_ids, ksef__to_consumer=False, ksef__state="accepted")
    real = numbered.exclude(ksef__account__environment__in=["test", "demo"])
    return dict(real.values_list("pk", "ksef__number"))


def transfer_title(document: Document) -> str:
    return ksef_titles([document.pk]).get(document.pk, document.number)
