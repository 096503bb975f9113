from collections.abc import Iterator
from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.ledger.admin import account_url
from taryfikator.billing.ledger.forms import InstalmentsForm
from taryfikator.common.admin.base import link_to
from taryfikator.common.numbers import ZERO
from taryfikator.common.translation import show_money
from taryfikator.complaints.cases.steps import Desk, GroundsForm, Step, StepForm
from taryfikator.complaints.illegal import charging, forms
from taryfikator.complaints.illegal.models import Inspection

APPROVER = "complaints.approve_inspection"


class SpreadForm(StepForm, InstalmentsForm):
    pass


def facts(case: Inspection) -> Iterator[tuple[Any, Any]]:
    yield _("offence"), case.get_offence_display()
    yield _("place"), case.place
    yield _("inspected by"), case.inspectors
    yield _("worked out by"), case.calculated_by
    yield _("objection received on"), case.objected_on
    if case.lines and case.steps():
        yield _("charge"), show_money(case.bill.gross)
    if case.document:
        for document in (case.document, *case.document.corrections.all()):
            yield _("document"), link_to(document)
        owed = show_money(sum((entry.remaining for entry in charging.debts_of(case)), ZERO))
        yield _("unsettled"), format_html('<a href="{}">{}</a>', account_url(case.customer_id), owed)


DESK = Desk(
    Step(_("New inspection"), charging.report_inspection, forms.OpeningForm),
    {
        "calculate": Step(
            _("Work out the charge"),
            charging.calculate,
            forms.CalculationForm,
            _("A proven period is charged month by month. Otherwise the tariff's flat quantity applies."),
        ),
        "approve": Step(
            _("Approve and issue"),
            charging.approve,
            about=_("This issues the document and enters it in the ledger."),
            permission=APPROVER,
        ),
        "object": Step(_("Record an objection"), charging.record_objection, forms.ObjectionForm),
        "reject_objection": Step(_("Reject the objection"), charging.reject_objection, GroundsForm),
        "instalments": Step(_("Spread over instalments"), charging.spread, SpreadForm),
        "reduce": Step(_("Reduce the charge"), charging.reduce, forms.ReductionForm, permission=APPROVER),
        "withdraw": Step(_("Withdraw the charge"), charging.withdraw, GroundsForm, permission=APPROVER),
    },
    facts,
    lambda case: list(case.bill.lines),
)
