from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.bank.refunds import order_file, order_refunds, refunds_to_order, withdraw_order
from taryfikator.billing.ledger.models import Refund
from taryfikator.billing.ledger.transfers import RefundOrder
from taryfikator.common.admin.base import ReadOnlyAdmin, admin_url
from taryfikator.common.admin.columns import withdrawal_column
from taryfikator.common.admin.filters import Withdrawn
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import download, page
from taryfikator.tariffs.models import Company


@admin.register(RefundOrder)
class RefundOrderAdmin(ReadOnlyAdmin):
    menu = (Section.PAYMENTS, 41)
    list_display = ("__str__", "made_on", "issuer", withdrawal_column())
    list_select_related = ("issuer",)
    ordering = ("-pk",)
    list_buttons = {"waiting": _("Send refunds to the bank")}
    detail_template = "billing/bank/order.html"
    list_filter = (Withdrawn,)
    date_filter = "made_on"
    primary_buttons = ("waiting",)
    empty_text = _("Refunds that wait to be paid out are gathered into one file for your bank.")

    def detail_context(self, request: HttpRequest, row: RefundOrder) -> dict[str, Any]:
        refunds = list(row.refunds.select_related("customer").order_by("pk"))
        unpaid = [one.amount for one in refunds if one.state == Refund.State.ASKED]
        return {"refunds": refunds, "unpaid": sum(unpaid)}

    @page("waiting/", permission="billing.change_refund")
    def waiting(self, request: HttpRequest) -> HttpResponse:
        by_issuer: dict[Company, list[Refund]] = {}
        for refund in refunds_to_order().select_related("customer", "issuer"):
            by_issuer.setdefault(refund.issuer, []).append(refund)
        parts = [
            (issuer, some, sum(one.amount for one in some if one.account))
            for issuer, some in by_issuer.items()
        ]
        return self.render(request, "billing/bank/waiting.html", _("Send refunds to the bank"), parts=parts)

    @page("make/<int:pk>/", permission="billing.change_refund", methods=["POST"])
    def make(self, request: HttpRequest, pk: int) -> HttpResponse:
        issuer = get_object_or_404(Company, pk=pk)
        return redirect(
            admin_url(order_refunds(issuer=issuer, today=timezone.localdate(), user=request.user))
        )

    @page("<int:pk>/file/", permission="billing.change_refund")
    def file(self, request: HttpRequest, pk: int) -> HttpResponse:
        order = get_object_or_404(RefundOrder, pk=pk)
        return download(
            order_file(order, timezone.localdate()), str(order), "text/plain; charset=windows-1250"
        )

    @page("<int:pk>/withdraw/", permission="billing.change_refund", methods=["POST"])
    def withdraw(self, request: HttpRequest, pk: int) -> HttpResponse:
        withdraw_order(order=get_object_or_404(RefundOrder, pk=pk), today=timezone.localdate())
        return redirect(self.url("change", pk))
