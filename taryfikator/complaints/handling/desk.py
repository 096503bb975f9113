from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.models import Document
from taryfikator.common.admin.base import link_to
from taryfikator.complaints.bonifications.models import Bonification
from taryfikator.complaints.cases.complaint import Complaint
from taryfikator.complaints.cases.steps import (
    Desk,
    GroundsForm,
    Step,
    StepForm,
    contract_field,
    day_field,
    text_field,
)
from taryfikator.complaints.handling import answering
from taryfikator.customers.models import Reading


class OpeningForm(StepForm):
    contract = contract_field()
    topic = forms.ChoiceField(label=_("It concerns"), choices=Complaint.Topic)
    received_on = day_field(_("Received on"))
    description = text_field(_("Description"))
    document = forms.CharField(label=_("Number of the invoice"), max_length=60, required=False)
    reading = day_field(_("Date of the reading"), required=False, initial=None)

    def clean_document(self) -> Document | None:
        number, contract = self.cleaned_data["document"], self.cleaned_data.get("contract")
        if not (number and contract):
            return None
        if found := contract.customer.documents.filter(number__iexact=number).first():
            return found
        raise forms.ValidationError(_("That document was not issued to this customer."))

    def clean_reading(self) -> Reading | None:
        day, contract = self.cleaned_data["reading"], self.cleaned_data.get("contract")
        if not (day and contract):
            return None
        if (
            found := Reading.objects.filter(register__meter__point=contract.point_id, date=day)
            .order_by("pk")
            .first()
        ):
            return found
        raise forms.ValidationError(_("The point has no reading of that day."))


class MeterCheckForm(StepForm):
    checked_on = day_field(_("Checked on"))
    faulty = forms.BooleanField(label=_("The meter is faulty"), required=False)
    findings = text_field(_("Findings"))


class AnswerForm(StepForm):
    outcome = forms.ChoiceField(
        label=_("Outcome"),
        choices=[(code, Complaint.Outcome(code).label) for code in answering.VERDICTS],
        widget=forms.RadioSelect,
    )
    text = text_field(_("Text of the answer"))
    needs_correction = forms.BooleanField(label=_("If upheld, an invoice must be corrected"), required=False)

    def __init__(self, case: Complaint, *args: Any, **kwargs: Any) -> None:
        super().__init__(case, *args, **kwargs)
        self.initial["needs_correction"] = bool(case.document_id or case.reading_id or case.meter_faulty)


class CorrectionForm(StepForm):
    since = day_field(_("Check invoices from"))

    def __init__(self, case: Complaint, *args: Any, **kwargs: Any) -> None:
        super().__init__(case, *args, **kwargs)
        known: Any = (case.document and case.document.start, case.reading and case.reading.date)
        self.initial["since"] = min(filter(None, known), default=None)


class DayForm(StepForm):
    day = day_field(_("Date"))


class CoordinatorsEndForm(DayForm):
    upheld = forms.BooleanField(label=_("It ended in the customer's favour"), required=False)


def facts(case: Complaint) -> Iterator[tuple[Any, Any]]:
    yield _("it concerns"), case.get_topic_display()
    for label, row in (
        (_("document"), case.document),
        (_("meter reading"), case.reading),
        (_("suspension of supply"), case.disputes),
        (_("corrections"), case.corrections),
    ):
        yield label, row and link_to(row)
    yield _("outcome"), case.get_outcome_display()
    for name in ("meter_checked_on", "answered_on", "coordinator_asked_on", "coordinator_done_on"):
        yield capfirst(case._meta.get_field(name).verbose_name), getattr(case, name)  # type: ignore[union-attr]
    for late in Bonification.objects.filter(cause=f"case:{case.pk}"):
        yield _("for the delay"), link_to(late)


DESK = Desk(
    Step(_("New complaint"), answering.file_complaint, OpeningForm),
    {
        "examine": Step(_("Start examining"), answering.examine, about=_("The case becomes yours.")),
        "check_meter": Step(_("Record the meter check"), answering.record_meter_check, MeterCheckForm),
        "answer": Step(
            _("Answer"), answering.answer, AnswerForm, _("The answer becomes a letter, dated today.")
        ),
        "correct": Step(
            _("Draft the correction"),
            answering.draft_correction,
            CorrectionForm,
            _("First mend the reading, term or rate. The case closes when the correction is issued."),
        ),
        "close": Step(_("Close with no correction"), answering.close, GroundsForm),
        "void": Step(
            _("Entered by mistake"),
            answering.void,
            GroundsForm,
            _("The case is closed with no answer. If its details were wrong, enter it again."),
        ),
        "coordinator": Step(_("Taken to the coordinator"), answering.record_coordinator, DayForm),
        "coordinator_done": Step(
            _("The coordinator has finished"), answering.record_coordinators_end, CoordinatorsEndForm
        ),
    },
    facts,
)
