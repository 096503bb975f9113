"""Taking back a move that did not happen, or was entered wrongly."""

from typing import Any

from django.db import transaction

from taryfikator.billing.documents.drafts import discard_drafts
from taryfikator.billing.documents.models import Settlement
from taryfikator.billing.moving.models import Move
from taryfikator.common.acts.models import Act, key_of
from taryfikator.common.acts.recording import BEFORE_UNDOING, adding_to, store_parts
from taryfikator.common.acts.undoing import undo_act
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.customers.models import Contract, Reading


def title_of(contract: Contract) -> Message:
    return msg("Moving out of contract %(number)s", number=contract.number)


def _before_a_move(move: Move, back: Move | None) -> list[Any]:
    """An issued final invoice stays, with the readings that it ends on. The contract's new end flags it."""
    final = Settlement.objects.filter(contract=move.contract_id, end__gte=move.last_day)
    discard_drafts(final.values_list("document", flat=True))
    if move.successor:
        discard_drafts(move.successor.settlements.values_list("document", flat=True))
        if billed := move.successor.settlements.select_related("document").first():
            text = msg(
                "The successor already has %(number)s. Put the buyer of that contract right instead.",
                number=billed.document.number,
            )
            raise Refusal("wrong_state", text)
    return [Reading] if final.exists() else []


BEFORE_UNDOING[Move] = _before_a_move


def undo_move(*, move: Move, user: Any = None) -> Act:
    """The contract runs on, and the successor's contract, the readings and the new address are taken back."""
    recorded = Act.objects.filter(parts__keys__contains=f" {key_of(move)} ", parts__undone=False)
    act = undo_act(act=recorded.filter(about__contains=":").last() or _act_for(move), user=user)
    if part := act.parts.filter(undone=False).exclude(problem="").first():
        raise Refusal("wrong_state", part.problem)
    return act


@transaction.atomic
def _act_for(move: Move) -> Act:
    """For a move with no record of what it wrote. Its readings and the new address stay."""
    contract, successor = move.contract, move.successor
    ended = {
        "end": [None, str(move.last_day)],
        "successor_takes_over": [False, contract.successor_takes_over],
    }
    added = [successor, *successor.terms.all(), move] if successor else [move]
    act = Act.objects.create(title=title_of(contract), about=key_of(contract))
    with adding_to(act):
        store_parts([[[key_of(contract), ended], *([key_of(row), None] for row in added)]])
    return act
