"""Removing a customer's personal data. Amounts, dates and the numbers of documents and contracts stay."""

from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q

from taryfikator.billing.connections.models import ServiceOrder
from taryfikator.billing.delivery.models import Delivery, PostBatch
from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.billing.documents.pending_charges import PendingCharge
from taryfikator.billing.documents.stored_pdfs import StoredPdf
from taryfikator.billing.drafting.models import BillRun, Deviation, Problem
from taryfikator.billing.forecasts.models import ExpectedUse
from taryfikator.billing.items.models import ContractItem
from taryfikator.billing.ksef.models import KsefSubmission
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import join
from taryfikator.common.text import fold
from taryfikator.common.triggers import erasing
from taryfikator.complaints.cases.complaint import Complaint
from taryfikator.complaints.cases.models import Attachment, Event, Letter
from taryfikator.complaints.illegal.models import Inspection
from taryfikator.complaints.outages.models import AffectedPoint
from taryfikator.customers.models import Contract, Customer, Declaration, DeliveryPoint, Meter, Recipient
from taryfikator.customers.models.faults import MeterFault
from taryfikator.personal_data import traces
from taryfikator.personal_data.blanking import (
    NO_ADDRESS,
    NO_POSTAL_ADDRESS,
    NOBODY,
    REMOVED,
    blank,
    blank_with_deleted,
    delete_files,
    nameless,
    without_explanations,
)
from taryfikator.personal_data.retention import reasons_to_keep
from taryfikator.tariffs.rating.other_items import OTHER_ITEM, WRITTEN


@transaction.atomic
def anonymise(*, customer: Customer, today: date, user: Any = None) -> None:
    customer = Customer.objects.select_for_update().get(pk=customer.pk)
    if reasons := list(reasons_to_keep(customer, today)):
        raise Refusal("not_allowed", join(reasons))
    # They find what to remove by the customer's details, so they come first.
    traces.erase_transfers(customer, today)
    traces.erase_numbers(customer)
    traces.erase_mail(customer)
    traces.erase_logins(customer)
    traces.erase_comparisons(customer, today)
    traces.erase_acts(customer)
    traces.erase_mappings(customer)
    traces.erase_old_uploads()
    with erasing():
        _erase_documents(customer)
        _erase_account(customer)
        _erase_cases(customer)
    _erase_contracts(customer)
    _erase_points(customer)
    empty = dict.fromkeys(("nip", "tax_id", "pesel", "regon", "email", "phone"), "")
    blank(
        Customer.objects.filter(pk=customer.pk),
        name=NOBODY,
        by_email=False,
        vulnerable=False,
        **empty | NO_ADDRESS | NO_POSTAL_ADDRESS,
    )
    customer.refresh_from_db()
    customer.anonymised_on, customer._history_user = today, user  # type: ignore[attr-defined]
    customer.save()


def _erase_documents(customer: Customer) -> None:
    documents = customer.documents.all()
    for document in documents:
        subject = document.subject and REMOVED
        Document.objects.filter(pk=document.pk).update(
            buyer=nameless(document.buyer), subject=subject, warnings=[]
        )
        if document.recipient:
            Document.objects.filter(pk=document.pk).update(recipient=nameless(document.recipient))
    Line.objects.filter(document__in=documents, code__in=(WRITTEN, OTHER_ITEM)).update(name=REMOVED)
    for settlement in Settlement.objects.filter(document__in=documents, inputs__has_key="items"):
        items = [item | {"name": NOBODY} for item in settlement.inputs["items"]]
        Settlement.objects.filter(pk=settlement.pk).update(inputs=settlement.inputs | {"items": items})
    for settlement in Settlement.objects.filter(document__in=documents).defer("inputs"):
        shown = settlement.shown | {
            "point": {"code": "", "name": "", "address": ""},
            "readings": [row | {"meter": "", "note": None} for row in settlement.shown.get("readings", [])],
            "notes": [],
        }
        Settlement.objects.filter(pk=settlement.pk).update(shown=shown)
    # A rated line explains only its arithmetic. A one-off line may repeat what a clerk typed.
    Line.objects.filter(document__in=documents, settlement=None).update(explanation=REMOVED)
    for charge in PendingCharge.with_cancelled.filter(contract__customer=customer):
        PendingCharge.with_cancelled.filter(pk=charge.pk).update(
            subject=REMOVED, lines=without_explanations(charge.lines)
        )
    KsefSubmission.objects.filter(document__in=documents).update(parties=None, xml="", reason="")
    pdfs = StoredPdf.objects.filter(document__in=documents)
    delete_files(pdfs)
    pdfs.delete()
    others = (
        Document.objects.exclude(customer=customer).exclude(run=None).filter(customer__anonymised_on=None)
    )
    runs = BillRun.objects.filter(Q(contract__customer=customer) | Q(documents__in=documents)).exclude(
        reason=""
    )
    blank(runs.exclude(pk__in=others.values("run")), reason=NOBODY)
    Problem.objects.filter(contract__customer=customer).delete()
    Deviation.objects.filter(document__customer=customer).delete()


