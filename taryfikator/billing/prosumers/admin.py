from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.billing.ledger.models import DepositRefund
from taryfikator.billing.prosumers.showing import account_context, hours_file
from taryfikator.common.admin.base import ReadOnlyAdmin
from taryfikator.common.admin.pages import page
from taryfikator.customers.models import Contract


@admin.register(DepositRefund)
class ProsumerAdmin(ReadOnlyAdmin):
    """The refunds have no list of their own: each is on its prosumer's page, and in the ledger."""

    def get_urls(self) -> list[URLPattern]:
        return self.own_urls()

    @page("contract/<int:pk>/", permission="billing.view_document")
    def account(self, request: HttpRequest, pk: int) -> HttpResponse:
        contract = get_object_or_404(Contract, pk=pk)
        return hours_file(request, contract) or self.render(
            request,
            "billing/prosumers/account.html",
            f"{_('Prosumer')}: {contract}",
            refunds=contract.deposit_refunds.select_related("entry").order_by("-pk"),
            **account_context(request, contract, timezone.localdate()),
        )
