from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.contrib import admin, messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.arrears.debtors import Debtors
from taryfikator.billing.arrears.interest import standing_charges, sum_interest
from taryfikator.billing.arrears.models import ReminderPolicy, StaleNote
from taryfikator.billing.arrears.notes import issue_interest_note, uncharged_interest
from taryfikator.billing.arrears.stale_notes import correct_interest_note, wrong_notes
from taryfikator.billing.arrears.tasks import start_interest_notes, start_letters
from taryfikator.billing.arrears.withdrawing import withdraw_letter
from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Document
from taryfikator.billing.ledger.admin import account_link, account_url
from taryfikator.billing.ledger.forms import IssuerForm, amount_field
from taryfikator.billing.letters.models import ArrearsLetter
from taryfikator.billing.letters.pdfs import letter_filename, letter_pdf
from taryfikator.common.admin.base import HistoryAdmin, ReadOnlyAdmin, admin_url, money_column
from taryfikator.common.admin.columns import withdrawal_column
from taryfikator.common.admin.filters import Withdrawn
from taryfikator.common.admin.menu import MenuLink, Section
from taryfikator.common.admin.pages import download, page
from taryfikator.customers.models import Customer
from taryfikator.tariffs.models import Company


class NotesForm(IssuerForm):
    minimum = amount_field(_("Smallest note, zł"))


