from django import template

from taryfikator.billing.document_pages.states import PAYMENT_STATE
from taryfikator.billing.documents.models import Document

register = template.Library()


@register.filter
def state_badge(document: Document) -> str:
    """Give it documents `with_payments`, where they are many."""
    return PAYMENT_STATE(document)
