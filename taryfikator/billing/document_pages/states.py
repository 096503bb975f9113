"""A document's state of payment, as a badge and as the list's filter."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.models import Document
from taryfikator.billing.ledger.payment_states import State, in_state, payment_of, with_something_to_pay
from taryfikator.common.admin.columns import Tone, money_column, state_column

TONES: dict[State, Tone] = {
    State.DRAFT: "busy",
    State.UNPAID: "waiting",
    State.PART_PAID: "waiting",
    State.OVERDUE: "urgent",
    State.PAID: "good",
    State.CREDIT: "busy",
}
ISSUED, OPEN = "issued", "open"


def _state_of(document: Document) -> tuple[object, Tone]:
    state = payment_of(document, timezone.localdate()).state
    return state.label, TONES.get(state, "quiet")


PAYMENT_STATE = state_column(_("state"), _state_of)
LEFT_TO_PAY = money_column("left_to_pay", _("left to pay"))
LEFT_TO_PAY.admin_order_field = "ledger_entry__remaining"  # type: ignore[attr-defined]


class ByPayment(admin.SimpleListFilter):
    title, parameter_name = _("state"), "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [(ISSUED, _("all that are issued")), (OPEN, _("all with something to pay")), *State.choices]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Document]) -> QuerySet[Document]:
        asked = self.value()
        if asked == ISSUED:
            return queryset.filter(status=Document.Status.ISSUED)
        if asked == OPEN:
            return with_something_to_pay(queryset)
        return (
            in_state(queryset, asked, timezone.localdate()) if asked and asked in State.values else queryset
        )
