"""Moving out and in: one reading closes the old contract and opens the new one."""

from collections.abc import Mapping
from copy import copy
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Q

from taryfikator.billing.corrections.drafting import draft_corrections, invoices_to_check
from taryfikator.billing.documents.drafts import discard_drafts
from taryfikator.billing.documents.locks import lock_contracts
from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.drafting.invoices import Drafter
from taryfikator.billing.drafting.models import BillRun, Problem
from taryfikator.billing.moving.models import Move
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import join, msg
from taryfikator.common.periods import DAY
from taryfikator.common.tables.model_rows import update_row
from taryfikator.customers.amending.cycles import lawful_cycle_for
from taryfikator.customers.amending.dated_terms import copy_of
from taryfikator.customers.metering.queue import vouch_for_reading
from taryfikator.customers.models import Contract, ContractTerms, Customer, Reading, Register
from taryfikator.customers.supply import check_against_tariffs, terms_on
from taryfikator.tariffs.catalogue import StoredCatalogue

# These belong to the customer and not to the premises, so a successor starts without them.
PERSONAL_TERMS = (
    "power_reduced",
    "price_set",
    "cluster_member",
    "special_customer",
    "special_coefficient",
    "energy_intensive",
    "industrial_intensity_percent",
    "purpose",
)
INHERITED = ("point", "issuer", "reading_day")


class Successor(NamedTuple):
    """`takes_over_power` frees the leaver from the fixed charge to the year's end, where a tariff has one."""

    customer: Customer
    number: str
    group: str = ""
    takes_over_power: bool = False


@transaction.atomic
def move_out(
    *,
    contract: Contract,
    last_day: date,
    states: Mapping[Register, Decimal],
    today: date,
    method: str = Reading.Method.PHYSICAL,
    new_address: Mapping[str, str] | None = None,
    successor: Successor | None = None,
    user: Any = None,
    correct_billed: bool = False,
) -> Move:
    """Ends the customer's contracts at the point and drafts the final invoice. If that cannot be made, nothing is.

    With `correct_billed`, invoices that already bill later days get draft corrections.
    """
    if not contract.first_billed_day <= last_day <= min(today, contract.end or today):
        raise Refusal(
            "invalid_input", msg("The last day must lie within the contract, and not in the future.")
        )
    if successor and successor.customer.pk == contract.customer_id:
        raise Refusal("invalid_input", msg("The successor must be another customer."))
    # Sale and distribution may be two contracts.
    running = Q(start__lte=last_day) & (Q(end=None) | Q(end__gte=last_day))
    together = Contract.objects.filter(running, point=contract.point_id, customer=contract.customer_id)
    lock_contracts(together)
    leaving = sorted(together, key=lambda one: (one.pk != contract.pk, one.pk))
    if Move.objects.filter(contract__in=leaving).exists():
        raise Refusal("invalid_input", msg("The customer has already moved out of this point."))
    _clear_drafts(leaving, last_day, correct_billed)
    for register, value in states.items():
        vouch_for_reading(register=register, day=last_day, value=value, method=method, user=user)
    if new_address:
        update_row(copy(contract.customer), new_address)
    for one in leaving:
        update_row(
            one, {"end": last_day, "successor_takes_over": bool(successor and successor.takes_over_power)}
        )
    run = _draft_final_invoices(leaving, last_day)
    moves = [
        Move.objects.create(
            contract=one,
            last_day=last_day,
            run=_draft_corrections(one, last_day) or run,
            successor=successor and _move_in(one, last_day, successor, place),
        )
        for place, one in enumerate(leaving)
    ]
    return moves[0]


def _clear_drafts(contracts: list[Contract], last_day: date, correct_billed: bool) -> None:
    """Drafts that reach the last day were made for a contract that goes on."""
    reaching = Settlement.objects.billing_days().filter(contract__in=contracts, end__gte=last_day)
    issued = (
        reaching.filter(document__status=Document.Status.ISSUED, end__gt=last_day)
        .select_related("document")
        .last()
    )
    if issued and not correct_billed:
        text = msg(
            "%(number)s already bills the days to %(day)s. Choose that day or a later one, "
            "or tick “Correct the invoices for later days”.",
            number=issued.document.number,
            day=issued.end,
        )
        raise Refusal("invalid_input", text)
    discard_drafts(reaching.values_list("document", flat=True))


def _draft_final_invoices(contracts: list[Contract], last_day: date) -> BillRun:
    run = BillRun.objects.create(until=last_day, issuer=contracts[0].issuer, contract=contracts[0])
    drafter, waiting = Drafter([one.pk for one in contracts], run), []
    for one in contracts:
        if (problem := drafter.draft_due(one.pk, run)) and problem.code == "missing_price":
            # A month's price comes out only in the next, and the move cannot wait for that.
            waiting.append(problem)
        elif problem:
            raise Refusal(problem.code, join([msg("The final invoice cannot be made."), problem.message]))
    drafter.store()
    Problem.objects.filter(contract__in=contracts, run__reason="").delete()
    Problem.objects.bulk_create(waiting)
    return run


def _draft_corrections(contract: Contract, last_day: date) -> BillRun | None:
    if not contract.settlements.in_force().filter(end__gt=last_day).exists():
        return None
    reason = f"Zmiana odbiorcy od {last_day + DAY:%d.%m.%Y}"
    until = contract.settlements.latest("end").end
    run = BillRun.objects.create(reason=reason, since=last_day, until=until, contract=contract)
    draft_corrections(run, list(invoices_to_check(run).values_list("pk", flat=True)))
    if problem := run.problems.filter(contract=contract).first():
        raise Refusal(problem.code, join([msg("The final invoice cannot be made."), problem.message]))
    return run


def _move_in(old: Contract, last_day: date, successor: Successor, place: int) -> Contract:
    new, start = Contract(), last_day + DAY
    own = {
        "customer": successor.customer,
        "number": successor.number + f"/{place + 1}" * bool(place),
        "start": start,
    }
    own |= {name: getattr(old.tariffs_on(last_day), name) for name in ("sales_tariff", "distribution_tariff")}
    update_row(new, {name: getattr(old, name) for name in INHERITED} | own)
    fresh = {name: ContractTerms._meta.get_field(name).get_default() for name in PERSONAL_TERMS}  # type: ignore[union-attr]
    terms = copy_of(terms_on(old, last_day), contract=new, valid_from=start, **fresh)
    if successor.group and successor.group != terms.group:
        terms.group, terms.sales_group, terms.reactive_zones = successor.group, "", []
    catalogue = StoredCatalogue()
    terms.cycle = lawful_cycle_for(terms, catalogue)
    check_against_tariffs(terms, catalogue)
    terms.save()
    return new
