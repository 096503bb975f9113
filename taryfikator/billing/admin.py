from taryfikator.billing.documents import admin as documents
from taryfikator.billing.numbering import admin as numbering
from taryfikator.billing.runs import admin as runs

__all__ = ["documents", "numbering", "runs"]
