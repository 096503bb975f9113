"""A connection's group and fee, and a visit's price, from the tariff."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from taryfikator.billing.connections.models import ConnectionContract, OrderedService, ServiceOrder
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.customers.amending.dated_terms import copy_of
from taryfikator.customers.models import Contract, Register
from taryfikator.customers.registers import MAX_DEMAND
from taryfikator.customers.supply import spans_for, terms_on
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.definitions import values_of
from taryfikator.tariffs.rating.events.connection import Connection
from taryfikator.tariffs.rating.events.services import Task, Visit
from taryfikator.tariffs.rating.lines import Bill, sum_vat
from taryfikator.tariffs.rating.rules.procedure import ConnectionGroups
from taryfikator.tariffs.rating.schema import parse

Network = ConnectionContract.Network
GROUP_OF_NETWORK: dict[str, str] = {Network.HIGHEST: "I", Network.HIGH: "II", Network.MEDIUM: "III"}


def groups_rule(connection: ConnectionContract, day: date, catalogue: StoredCatalogue) -> ConnectionGroups:
    version = catalogue.followed(connection.tariff).on(day)
    for rule in version.rules:
        if isinstance(rule, ConnectionGroups):
            return rule
    text = msg(
        "Tariff %(tariff)s does not provide for: %(what)s.", tariff=version.slug, what=ConnectionGroups.title
    )
    raise Refusal("missing_rate", text)


def group_of(connection: ConnectionContract, day: date, catalogue: StoredCatalogue) -> str:
    rule = groups_rule(connection, day, catalogue)
    if connection.temporary:
        return "VI"
    if connection.network in GROUP_OF_NETWORK:
        return GROUP_OF_NETWORK[connection.network]
    if connection.power_kw > rule.small_up_to_kw:
        return "IV"
    if rule.small_up_to_a is not None and connection.fuse_a is None:
        raise Refusal(
            "invalid_input",
            msg("The connection group depends on the fuse (point %(clause)s).", clause=rule.clause),
        )
    return "IV" if rule.small_up_to_a is not None and (connection.fuse_a or 0) > rule.small_up_to_a else "V"


def fee_of(connection: ConnectionContract, day: date, catalogue: StoredCatalogue) -> Bill:
    """At the rates of that day; from the actual outlay once it is known."""
    facts = values_of(connection, Connection) | {
        "date": day,
        "connection_group": group_of(connection, day, catalogue),
        "voltage": Network.HIGH.value if connection.network == Network.HIGHEST else connection.network,
        "outlay": connection.outlay if connection.actual_outlay is None else connection.actual_outlay,
    }
    return parse(Connection, facts).price(catalogue.followed(connection.tariff), catalogue.figures)


def vat_on(day: date, catalogue: StoredCatalogue) -> Decimal:
    return catalogue.figures.figure("vat", day, supply="other").price


def final_fee(connection: ConnectionContract, catalogue: StoredCatalogue) -> Bill:
    """The rates are those of the day of signing. The date of sale, and so the VAT, is that of building."""
    bill, day = fee_of(connection, connection.signed_on, catalogue), connection.built_on
    lines = tuple(line._replace(start=day, end=day, vat_rate=vat_on(day, catalogue)) for line in bill.lines)
    return replace(bill, lines=lines, vat_sums=sum_vat(lines))


def price_visit(
    contract: Contract, services: list[OrderedService], day: date, catalogue: StoredCatalogue
) -> Bill:
    """Voltage, metering and the meter's kind come from the contract."""
    tariff = contract.ruling_tariff_on(day)
    terms = terms_on(contract, max(day, contract.first_billed_day))
    span = spans_for(copy_of(terms, valid_from=day), catalogue)[0]
    registers = Register.objects.filter(meter__point=contract.point_id, meter__removed_on=None)
    facts: dict[str, Any] = values_of(terms, Visit) | {
        "date": day,
        "services": [values_of(service, Task) for service in services],
        "voltage": span.voltage,
        "meter_zones": len(span.zone_clock.calendar.zones),
        "power_indicator": registers.filter(code=MAX_DEMAND).exists(),
    }
    return parse(Visit, facts).price(catalogue.followed(tariff), catalogue.figures)


def price_order(order: ServiceOrder, today: date) -> Bill:
    return price_visit(order.contract, list(order.services.all()), order.done_on or today, StoredCatalogue())
