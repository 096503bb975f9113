"""Refusing an edit of what was billed, whether it comes by a form, the API or an import."""

from django.core.exceptions import ValidationError
from django.db import connection

from taryfikator.billing.documents.locks import lock_contracts
from taryfikator.billing.documents.models import Document
from taryfikator.billing.inputs.listing import INPUTS
from taryfikator.common.translation import show
from taryfikator.customers.models import Contract

[FROZEN] = [listed.frozen for listed in INPUTS if listed.model is Contract]


def refuse_frozen_edits(contract: Contract) -> None:
    row = Contract.objects.filter(pk=contract.pk)
    stored = row.values(*FROZEN).first() or {}
    edited = [name for name, value in stored.items() if value != contract.serializable_value(name)]
    if not edited:
        return
    if connection.in_atomic_block:
        lock_contracts(row)  # A run may be issuing its first invoice.
    issued = Document.objects.filter(settlements__contract=contract, status=Document.Status.ISSUED)
    if last := issued.filter(corrects=None).order_by("pk").last():
        # Release 1.0.0 let the parties be overwritten. Putting back those that were billed harms nothing.
        billed = {"customer": last.customer_id, "issuer": last.issuer_id}
        if refused := [name for name in edited if billed.get(name, 0) != contract.serializable_value(name)]:
            raise ValidationError({name: show(FROZEN[name]) for name in refused})