def _erase_account(customer: Customer) -> None:
    blank(customer.ledger_entries.all(), note="")
    blank(customer.refunds.all(), account="")
    letters = customer.arrears_letters.all()
    delete_files(letters)
    for letter in letters:
        letters.filter(pk=letter.pk).update(buyer=nameless(letter.buyer), file="", checksum="")
    # A batch is only a copy for the printer: the other customers' PDFs are stored apart.
    batches = PostBatch.objects.filter(deliveries__customer=customer)
    delete_files(batches)
    batches.update(file="")
    Delivery.objects.filter(customer=customer).update(address="", error="")


def _erase_cases(customer: Customer) -> None:
    for model in (Attachment, Letter):
        delete_files(rows := model.objects.filter(case__customer=customer))
        rows.delete()
    Event.objects.filter(case__customer=customer).delete()
    blank(customer.cases.all(), description="", problem="")
    Complaint.objects.filter(customer=customer).update(answer="")
    for case in Inspection.objects.filter(customer=customer):
        Inspection.objects.filter(pk=case.pk).update(
            place="", inputs={}, lines=without_explanations(case.lines)
        )


def _erase_contracts(customer: Customer) -> None:
    own = {"contract_id__in": list(customer.contracts.values_list("pk", flat=True))}
    for model in (Declaration, ExpectedUse, ServiceOrder):
        blank_with_deleted(model, own, note="")
    _erase_named(ContractItem, own)
    _erase_named(Recipient, {"customer": customer}, nip="", internal_id="", **NO_ADDRESS | NO_POSTAL_ADDRESS)
    customer.recipients.update(search_text="")
    for connection in customer.connections.all():
        signed = connection.signed and connection.signed | {"buyer": nameless(connection.signed["buyer"])}
        customer.connections.filter(pk=connection.pk).update(
            signed=signed, search_text=fold(connection.number)
        )
    blank_with_deleted(customer.connections.model, {"customer": customer}, conditions="", **NO_ADDRESS)


def _erase_named(model: Any, owner: dict[str, Any], **values: Any) -> None:
    """Their names must stay unlike each other."""
    ids = {*model.objects.filter(**owner).values_list("pk", flat=True)}
    for pk in ids.union(model.history.filter(**owner).values_list("id", flat=True)):
        blank_with_deleted(model, {"id": pk}, name=f"X{pk}", **values)


def _erase_points(customer: Customer) -> None:
    """A point that someone else has or had keeps its address, until the last of them is anonymised."""

    def held_by(customers: Any) -> Q:
        connections = customer.connections.model.objects.filter(customer__in=customers).exclude(point=None)
        contracts = Contract.objects.filter(customer__in=customers)
        return Q(pk__in=contracts.values("point")) | Q(pk__in=connections.values("point"))

    others = Customer.objects.filter(anonymised_on=None).exclude(pk=customer.pk)
    for pk in list(
        DeliveryPoint.objects.filter(held_by([customer]))
        .exclude(held_by(others))
        .values_list("pk", flat=True)
    ):
        blank(DeliveryPoint.objects.filter(pk=pk), code=f"X{pk}", name="", search_text="", **NO_ADDRESS)
        AffectedPoint.objects.filter(point=pk).update(place=f"X{pk}")
        meters = list(Meter.objects.filter(point=pk).values_list("pk", flat=True))
        for meter in meters:
            blank(Meter.objects.filter(pk=meter), number=f"X{meter}", search_text="")
        blank_with_deleted(MeterFault, {"meter_id__in": meters}, note="")
