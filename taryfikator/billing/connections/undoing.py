"""Ways back for a connection and for a service order."""

from decimal import Decimal
from typing import Any

from django.db import transaction

from taryfikator.billing.connections.models import ConnectionContract, ServiceOrder
from taryfikator.billing.connections.pricing import final_fee
from taryfikator.billing.connections.steps import (
    in_state,
    invoice_connection,
    is_corrected_to_zero,
    question_outlay,
)
from taryfikator.billing.corrections.drafting import correct_one_off
from taryfikator.billing.documents.drafts import discard_drafts
from taryfikator.billing.documents.models import Document
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg, verbatim
from taryfikator.tariffs.catalogue import StoredCatalogue

State = ConnectionContract.State
# The state before each, and the fields that its step filled in.
BEFORE: dict[str, tuple[str, tuple[str, ...]]] = {
    State.CONDITIONS: (State.APPLIED, ("conditions_on", "conditions_until")),
    State.SIGNED: (State.CONDITIONS, ("signed_on", "build_by", "signed")),
    State.BUILT: (State.SIGNED, ("built_on", "actual_outlay", "invoice")),
    State.CONNECTED: (State.BUILT, ("connected_on",)),
}


@transaction.atomic
def step_back(*, connection: ConnectionContract) -> None:
    """The history keeps what the step had entered."""
    connection = in_state(connection, *BEFORE, State.WITHDRAWN)
    if connection.state == State.WITHDRAWN:
        reached = {State.SIGNED: connection.signed_on, State.CONDITIONS: connection.conditions_on}
        connection.state = next((state for state, day in reached.items() if day), State.APPLIED)
    else:
        if connection.state == State.BUILT:
            _let_go_of(connection.invoice)
        if connection.state == State.CONNECTED:
            _disconnect(connection)
        connection.state, filled = BEFORE[connection.state]
        for name in filled:
            setattr(connection, name, {} if name == "signed" else None)
    connection.save()


def _disconnect(connection: ConnectionContract) -> None:
    """A point that the step made stays, and is the one that is connected next time. Its PPE is mended in its form."""
    point, built = connection.point, connection.history.filter(state=State.BUILT).first()
    if point is None or built is None or (built.point_id and (connection.reserve or connection.additional)):
        return
    step = connection.history.filter(history_id__gt=built.history_id).last()
    written = point.history.filter(history_date__range=(built.history_date, step.history_date)).first()
    if written and point.connection_power_kw == written.connection_power_kw:
        before: Any = written.prev_record or type(point)()
        point.connection_group, point.connection_power_kw = (
            before.connection_group,
            before.connection_power_kw,
        )
        point.save()


def _let_go_of(invoice: Document | None) -> None:
    if invoice and not invoice.is_issued:
        discard_drafts([invoice.pk])
    elif invoice and not is_corrected_to_zero(invoice):
        raise Refusal(
            "wrong_state", msg("%(number)s stands. Correct it to zero first.", number=invoice.number)
        )


@transaction.atomic
def correct_outlay(*, connection: ConnectionContract, actual_outlay: Decimal, reason: str) -> Document | None:
    """A draft: the correction of an invoice that stands, or else a new invoice."""
    connection = in_state(connection, State.BUILT, State.CONNECTED)
    invoice, connection.actual_outlay = connection.invoice, actual_outlay
    question_outlay(connection)
    if invoice and invoice.is_issued and not is_corrected_to_zero(invoice):
        connection.save()
        fee = final_fee(connection, StoredCatalogue())
        return correct_one_off(original=invoice, reason=verbatim(reason), bill=fee)
    _let_go_of(invoice)
    connection.invoice = None
    connection.save()
    return invoice_connection(connection=connection)


@transaction.atomic
def reopen_order(*, order: ServiceOrder) -> None:
    """The visit counts as not made. The order can then be edited, done again or deleted."""
    order = ServiceOrder.objects.select_for_update(no_key=True).get(pk=order.pk)
    _let_go_of(order.invoice)
    order.done_on = order.invoice = None
    order.save()
