"""The ledger's part in issuing documents. Both steps run inside the issuing transaction."""

from collections.abc import Sequence

from taryfikator.billing.documents.models import Document


def prepare_documents(documents: Sequence[Document]) -> None:
    """Sets what numbered, still unsaved documents say about paying."""
    for document in documents:
        document.pay_to = document.seller["bank_account"]


def post_documents(documents: Sequence[Document]) -> None:
    """Enters issued documents in their customers' accounts."""
