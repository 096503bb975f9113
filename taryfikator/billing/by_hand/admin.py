from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.by_hand import writing
from taryfikator.billing.by_hand.forms import (
    CorrectionForm,
    InvoiceForm,
    Lines,
    OutsideCorrectionForm,
    RecipientForm,
)
from taryfikator.billing.by_hand.models import WrittenInvoice
from taryfikator.billing.by_hand.sheets import WrittenSheet
from taryfikator.billing.by_hand.writing import WrittenLine, days_of, last_written, lines_of, withdrawn_by
from taryfikator.billing.documents.drafts import discard_drafts
from taryfikator.billing.documents.models import Document
from taryfikator.billing.runs.issuing import issue_checked
from taryfikator.common.admin.base import ReadOnlyAdmin, admin_url, money_column
from taryfikator.common.admin.columns import badge_column
from taryfikator.common.admin.forms import refusals_on
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page
from taryfikator.common.admin.writing import written
from taryfikator.common.errors import Refusal
from taryfikator.common.tables.admin import SheetAdmin
from taryfikator.common.translation import show

FORM, WRITING = ["GET", "POST"], "billing.add_writteninvoice"


@admin.register(WrittenInvoice)
class WrittenInvoiceAdmin(SheetAdmin, ReadOnlyAdmin):
    menu = (Section.BILLING, 25)
    sheet = WrittenSheet
    list_display = (
        "title",
        "customer",
        "about",
        "issued_on",
        badge_column("status", _("state"), {"draft": "waiting", "issued": "good"}),
        money_column("gross", _("gross")),
    )
    list_display_links = None
    list_filter = ("status", "kind")
    list_select_related = ("customer",)
    ordering = ("-pk",)
    search_fields = ("number", "customer__search_text")
    actions = ("issue_selected", "discard_selected")
    list_buttons = {"write": _("Write an invoice"), "correct_outside": _("Correct an old system's invoice")}
    date_filter = "issued_on"
    list_totals = ("net", "vat", "gross")
    primary_buttons = ("write",)
    empty_text = _("Write an invoice here for anything that does not come from a meter.")

    def has_import_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm(WRITING)

    def has_issue_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("billing.issue_document")

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.has_view_permission(request) and (row := self.get_object(request, object_id)):
            return redirect(admin_url(row))
        return super().change_view(request, object_id, *args, **kwargs)

    @admin.display(description=_("document"), ordering="number")
    def title(self, document: Document) -> str:
        return format_html('<a href="{}">{}</a>', admin_url(document), document)

    @admin.display(description=_("subject"))
    def about(self, document: Document) -> str:
        return show(document.subject) if document.subject else ""

    @admin.action(description=_("Issue the selected drafts"), permissions=["issue"])
    def issue_selected(self, request: HttpRequest, queryset: QuerySet[Document]) -> None:
        ids = list(queryset.order_by("pk").values_list("pk", flat=True))
        try:
            issued = issue_checked(ids, today=timezone.localdate(), user=request.user)
        except Refusal as refusal:
            messages.error(request, show(refusal.message))
        else:
            messages.success(request, _("Documents issued: %(count)s.") % {"count": len(issued)})

    @admin.action(description=_("Discard the selected drafts"), permissions=["issue"])
    def discard_selected(self, request: HttpRequest, queryset: QuerySet[Document]) -> None:
        count = discard_drafts(queryset.values_list("pk", flat=True))
        messages.success(request, _("Drafts discarded: %(count)s.") % {"count": count})

    @page("write/", permission=WRITING, methods=FORM)
    def write(self, request: HttpRequest) -> HttpResponse:
        return self._invoice_page(request, {"start": timezone.localdate()} | _customer_in(request))

    @page("correct-outside/", permission=WRITING, methods=FORM)
    def correct_outside(self, request: HttpRequest) -> HttpResponse:
        return self._outside_page(request, _customer_in(request))

    @page("<int:pk>/rewrite/", permission=WRITING, methods=FORM)
    def rewrite(self, request: HttpRequest, pk: int) -> HttpResponse:
        """Edits a draft, or corrects what is issued."""
        document = get_object_or_404(WrittenInvoice, pk=pk)
        draft = None if document.is_issued else document
        if document.corrects_outside:
            cited = document.corrects_outside["number"]
            same = WrittenInvoice.objects.filter(issuer=document.issuer_id, corrects_outside__number=cited)
            last = same.latest("pk")
            if last.is_issued:
                return self._outside_page(
                    request, _initial(last) | {"reason": ""}, lines_of(last), lines_of(last)
                )
            return self._outside_page(request, _initial(last), withdrawn_by(last), lines_of(last), last)
        if draft and not draft.corrects_id:
            return self._invoice_page(request, _initial(draft), lines_of(draft), draft)
        shown = draft or last_written(document.corrects or document)
        return self._page(
            request,
            CorrectionForm(request.POST or None, initial=_initial(shown) | ({} if draft else {"reason": ""})),
            {"lines": (_("Should be"), lines_of(shown))},
            partial(writing.correct_written, original=document),
            _("Correct %(document)s") % {"document": (document.corrects or document).number},
            _("Make the lines what they should have been. To remove one, empty its name and price."),
        )

    @page("recipient/<int:pk>/", permission=WRITING, methods=FORM)
    def recipient(self, request: HttpRequest, pk: int) -> HttpResponse:
        document = get_object_or_404(Document, pk=pk)
        form = RecipientForm(
            document.customer, request.POST or None, initial=_initial(document) | {"reason": ""}
        )
        if done := written(
            form, lambda today, **values: writing.correct_recipient(original=document, **values)
        ):
            return redirect(admin_url(done.result))
        return self.render_form(
            request, form, _("Correct the recipient"), submit=_("Draft the correction"), help_text=document
        )

    def _invoice_page(
        self, request: HttpRequest, initial: Any, lines: Sequence[WrittenLine] = (), draft: Any = None
    ) -> HttpResponse:
        return self._page(
            request,
            InvoiceForm(request.POST or None, initial=initial),
            {"lines": (_("Items"), lines)},
            partial(writing.write_invoice, replaces=draft),
            _("Write an invoice"),
            _(
                "For what no tariff prices. A rebate has a negative price. You will see the draft before it is issued."
            ),
        )

    def _outside_page(
        self,
        request: HttpRequest,
        initial: Any,
        was: Sequence[WrittenLine] = (),
        lines: Sequence[WrittenLine] = (),
        draft: Any = None,
    ) -> HttpResponse:
        return self._page(
            request,
            OutsideCorrectionForm(request.POST or None, initial=initial),
            {"was": (_("Was (withdrawn)"), was), "lines": (_("Should be"), lines)},
            partial(writing.correct_outside_invoice, replaces=draft, today=timezone.localdate()),
            _("Correct an old system's invoice"),
            _(
                "Copy its wrong lines as they now stand, and give the right ones. The difference goes on the account."
            ),
        )

    def _page(
        self,
        request: HttpRequest,
        form: Any,
        tables: Mapping[str, tuple[Any, Sequence[WrittenLine]]],
        write: Callable[..., Document],
        title: Any,
        help_text: Any,
    ) -> HttpResponse:
        rows = {
            name: Lines(request.POST, prefix=name)
            if request.POST
            else Lines(prefix=name, initial=[line._asdict() for line in lines])
            for name, (_title, lines) in tables.items()
        }
        if "more" in request.POST:
            form = type(form)(initial={one.name: one.data for one in form})
            rows = {name: one.with_more_rows() for name, one in rows.items()}
        elif all([form.is_valid(), *(one.is_valid() for one in rows.values())]):
            with refusals_on(form):
                draft = write(**form.values(), **{name: one.lines for name, one in rows.items()})
                return redirect(admin_url(draft))
        return self.render(
            request,
            "billing/by_hand/form.html",
            title,
            form=form,
            tables=[(tables[name][0], one) for name, one in rows.items()],
            help_text=help_text,
            media=self.media + form.media,
        )


def _customer_in(request: HttpRequest) -> dict[str, Any]:
    typed = request.GET.get("customer", "")
    return {"customer": typed} if typed.isdecimal() and len(typed) < 10 else {}


def _initial(document: Document) -> dict[str, Any]:
    days, said = days_of(document), str(document.subject or "")
    return (document.outside_invoice._asdict() if document.outside_invoice else {}) | {
        "customer": document.customer_id,
        "recipient": document.recipient and document.recipient["id"],
        "issuer": document.issuer_id,
        "payment_days": document.payment_days,
        "start": days.start,
        "end": days.end if days.days > 1 else None,
        "subject": said,
        "reason": said,
    }
