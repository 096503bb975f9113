from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from taryfikator.common.admin.pages import download
from taryfikator.common.admin.writing import written
from taryfikator.complaints.cases import customers_view
from taryfikator.complaints.cases.letters import letter_filename, letter_pdf
from taryfikator.complaints.cases.models import Case
from taryfikator.complaints.cases.work import attach
from taryfikator.complaints.from_customers.requests import ask_bonification, complain
from taryfikator.customers.logins.routing import ACCOUNT, FORM, portal_page, posted, show_page
from taryfikator.customers.models import Customer
from taryfikator.portal.case_forms import AttachmentForm, BonificationForm, ComplaintForm

ON_A_PAGE = 20


@portal_page(ACCOUNT + "cases/")
def cases(request: HttpRequest, customer: Customer) -> HttpResponse:
    return show_page(
        request,
        "cases",
        _("Cases"),
        customer,
        tab="cases",
        page=Paginator(customers_view.cases_told_to(customer), ON_A_PAGE).get_page(request.GET.get("page")),
        refunds=customer.refunds.order_by("-pk")[:ON_A_PAGE],
        has_contract=customer.contracts.exists(),
    )


@portal_page(ACCOUNT + "cases/<int:pk>/", methods=FORM)
def case(request: HttpRequest, customer: Customer, pk: int) -> HttpResponse:
    shown = get_object_or_404(customers_view.cases_told_to(customer), pk=pk)
    form = None if shown.closed_on else AttachmentForm(*posted(request))
    if form and written(form, attach, case=shown, internal=False, user=request.user):
        return redirect("portal:case", customer.pk, pk)
    return show_page(
        request,
        "case",
        shown,
        customer,
        tab="cases",
        case=shown,
        # A complaint's description is in the confirmation that the customer got. Any other may be internal.
        complaint=shown.specific if shown.kind == Case.Kind.COMPLAINT else None,
        events=customers_view.events_told_to(customer).filter(case=shown).reverse(),
        letters=customers_view.letters_to(customer).filter(case=shown),
        attachments=customers_view.attachments_shown_to(customer).filter(case=shown),
        form=form,
        submit=_("Submit"),
    )


@portal_page(ACCOUNT + "complaints/new/", methods=FORM)
def complaint(request: HttpRequest, customer: Customer) -> HttpResponse:
    form = ComplaintForm(customer, *posted(request), initial=request.GET.dict())
    if done := written(form, complain, user=request.user):
        messages.success(request, _("We have your complaint."))
        return redirect("portal:case", customer.pk, done.result.pk)
    return show_page(
        request, "form", _("File a complaint"), customer, tab="cases", form=form, submit=_("Submit")
    )


@portal_page(ACCOUNT + "bonifications/new/", methods=FORM)
def bonification(request: HttpRequest, customer: Customer) -> HttpResponse:
    form = BonificationForm(customer, *posted(request))
    if done := written(form, ask_bonification, user=request.user):
        messages.success(request, _("We have your request."))
        return redirect("portal:case", customer.pk, done.result.pk)
    return show_page(
        request,
        "form",
        _("Ask for a bonification"),
        customer,
        tab="cases",
        form=form,
        submit=_("Submit"),
        text=_(
            "A bonification lowers your bill when supply or service fell short of what the tariff promises."
        ),
    )


@portal_page(ACCOUNT + "letters/<int:pk>/pdf/")
def case_letter(request: HttpRequest, customer: Customer, pk: int) -> HttpResponse:
    letter = get_object_or_404(customers_view.letters_to(customer), pk=pk)
    return download(letter_pdf(letter), letter_filename(letter), "application/pdf")


@portal_page(ACCOUNT + "attachments/<int:pk>/")
def attachment(request: HttpRequest, customer: Customer, pk: int) -> HttpResponse:
    stored = get_object_or_404(customers_view.attachments_shown_to(customer), pk=pk)
    with stored.file.open("rb") as file:
        return download(file.read(), stored.name, "application/octet-stream")
