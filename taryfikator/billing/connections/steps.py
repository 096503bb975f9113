"""Application → conditions → contract → built → connected; and a visit, from order to invoice."""

from copy import copy
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from taryfikator.billing.connections.models import ConnectionContract, ServiceOrder
from taryfikator.billing.connections.pricing import (
    fee_of,
    final_fee,
    group_of,
    groups_rule,
    price_order,
    vat_on,
)
from taryfikator.billing.documents.advances import draft_advance
from taryfikator.billing.documents.drafts import discard_drafts, draft_one_off
from taryfikator.billing.documents.models import Document
from taryfikator.billing.documents.snapshots import buyer_of, line_to_json, seller_of
from taryfikator.billing.documents.vat import sums_in_force
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.numbers import ZERO
from taryfikator.common.periods import working_day_from
from taryfikator.common.tables.model_rows import update_row
from taryfikator.common.unusual import question
from taryfikator.customers.models import DeliveryPoint
from taryfikator.tariffs.catalogue import StoredCatalogue

State = ConnectionContract.State
BEFORE_BUILDING = (State.APPLIED, State.CONDITIONS, State.SIGNED)


def in_state(connection: ConnectionContract, *states: str) -> ConnectionContract:
    connection = ConnectionContract.objects.select_for_update(no_key=True).get(pk=connection.pk)
    if connection.state not in states:
        raise Refusal("wrong_state", msg("This step does not fit the connection's present state."))
    return connection


def _check_day(day: date, earliest: date, today: date) -> None:
    if not earliest <= day <= today:
        raise Refusal("invalid_input", msg("The day must be from %(day)s to today.", day=earliest))


def _advance_to(connection: ConnectionContract, state: str, **values: Any) -> None:
    for name, value in (values | {"state": state}).items():
        setattr(connection, name, value)
    connection.save()


def agreement(connection: ConnectionContract, day: date) -> dict[str, Any]:
    """What the contract says if it is signed on that day."""
    catalogue = StoredCatalogue()
    fee = fee_of(connection, day, catalogue)
    return {
        "seller": seller_of(connection.issuer),
        "buyer": buyer_of(connection.customer),
        "group": group_of(connection, day, catalogue),
        "tariff": catalogue.followed(connection.tariff).on(day).name,
        "lines": [line_to_json(line) for line in fee.lines],
        "from_outlay": connection.outlay is not None and _depends_on_outlay(connection, day, catalogue),
    }


def _depends_on_outlay(connection: ConnectionContract, day: date, catalogue: StoredCatalogue) -> bool:
    dearer = copy(connection)
    dearer.outlay = (connection.outlay or ZERO) + 1000
    return fee_of(dearer, day, catalogue).gross != fee_of(connection, day, catalogue).gross


@transaction.atomic
def issue_conditions(
    *, connection: ConnectionContract, day: date, valid_until: date, text: str, today: date
) -> None:
    """Until the contract is signed, they can be issued anew."""
    connection = in_state(connection, State.APPLIED, State.CONDITIONS)
    _check_day(day, connection.applied_on, today)
    if valid_until < day:
        raise Refusal("invalid_input", msg("The end is before the start."))
    group_of(connection, day, StoredCatalogue())
    _advance_to(
        connection, State.CONDITIONS, conditions_on=day, conditions_until=valid_until, conditions=text
    )


@transaction.atomic
def sign(*, connection: ConnectionContract, day: date, build_by: date, today: date) -> None:
    connection = in_state(connection, State.CONDITIONS)
    _check_day(day, connection.conditions_on, today)
    if day > working_day_from(connection.conditions_until):
        text = msg("The conditions lapsed on %(day)s. Issue new ones.", day=connection.conditions_until)
        raise Refusal("invalid_input", text)
    if build_by < day:
        raise Refusal("invalid_input", msg("The end is before the start."))
    _advance_to(connection, State.SIGNED, signed_on=day, build_by=build_by, signed=agreement(connection, day))


@transaction.atomic
def take_advance(*, connection: ConnectionContract, gross: Decimal, day: date, today: date) -> Document:
    """`day` is when the money came. If the ledger holds that very sum from another day, that day counts."""
    connection, catalogue = in_state(connection, *BEFORE_BUILDING), StoredCatalogue()
    _check_day(day, connection.applied_on, today)
    paid_on = _day_in_the_ledger(connection, gross, day)
    day = paid_on or day
    priced_on = connection.signed_on or day
    rule, group = groups_rule(connection, priced_on, catalogue), group_of(connection, priced_on, catalogue)
    if group in rule.without_advances:
        text = msg(
            "Connection group %(group)s pays no advance (point %(clause)s).", group=group, clause=rule.clause
        )
        raise Refusal("not_allowed", text)
    fee = fee_of(connection, priced_on, catalogue)
    room = fee.gross - advanced(connection)
    if not 0 < gross <= room:
        raise Refusal(
            "invalid_input",
            msg("Advances cannot exceed the fee, of which %(amount)s zł is left.", amount=room),
        )
    advance = draft_advance(
        issuer=connection.issuer,
        customer=connection.customer,
        gross=gross,
        vat_rate=vat_on(day, catalogue),
        subject=_subject(connection),
        day=day,
        order=fee,
    )
    if paid_on is None:
        warning = msg(
            "The ledger has no payment of %(day)s. The invoice states that day as the one on which the money "
            "came, so issue it only if that is true.",
            day=day,
        )
        advance.warnings.append(warning.to_json())
        advance.save(update_fields=["warnings"])
    connection.advances.add(advance)
    return advance


