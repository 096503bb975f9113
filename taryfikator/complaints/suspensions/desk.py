from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.ledger.admin import account_url
from taryfikator.billing.ledger.balances import total_of
from taryfikator.common.admin.base import link_to
from taryfikator.common.numbers import ZERO
from taryfikator.common.translation import show_money
from taryfikator.complaints.cases.steps import (
    Desk,
    GroundsForm,
    Step,
    StepForm,
    contract_field,
    day_field,
    text_field,
)
from taryfikator.complaints.suspensions import manual_steps
from taryfikator.complaints.suspensions.law import obstacles, owed_under
from taryfikator.complaints.suspensions.models import Suspension

DATES = ("notice_sent_on", "notice_received_on", "planned_for", "cut_on", "reconnect_by", "reconnected_on")


class OpeningForm(StepForm):
    contract = contract_field()
    ground = forms.ChoiceField(label=_("Ground"), choices=Suspension.Ground)
    description = text_field(_("Description"), required=False)


class DayForm(StepForm):
    day = day_field(_("Date"))


class OrderForm(StepForm):
    planned_for = day_field(_("Day of the cut"))
    confirmed = forms.BooleanField(label=_("I have checked this case, and confirm the cut"))

    def clean(self) -> dict[str, Any]:
        return {"planned_for": self.cleaned_data.get("planned_for")}


class CutForm(DayForm):
    place = forms.ChoiceField(label=_("Place"), choices=Suspension.Place)


def facts(case: Suspension) -> Iterator[tuple[Any, Any]]:
    yield _("Reason"), case.get_ground_display()
    yield (
        _("household"),
        case.household and (_("vulnerable customer") if case.customer.vulnerable else _("yes")),
    )
    if case.ground == case.Ground.ARREARS:
        owed = total_of(owed_under(case, timezone.localdate())) or ZERO
        yield (
            _("Amount overdue"),
            format_html('<a href="{}">{}</a>', account_url(case.customer_id), show_money(owed)),
        )
    for name in DATES:
        yield case._meta.get_field(name).verbose_name, getattr(case, name)  # type: ignore[union-attr]
    for complaint in case.complaints.all():
        yield _("complaint"), link_to(complaint)
    if case.wrongful:
        yield _("Reconnection fee"), _("none: the cut was wrongful")
    elif case.fee:
        yield _("Reconnection fee"), show_money(case.fee.amount)
        yield (
            _("document"),
            link_to(case.fee.document) if case.fee.document else _("waits for the next invoice"),
        )


DESK = Desk(
    Step(
        _("New suspension"),
        manual_steps.propose,
        OpeningForm,
        _("Candidates for arrears are proposed daily by themselves."),
    ),
    {
        "notice": Step(
            _("Write the notice"),
            manual_steps.send_notice,
            about=_("Print it, and send it so that you can prove the day on which it is received."),
        ),
        "receipt": Step(_("Enter the date of receipt"), manual_steps.record_receipt, DayForm),
        "order": Step(
            _("Order the cut"),
            manual_steps.order_cut,
            OrderForm,
            _("Payments, complaints and the law's terms are checked again as you confirm."),
            "complaints.order_suspension",
            obstacles,
        ),
        "cut": Step(
            _("Record the cut"),
            manual_steps.record_cut,
            CutForm,
            _(
                "Also enter the meter's reading of that day. It is then repeated each month, so fixed charges go on."
            ),
        ),
        "cancel": Step(
            _("Call it off"), manual_steps.cancel, GroundsForm, _("These debts will not be proposed again.")
        ),
        "order_reconnection": Step(_("Order reconnection"), manual_steps.order_reconnection, GroundsForm),
        "reconnected": Step(_("Record the reconnection"), manual_steps.record_reconnection, DayForm),
        "wrongful": Step(
            _("Find the cut wrongful"),
            manual_steps.find_wrongful,
            GroundsForm,
            _("No fee is charged, and one that was is returned."),
        ),
    },
    facts,
)
