"""A customer's data as one ZIP file. It holds nothing internal, so that it can be handed over as it is."""

import io
import json
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import Q
from django.utils import translation
from django.utils.text import get_valid_filename

from taryfikator.billing.connections.models import ServiceOrder
from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.documents.deposits import balances_in
from taryfikator.billing.documents.issued import documents_of
from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.documents.stored_pdfs import StoredPdf
from taryfikator.billing.ledger.transfers import BankTransfer
from taryfikator.common.messages import Message
from taryfikator.common.periods import DAY, Period, month_of
from taryfikator.common.translation import show
from taryfikator.complaints.cases import customers_view
from taryfikator.complaints.cases.models import Case
from taryfikator.customers.models import Contract, Customer, ProfileMonth, Reading
from taryfikator.customers.profiles import assemble

POSTAL = " ".join(Customer.POSTAL)
ADDRESS = f"street postcode city country {POSTAL}"
DETAILS = f"number kind name nip tax_id pesel regon {ADDRESS} email phone by_email vulnerable"


def export_filename(customer: Customer) -> str:
    return f"dane-{customer.number}.zip"


def export_of(customer: Customer) -> bytes:
    output = io.BytesIO()
    with translation.override("pl"), ZipFile(output, "w", ZIP_DEFLATED) as archive:
        archive.writestr("dane.json", _json(_records(customer), indent=2))
        for name, file in _files(customer):
            with file.open("rb"):
                archive.writestr(name, file.read())
        for contract in customer.contracts.all():
            if months := list(_profile(contract)):
                archive.writestr(f"profile/{contract.pk}.json", _json(months))
    return output.getvalue()


def _json(value: Any, indent: int | None = None) -> str:
    return json.dumps(value, cls=DjangoJSONEncoder, ensure_ascii=False, indent=indent)


def _row(row: Any, fields: str) -> dict[str, Any]:
    values = {name: getattr(row, name) for name in fields.split()}
    return {name: show(value) if isinstance(value, Message) else value for name, value in values.items()}


def _rows(rows: Iterable[Any], fields: str) -> list[dict[str, Any]]:
    return [_row(row, fields) for row in rows]


def _records(customer: Customer) -> dict[str, Any]:
    # A transfer that also paid for someone else has their data too. Its share is among the ledger's entries.
    others = Q(payments__customer__in=Customer.objects.exclude(pk=customer.pk))
    transfers = BankTransfer.objects.filter(payments__customer=customer).exclude(others).distinct()
    return {
        "customer": _row(customer, DETAILS),
        "earlier_details": _rows(customer.history.all(), f"history_date {DETAILS}"),
        "logins": [
            _row(access.user, "email last_login") | _row(access, "granted_at")
            for access in customer.portal_accesses.all()
        ],
        "recipients": _rows(customer.recipients.all(), f"name role nip internal_id address {POSTAL}"),
        "contracts": list(map(_contract, customer.contracts.order_by("pk"))),
        "connections": _rows(
            customer.connections.all(),
            "number state address power_kw conditions applied_on signed_on connected_on",
        ),
        "documents": list(map(_document, documents_of(customer).prefetch_related("lines"))),
        "ledger": _rows(customer.ledger_entries.order_by("pk"), "kind reference amount booked_on due_on"),
        "transfers": _rows(transfers, "day amount party party_account title"),
        "individual_accounts": _rows(customer.kept_accounts.all(), "number"),
        "refunds": _rows(customer.refunds.all(), "asked_on amount account state"),
        "reminders": _rows(customer.arrears_letters.all(), "kind issued_on pay_by amount buyer"),
        "deliveries": _rows(Delivery.objects.filter(customer=customer), "state address sent_at"),
        "cases": [_case(case, customer) for case in customers_view.cases_told_to(customer)],
    }


def _days_of(contract: Contract) -> Period:
    return Period(contract.start, contract.end or date.max)


def _contract(contract: Contract) -> dict[str, Any]:
    days = _days_of(contract)
    readings = Reading.objects.filter(
        register__meter__point=contract.point_id, date__range=(days.start - DAY, days.end)
    )
    return _row(contract, "id number start end") | {
        "point": _row(contract.point, "code name address"),
        "terms": list(contract.terms.values()),
        "prosumer_openings": _rows(contract.prosumer_openings.all(), "month value left zone kwh"),
        "prosumer_balances": [
            _row(one, "start end") | balances_in(one.results)
            for one in Settlement.objects.in_force()
            .of_prosumers()
            .filter(contract=contract)
            .order_by("start")
        ],
        "agreed_prices": list(contract.agreed_prices.values()),
        "declarations": _rows(contract.declarations.all(), "kind start end zone value"),
        "items": _rows(contract.items.all(), "name charged start end quantity price includes_vat vat clause"),
        "service_orders": _rows(ServiceOrder.objects.filter(contract=contract), "ordered_on done_on"),
        "readings": [
            {"meter": one.register.meter.number, "zone": one.register.code} | _row(one, "date value method")
            for one in readings.select_related("register__meter").order_by("date", "register")
        ],
    }


def _profile(contract: Contract) -> Iterator[dict[str, Any]]:
    """Only the contract's own days."""
    rows = ProfileMonth.objects.filter(point=contract.point_id, replaced_at=None)
    for month in rows.order_by("month").values_list("month", flat=True).distinct():
        days = month_of(month).overlap(_days_of(contract))
        if days and (profile := assemble(rows.filter(month=month), days)):
            yield profile.model_dump(mode="json")


def _document(document: Document) -> dict[str, Any]:
    return _row(document, "kind number issued_on due_on start end subject buyer recipient net vat gross") | {
        "lines": _rows(document.lines.all(), "name start end quantity unit rate amount clause explanation")
    }


def _case(case: Case, customer: Customer) -> dict[str, Any]:
    texts = _row(case.specific, "description answer") if case.kind == Case.Kind.COMPLAINT else {}
    return (
        _row(case, "kind number opened_on closed_on")
        | texts
        | {
            "events": _rows(customers_view.events_told_to(customer).filter(case=case), "day message"),
            "letters": [
                _row(letter, "title written_on")
                | {"text": [show(Message.from_json(one)) for one in letter.paragraphs]}
                for letter in customers_view.letters_to(customer).filter(case=case)
            ],
        }
    )


def _files(customer: Customer) -> Iterator[tuple[str, Any]]:
    """Those that are stored. A PDF that nobody has asked for yet is not rendered for this."""
    for pdf in StoredPdf.objects.filter(document__customer=customer).select_related("document"):
        yield f"dokumenty/{pdf.pk}-{get_valid_filename(pdf.document.number.replace('/', '_'))}.pdf", pdf.file
    for reminder in customer.arrears_letters.exclude(file=""):
        yield f"pisma/{reminder.kind}-{reminder.pk}.pdf", reminder.file
    for letter in customers_view.letters_to(customer).exclude(file=""):
        yield f"pisma/{letter.case_id}-{letter.pk}.pdf", letter.file
    for attachment in customers_view.attachments_shown_to(customer):
        yield f"zalaczniki/{get_valid_filename(f'{attachment.pk}-{attachment.name}')}", attachment.file