def payments_towards(connection: ConnectionContract) -> list[LedgerEntry]:
    """The customer's since the application, the oldest first."""
    payments = connection.customer.ledger_entries.filter(
        issuer=connection.issuer,
        kind=LedgerEntry.Kind.PAYMENT,
        value_on__gte=connection.applied_on,
        reversal=None,
    )
    return list(payments.order_by("value_on", "pk"))


def _day_in_the_ledger(connection: ConnectionContract, gross: Decimal, day: date) -> date | None:
    payments = payments_towards(connection)
    if any(one.value_on == day for one in payments):
        return day
    drafted = set(connection.advances.values_list("end", "gross"))
    unspent = (one for one in payments if one.remaining and one.amount == -gross)
    return next((one.value_on for one in unspent if (one.value_on, gross) not in drafted), None)


def advanced(connection: ConnectionContract) -> Decimal:
    """Gross, after any corrections."""
    return sum((one.gross for advance in _open_advances(connection) for one in sums_in_force(advance)), ZERO)


def _open_advances(connection: ConnectionContract) -> list[Document]:
    """Correcting an invoice to zero also gives back the advances that it set off, so they count no more."""
    return list(connection.advances.filter(set_off_by=None).order_by("pk"))


def is_corrected_to_zero(invoice: Document) -> bool:
    last = invoice.corrections.filter(status=Document.Status.ISSUED).exclude(lines=None).order_by("pk").last()
    return last is not None and not last.lines.filter(withdrawn=False).exists()


def question_outlay(connection: ConnectionContract) -> None:
    question(connection.actual_outlay or ZERO, lambda: connection.outlay or ZERO)


@transaction.atomic
def finish_building(
    *, connection: ConnectionContract, day: date, today: date, actual_outlay: Decimal | None = None
) -> Document | None:
    connection = in_state(connection, State.SIGNED)
    _check_day(day, connection.signed_on, today)
    if connection.signed["from_outlay"] and actual_outlay is None:
        raise Refusal("invalid_input", msg("The fee follows the actual outlay, so enter it."))
    _advance_to(connection, State.BUILT, built_on=day, actual_outlay=actual_outlay)
    question_outlay(connection)
    return invoice_connection(connection=connection)


@transaction.atomic
def invoice_connection(*, connection: ConnectionContract) -> Document | None:
    """A draft that sets off the advances; the same one until it is corrected to zero. None if nothing is due."""
    connection = in_state(connection, State.BUILT, State.CONNECTED)
    if connection.invoice and not is_corrected_to_zero(connection.invoice):
        return connection.invoice
    connection.invoice = None
    advances, fee = _open_advances(connection), final_fee(connection, StoredCatalogue())
    if not all(advance.is_issued for advance in advances):
        raise Refusal("invalid_input", msg("An advance invoice is still a draft. Issue or discard it first."))
    if fee.gross or advances:
        connection.invoice = draft_one_off(
            issuer=connection.issuer,
            customer=connection.customer,
            bill=fee,
            subject=_subject(connection),
            advances=advances,
        )
        connection.save()
    return connection.invoice


@transaction.atomic
def connect(*, connection: ConnectionContract, day: date, today: date, code: str = "") -> DeliveryPoint:
    """Gives the point its connection power and group. `code` is the PPE of a new one."""
    connection = in_state(connection, State.BUILT)
    _check_day(day, connection.built_on, today)
    point = connection.point or DeliveryPoint(
        code=code, street=connection.street, postcode=connection.postcode, city=connection.city
    )
    # A reserve or further line to an existing point leaves the power of its main one alone.
    if not (connection.point and (connection.reserve or connection.additional)):
        update_row(
            point,
            {"connection_group": connection.signed["group"], "connection_power_kw": connection.power_kw},
        )
    _advance_to(connection, State.CONNECTED, connected_on=day, point=point)
    return point


@transaction.atomic
def withdraw(*, connection: ConnectionContract) -> None:
    connection = in_state(connection, *BEFORE_BUILDING)
    discard_drafts(list(connection.advances.values_list("pk", flat=True)))
    if advanced(connection):
        raise Refusal("invalid_input", msg("An advance has been invoiced. Correct it to zero first."))
    _advance_to(connection, State.WITHDRAWN)


def _subject(connection: ConnectionContract) -> Message:
    return msg(
        "Connection contract %(number)s, %(address)s", number=connection.number, address=connection.address
    )


@transaction.atomic
def complete_order(*, order: ServiceOrder, day: date, today: date) -> Document | None:
    """A draft; the same one if asked again. None if the tariff waives every fee."""
    order = ServiceOrder.objects.select_for_update(no_key=True).get(pk=order.pk)
    if order.invoice:
        return order.invoice
    _check_day(day, order.ordered_on, today)
    order.done_on, contract = day, order.contract
    if (bill := price_order(order, today)).gross:
        subject = msg(
            "Services at %(point)s, contract %(number)s", point=contract.point.code, number=contract.number
        )
        order.invoice = draft_one_off(
            issuer=contract.issuer,
            customer=contract.customer,
            bill=bill,
            subject=subject,
            recipient=contract.recipient,
        )
    order.save()
    return order.invoice
