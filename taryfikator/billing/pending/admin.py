from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.models import PendingCharge
from taryfikator.common.admin.base import ReadOnlyAdmin, link_to, money_column
from taryfikator.common.admin.menu import Section
from taryfikator.common.translation import show


@admin.register(PendingCharge)
class PendingChargeAdmin(ReadOnlyAdmin):
    menu = (Section.BILLING, 70)
    list_display = ("added_on", "contract", "purpose", money_column("amount", _("gross")), "billed_on")
    list_display_links = None
    list_filter = (("document", admin.EmptyFieldListFilter),)
    list_select_related = ("contract", "document")
    ordering = ("-pk",)
    search_fields = ("contract__search_text", "contract__customer__search_text")
    fields = ("contract", "purpose", "amount", "added_on", "billed_on")

    def get_queryset(self, request: HttpRequest) -> QuerySet[PendingCharge]:
        return PendingCharge.with_cancelled.order_by(*self.ordering)

    @admin.display(description=_("subject"))
    def purpose(self, charge: PendingCharge) -> str:
        return show(charge.subject)

    @admin.display(description=_("document"))
    def billed_on(self, charge: PendingCharge) -> str:
        if charge.cancelled_on:
            return f"{_('cancelled on')} {date_format(charge.cancelled_on)}"
        return link_to(charge.document) if charge.document else str(_("waiting"))
