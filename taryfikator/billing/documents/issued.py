"""What a customer may see of their documents."""

from django.db.models import QuerySet

from taryfikator.billing.documents.models import Document
from taryfikator.customers.models import Customer


def documents_of(customer: Customer) -> QuerySet[Document]:
    """Those that the customer may see, the newest first."""
    issued = customer.documents.filter(status=Document.Status.ISSUED)
    return issued.select_related("ledger_entry").order_by("-issued_on", "-pk")
