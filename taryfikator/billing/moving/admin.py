from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.models import Document
from taryfikator.billing.moving.forms import MoveForm
from taryfikator.billing.moving.handover import move_out
from taryfikator.billing.moving.models import Move
from taryfikator.billing.moving.undoing import title_of, undo_move
from taryfikator.common.acts.recording import recording
from taryfikator.common.admin.base import ReadOnlyAdmin, admin_url
from taryfikator.common.admin.forms import refusals_on
from taryfikator.common.admin.pages import page
from taryfikator.common.periods import DAY
from taryfikator.customers.admin.contracts import ContractAdmin
from taryfikator.customers.metering.forms import StatesForm
from taryfikator.customers.metering.rounds import in_walking_order
from taryfikator.customers.models import Contract, Register

TITLE = _("Move out and in")
ContractAdmin.further_pages.append((TITLE, "admin:billing_move_guide", "billing.add_move"))


@admin.register(Move)
class MoveAdmin(ReadOnlyAdmin):
    list_display = ("contract", "last_day", "successor")
    list_select_related = ("contract", "successor")
    detail_template = "billing/moving/move.html"
    date_filter = "last_day"
    empty_text = _("A move starts on the page of the contract that ends.")

    def detail_context(self, request: HttpRequest, row: Move) -> dict[str, Any]:
        return {"documents": Document.objects.filter(run=row.run_id).order_by("pk") if row.run_id else []}

    @page("contract/<int:pk>/", permission="billing.add_move", methods=["GET", "POST"])
    def guide(self, request: HttpRequest, pk: int) -> HttpResponse:
        contract, today = get_object_or_404(Contract, pk=pk), timezone.localdate()
        if done := Move.objects.filter(contract=contract).first():
            return redirect(admin_url(done))
        registers = Register.objects.filter(meter__point=contract.point_id, meter__removed_on=None)
        form = MoveForm(
            contract, request.POST or None, initial={"last_day": min(today, contract.end or today)}
        )
        states = StatesForm(in_walking_order(registers, today + DAY), request.POST or None)
        if form.is_valid() and states.is_valid():
            with refusals_on(form), recording(title_of(contract), contract, request.user):
                move = move_out(
                    contract=contract, states=states.states(), today=today, user=request.user, **form.values()
                )
                return redirect(admin_url(move))
        context = {"contract": contract, "form": form, "states": states, "media": self.media + form.media}
        return self.render(request, "billing/moving/guide.html", f"{TITLE}: {contract}", **context)

    @page("<int:pk>/undo/", permission="billing.add_move", methods=["POST"])
    def undo(self, request: HttpRequest, pk: int) -> HttpResponse:
        move = get_object_or_404(Move, pk=pk)
        undo_move(move=move, user=request.user)
        messages.success(request, _("Undone. Any invoice that it affects is flagged within a minute."))
        return redirect(move.contract.customer.page_url)
