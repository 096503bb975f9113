"""What the pages of connections and of service orders share."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin, messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.models import Document
from taryfikator.common.admin.base import HistoryAdmin
from taryfikator.common.admin.forms import refusals_on


def documents_for(row: Any, *advances: int) -> list[Document]:
    """With the invoices that it had before, and all their corrections."""
    own = {*advances, row.invoice_id, *row.history.values_list("invoice_id", flat=True)} - {None}
    return list(Document.objects.filter(Q(pk__in=own) | Q(corrects__in=own)).order_by("pk"))


class WithOverview(HistoryAdmin):
    """The list and a saved form lead to the row's `overview` page."""

    list_display_links = None
    actions = None

    @admin.display(description=_("number"))
    def link(self, row: Any) -> str:
        return format_html('<a href="{}">{}</a>', self.url("overview", row.pk), row)

    def response_post_save_add(self, request: HttpRequest, obj: Any) -> Any:
        return redirect(self.url("overview", obj.pk))

    response_post_save_change = response_post_save_add

    def step(
        self, request: HttpRequest, row: Any, form: Any, title: Any, write: Callable[..., Any]
    ) -> HttpResponse:
        today = timezone.localdate()
        form.initial.setdefault("day", today)
        if form.is_valid():
            with refusals_on(form):
                write(**form.cleaned_data, today=today)
                messages.success(request, _("Saved."))
                return redirect(self.url("overview", row.pk))
        return self.render_form(request, form, f"{title}: {row}", submit=_("Save"))
