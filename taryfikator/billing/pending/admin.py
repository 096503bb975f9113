from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.pending_charges import PendingCharge
from taryfikator.common.admin.base import ReadOnlyAdmin, link_to, money_column
from taryfikator.common.admin.columns import Tone, state_column
from taryfikator.common.admin.filters import presence_filter
from taryfikator.common.admin.menu import Section
from taryfikator.common.translation import show


def _charge_state(charge: PendingCharge) -> tuple[object, Tone]:
    if charge.cancelled_on:
        return f"{_('cancelled on')} {date_format(charge.cancelled_on)}", "quiet"
    return (_("on an invoice"), "good") if charge.document else (_("waiting"), "waiting")


@admin.register(PendingCharge)
class PendingChargeAdmin(ReadOnlyAdmin):
    menu = (Section.BILLING, 70)
    list_display = (
        "added_on",
        "contract",
        "purpose",
        money_column("amount", _("gross")),
        state_column(_("state"), _charge_state),
        "billed_on",
    )
    list_display_links = None
    list_filter = (
        presence_filter("document", _("document"), empty=_("not on an invoice"), filled=_("on an invoice")),
    )
    list_select_related = ("contract", "document")
    ordering = ("-pk",)
    search_fields = ("contract__search_text", "contract__customer__search_text")
    fields = ("contract", "purpose", "amount", "added_on", "billed_on")
    date_filter = "added_on"
    list_totals = ("amount",)
    empty_text = _("Charges and credits that wait for a contract's next invoice appear here.")

    def get_queryset(self, request: HttpRequest) -> QuerySet[PendingCharge]:
        return PendingCharge.with_cancelled.order_by(*self.ordering)

    @admin.display(description=_("subject"))
    def purpose(self, charge: PendingCharge) -> str:
        return show(charge.subject)

    @admin.display(description=_("document"))
    def billed_on(self, charge: PendingCharge) -> str:
        return link_to(charge.document) if charge.document else ""
