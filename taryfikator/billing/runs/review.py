"""What a clerk sees of a run: its totals, and where to mend what failed."""

from collections import Counter
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.db.models import Count, Sum
from django.urls import reverse
from django.utils.translation import gettext as _

from taryfikator.billing.documents.models import Document
from taryfikator.billing.drafting.models import BillRun, Problem
from taryfikator.common.admin.base import admin_url
from taryfikator.common.messages import Message
from taryfikator.common.translation import show


class Remedy(NamedTuple):
    label: str
    url: str


def remedy_for(problem: Problem) -> Remedy:
    contract = problem.contract

    def search(model: str) -> str:
        return f"{reverse(f'admin:{model}_changelist')}?{urlencode({'q': contract.point.code})}"

    if problem.code in ("missing_reading", "bad_reading", "incomplete_usage"):
        return Remedy(_("Open the readings"), search("customers_reading"))
    if problem.code == "missing_forecast":
        return Remedy(
            _("Enter the expected use"), f"{reverse('admin:billing_expecteduse_add')}?contract={contract.pk}"
        )
    if problem.code == "ksef_buyer":
        return Remedy(
            _("Open the customer"), reverse("admin:customers_customer_change", args=[contract.customer_id])
        )
    if problem.code == "ksef_seller":
        return Remedy(
            _("Open the company"), reverse("admin:tariffs_company_change", args=[contract.issuer_id])
        )
    if problem.code == "undated_tariffs":
        return Remedy(
            _("Change the tariffs"), reverse("admin:customers_contract_change_tariffs", args=[contract.pk])
        )
    if problem.code == "sub_meter":
        return Remedy(_("Open the sub-meters"), search("customers_submeter"))
    if problem.code == "wrong_party":
        return Remedy(
            _("Wrong buyer, company or point"), reverse("admin:billing_flag_wrong_party", args=[contract.pk])
        )
    if problem.code == "missing_meter":
        return Remedy(_("Open the meters"), search("customers_meter"))
    if problem.code == "missing_figure":
        year = problem.end.year
        return Remedy(
            _("Figures for %(year)s") % {"year": year}, reverse("admin:figures_of_year", args=[year])
        )
    if problem.code == "missing_price":
        return Remedy(_("Open the market prices"), reverse("admin:tariffs_marketseries_changelist"))
    if problem.code == "missing_agreed_price":
        return Remedy(
            _("Open the agreed prices"),
            reverse("admin:customers_agreedprices_of_contract", args=[contract.pk]),
        )
    if problem.code == "quality_kwh":
        days = {"contract": contract.pk, "start": problem.start.isoformat(), "end": problem.end.isoformat()}
        return Remedy(
            _("Energy in the quality zones"), reverse("admin:customers_declaration_quality", query=days)
        )
    if problem.code in ("missing_rate", "outside_validity"):
        return Remedy(_("Open the tariffs"), reverse("admin:tariffs_tariffversion_changelist"))
    return Remedy(_("Open the contract"), admin_url(contract))


def totals_by_status(run: BillRun) -> dict[str, dict[str, Any]]:
    rows = run.documents.values("status").annotate(documents=Count("pk"), total=Sum("gross"))
    return {row["status"]: dict(row) for row in rows}


def warnings_of(run: BillRun) -> list[tuple[str, int]]:
    """Each warning once, with the number of drafts that carry it."""
    drafts = run.documents.filter(status=Document.Status.DRAFT)
    counts: Counter[str] = Counter()
    for row in drafts.values("warnings").annotate(documents=Count("pk")):
        counts.update({show(Message.from_json(warning)): row["documents"] for warning in row["warnings"]})
    return counts.most_common()
