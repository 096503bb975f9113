from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.snapshots import line_from_json
from taryfikator.common.admin.base import link_to
from taryfikator.common.translation import show_money
from taryfikator.complaints.bonifications.granting import cancel, grant, open_bonification, refuse, void
from taryfikator.complaints.bonifications.models import Bonification, ground_choices
from taryfikator.complaints.cases.steps import (
    Desk,
    GroundsForm,
    Step,
    StepForm,
    contract_field,
    day_field,
    number_field,
    text_field,
)

BY_THE_DAY = ("late_answer", "late_meter_check")


class OpeningForm(StepForm):
    contract = contract_field()
    ground = forms.ChoiceField(label=_("Ground"), choices=ground_choices)
    occurred_on = day_field(_("Day of the event"), help_text=_("The last day, if it lasted."))
    asked_on = day_field(_("Asked for on"), required=False, help_text=_("Empty if the customer did not ask."))
    description = text_field(_("Description"), required=False)


class GrantForm(StepForm):
    deviation_percent = number_field(_("Deviation beyond the permitted limit, per cent"), 100, required=True)
    hours = number_field(_("Hours outside the limits"), 25, help_text=_("Needed for a large deviation."))
    day_kwh = number_field(
        _("Energy of that day, kWh"), help_text=_("Empty to take it from the meter's data.")
    )
    undelivered_kwh = number_field(
        _("Undelivered energy, kWh"),
        required=True,
        help_text=_(
            "Only for the hours beyond the permitted time. A recorded outage fills this in by itself."
        ),
    )
    days = forms.IntegerField(label=_("Days of delay"), min_value=1, max_value=3660)

    def __init__(self, case: Bonification, *args: Any, **kwargs: Any) -> None:
        super().__init__(case, *args, **kwargs)
        needed = {"voltage": ["deviation_percent", "hours", "day_kwh"], "outage": ["undelivered_kwh"]}
        names = needed.get(case.ground, ["days"] * (case.ground in BY_THE_DAY))
        self.fields = {name: self.fields[name] for name in names}
        self.initial = {name: getattr(case, name) for name in names}


def facts(case: Bonification) -> Iterator[tuple[Any, Any]]:
    yield _("ground"), case.get_ground_display()
    yield _("day of the event"), case.occurred_on
    yield _("asked for on"), case.asked_on
    yield _("Days of delay"), case.days
    yield _("Undelivered energy, kWh"), case.undelivered_kwh
    yield _("source of the energy"), case.sizing
    if case.credit:
        yield _("gross"), show_money(-case.credit.amount)
        yield (
            _("document"),
            link_to(case.credit.document) if case.credit.document else _("waits for the next invoice"),
        )


DESK = Desk(
    Step(
        _("New bonification"),
        open_bonification,
        OpeningForm,
        _("For an outage of many points, record the outage instead."),
    ),
    {
        "grant": Step(
            _("Grant"), grant, GrantForm, _("The amount follows the tariff, and goes on the next invoice.")
        ),
        "refuse": Step(
            _("Refuse"), refuse, GroundsForm, _("The grounds go into the letter to the customer.")
        ),
        "cancel": Step(
            _("Cancel the grant"),
            cancel,
            GroundsForm,
            _(
                "If it is already invoiced, a correction is issued. You can then grant it again, or refuse it."
            ),
            "billing.issue_document",
        ),
        "void": Step(_("Entered by mistake"), void, GroundsForm),
    },
    facts,
    lambda case: list(map(line_from_json, case.credit.lines)) if case.credit else [],
)