@admin.register(ArrearsLetter)
class ArrearsLetterAdmin(ReadOnlyAdmin):
    menu = (Section.PAYMENTS, 60)
    list_display = (
        "pdf_link",
        account_link,
        "issued_on",
        "pay_by",
        money_column("amount", _("amount")),
        withdrawal_column(),
    )
    list_display_links = None
    list_filter = ("kind", Withdrawn)
    list_select_related = ("customer",)
    ordering = ("-pk",)
    search_fields = ("customer__search_text",)
    list_buttons = {"write": _("Write the letters that are due")}
    fields = ("pdf_link", "customer", "kind", "issued_on", "pay_by", "withdrawn_on")
    date_filter = "issued_on"
    list_totals = ("amount",)
    primary_buttons = ("write",)
    empty_text = _("Reminders and demands appear here once they are written for overdue invoices.")

    def menu_links(self, request: HttpRequest) -> Iterator[MenuLink]:
        yield from super().menu_links(request)
        if request.user.has_perm("billing.view_ledgerentry"):
            yield MenuLink(Section.PAYMENTS, 30, str(_("Arrears")), self.url("debtors"))

    @admin.display(description="PDF")
    def pdf_link(self, letter: ArrearsLetter) -> str:
        return format_html('<a href="{}">{}</a>', self.url("pdf", letter.pk), letter)

    @page("<int:pk>/pdf/", permission="billing.view_arrearsletter")
    def pdf(self, request: HttpRequest, pk: int) -> HttpResponse:
        letter = get_object_or_404(ArrearsLetter, pk=pk)
        return download(letter_pdf(letter), letter_filename(letter), "application/pdf")

    @page("<int:pk>/withdraw/", permission="billing.add_arrearsletter", methods=["POST"])
    def withdraw(self, request: HttpRequest, pk: int) -> HttpResponse:
        letter = get_object_or_404(ArrearsLetter, pk=pk)
        if withdraw_letter(letter=letter, today=timezone.localdate(), user=request.user):
            messages.success(request, _("The letter is withdrawn, and will not be sent."))
        else:
            messages.warning(
                request, _("The letter is withdrawn, but it was already sent. Tell the customer.")
            )
        return redirect(account_url(letter.customer_id))

    @page("write/", permission="billing.add_arrearsletter", methods=["POST"])
    def write(self, request: HttpRequest) -> HttpResponse:
        if job := start_letters(today=timezone.localdate(), user=request.user):
            return redirect(admin_url(job))
        messages.info(request, _("Nobody is in arrears."))
        return redirect(self.url("changelist"))

    @page("debtors/", permission="billing.view_ledgerentry")
    def debtors(self, request: HttpRequest) -> HttpResponse:
        owing: Any = Debtors(timezone.localdate())
        total = owing.total
        rows = Paginator(owing, 50).get_page(request.GET.get("page"))
        customers = Customer.objects.in_bulk([one.customer_id for one in rows])
        letters = ArrearsLetter.objects.filter(customer__in=list(customers), withdrawn_on=None).order_by("pk")
        last = {letter.customer_id: letter for letter in letters}
        shown = [(one, customers[one.customer_id], last.get(one.customer_id)) for one in rows]
        return self.render(
            request, "billing/arrears/debtors.html", _("Arrears"), page=rows, rows=shown, total=total
        )

    @page("interest/<int:pk>/<int:issuer_id>/", permission="billing.view_ledgerentry")
    def interest(self, request: HttpRequest, pk: int, issuer_id: int) -> HttpResponse:
        customer, issuer = get_object_or_404(Customer, pk=pk), get_object_or_404(Company, pk=issuer_id)
        accruals = uncharged_interest(customer, issuer, timezone.localdate())
        charges: Any = standing_charges().filter(entry__customer=customer, entry__issuer=issuer)
        return self.render(
            request,
            "billing/arrears/interest.html",
            _("Interest: %(customer)s") % {"customer": customer},
            accruals=accruals,
            total=sum_interest(accruals),
            url=self.url("note", pk, issuer_id),
            notes={one.note: one.charged for one in charges.select_related("note")}.items(),
            wrong=[one for one in wrong_notes([pk]) if one.note.issuer_id == issuer_id],
        )

    @page("notes/stale/", permission="billing.view_ledgerentry")
    def stale_notes(self, request: HttpRequest) -> HttpResponse:
        stale = StaleNote.objects.select_related("note").order_by("note")
        rows = Paginator(stale, 50).get_page(request.GET.get("page"))
        return self.render(
            request, "billing/arrears/stale_notes.html", _("Interest notes to correct"), page=rows
        )

    @page("notes/<int:pk>/correct/", permission="billing.issue_document", methods=["POST"])
    def correct_note(self, request: HttpRequest, pk: int) -> HttpResponse:
        note = get_object_or_404(Document, pk=pk, kind=Kind.INTEREST_NOTE)
        return redirect(
            admin_url(correct_interest_note(note=note, today=timezone.localdate(), user=request.user))
        )

    @page("interest/<int:pk>/<int:issuer_id>/note/", permission="billing.issue_document", methods=["POST"])
    def note(self, request: HttpRequest, pk: int, issuer_id: int) -> HttpResponse:
        customer, issuer = get_object_or_404(Customer, pk=pk), get_object_or_404(Company, pk=issuer_id)
        note = issue_interest_note(
            customer=customer, issuer=issuer, today=timezone.localdate(), user=request.user
        )
        if note is None:
            messages.info(request, _("There is no interest left to charge."))
        return redirect(admin_url(note) if note else account_url(pk))

    @page("notes/", permission="billing.issue_document", methods=["GET", "POST"])
    def notes(self, request: HttpRequest) -> HttpResponse:
        form = NotesForm(request.POST or None, initial={"minimum": Decimal("5.00")})
        if form.is_valid():
            job = start_interest_notes(**form.cleaned_data, today=timezone.localdate(), user=request.user)
            return redirect(admin_url(job))
        help_text = _("This issues a note to everyone who paid late. Smaller amounts wait for a later note.")
        title = _("Issue interest notes")
        return self.render_form(request, form, title, submit=title, help_text=help_text)


@admin.register(ReminderPolicy)
class ReminderPolicyAdmin(HistoryAdmin):
    menu = (Section.SETTINGS, 44)
    list_display = (
        "issuer",
        "enabled",
        "reminder_after",
        "demand_after",
    )
    list_select_related = ("issuer",)
    empty_text = _(
        "A policy says after how many days a company reminds its debtors, and when it demands payment."
    )
