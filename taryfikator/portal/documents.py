from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.billing.documents.issued import documents_of
from taryfikator.billing.ksef.printed_codes import held_back
from taryfikator.billing.letters.pdfs import letter_filename, letter_pdf
from taryfikator.billing.printing.layout import present
from taryfikator.billing.printing.pdfs import filename_of, pdf_of
from taryfikator.common.admin.pages import download
from taryfikator.common.api.throttling import limited
from taryfikator.customers.logins.routing import ACCOUNT, portal_page, show_page
from taryfikator.customers.models import Customer
from taryfikator.portal.invoice_changes import change_from_previous

ON_A_PAGE = 24


@portal_page(ACCOUNT + "documents/")
def documents(request: HttpRequest, customer: Customer) -> HttpResponse:
    return show_page(
        request,
        "documents",
        _("Invoices"),
        customer,
        tab="documents",
        page=Paginator(documents_of(customer), ON_A_PAGE).get_page(request.GET.get("page")),
        letters=customer.arrears_letters.filter(withdrawn_on=None).order_by("-pk")[:ON_A_PAGE],
    )


@portal_page(ACCOUNT + "documents/<int:pk>/")
def document(request: HttpRequest, customer: Customer, pk: int) -> HttpResponse:
    shown = get_object_or_404(documents_of(customer), pk=pk)
    change = change_from_previous(shown)
    return show_page(
        request,
        "document",
        shown,
        customer,
        tab="documents",
        corrections=documents_of(customer).filter(corrects=shown),
        change=change,
        previous_corrected=change and documents_of(customer).filter(corrects=change.previous).exists(),
        **present(shown),
    )


@portal_page(ACCOUNT + "documents/<int:pk>/pdf/")
@limited
def document_pdf(request: HttpRequest, customer: Customer, pk: int) -> HttpResponse:
    shown = get_object_or_404(documents_of(customer), pk=pk)
    if held_back(timezone.now()).filter(document=shown).exists():
        messages.info(request, _("The PDF will be ready once KSeF has given the invoice its number."))
        return redirect("portal:document", customer.pk, pk)
    return download(pdf_of(shown), filename_of(shown), "application/pdf")


@portal_page(ACCOUNT + "reminders/<int:pk>/pdf/")
def reminder_pdf(request: HttpRequest, customer: Customer, pk: int) -> HttpResponse:
    letter = get_object_or_404(customer.arrears_letters, pk=pk, withdrawn_on=None)
    return download(letter_pdf(letter), letter_filename(letter), "application/pdf")
