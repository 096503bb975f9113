"""Billing's part of a contract's page."""

from contextlib import suppress

from django.http import HttpRequest
from django.utils import timezone

from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.drafting.models import Problem
from taryfikator.billing.inputs.schedule import planned_period
from taryfikator.billing.ledger.payment_states import with_payments
from taryfikator.billing.moving.models import Move
from taryfikator.billing.runs.review import remedy_for
from taryfikator.common.errors import Refusal
from taryfikator.common.periods import DAY
from taryfikator.customers.models import Contract

DOCUMENTS_SHOWN = 6


def billing_of(request: HttpRequest, contract: Contract) -> dict[str, object]:
    may = request.user.has_perm
    context: dict[str, object] = {}
    if may("billing.view_document"):
        context |= _billed(contract)
    if may("billing.view_billrun"):
        problems = Problem.objects.filter(contract=contract).order_by("pk")
        context["problems"] = [(problem, remedy_for(problem)) for problem in problems]
    if may("billing.view_contractitem"):
        context["items"] = contract.items.order_by("-start", "pk")
    if may("billing.view_move"):
        context["move_out"] = Move.objects.filter(contract=contract).select_related("successor").first()
        context["move_in"] = Move.objects.filter(successor=contract).select_related("contract").first()
    return context


def _billed(contract: Contract) -> dict[str, object]:
    own = Settlement.objects.filter(contract=contract)
    ends = own.billing_days().order_by("-start").values_list("end", flat=True)
    drafted, issued = ends.first(), ends.filter(document__status=Document.Status.ISSUED).first()
    latest = list(own.order_by("-document").values_list("document", flat=True).distinct()[:DOCUMENTS_SHOWN])
    context: dict[str, object] = {
        "shows_billing": True,
        "billed_until": issued and min(issued, contract.end or issued),
        "drafted_until": drafted if drafted != issued else None,
        "documents": with_payments(Document.objects.filter(pk__in=latest).order_by("-pk")),
    }
    start = max(drafted + DAY, contract.first_billed_day) if drafted else contract.first_billed_day
    if start <= (contract.end or start):
        with suppress(Refusal):
            period = context["next_period"] = planned_period(contract, start)[0]
            context["is_due"] = period.end < timezone.localdate()
    return context
