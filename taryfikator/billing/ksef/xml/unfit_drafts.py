"""A run's drafts that KSeF would refuse become its problems, and stop no other bill."""

from collections.abc import Sequence
from typing import NamedTuple

from taryfikator.billing.documents.drafts import Draft
from taryfikator.billing.documents.snapshots import can_invoice
from taryfikator.billing.ksef.xml.faults import fault_of
from taryfikator.billing.ksef.xml.sources import Source, completed
from taryfikator.common.errors import Refusal
from taryfikator.common.periods import Period


class Stop(NamedTuple):
    refusal: Refusal
    contract_id: int
    period: Period


def screen(drafts: Sequence[Draft]) -> tuple[list[Draft], list[Stop]]:
    """The sound drafts, and where each contract of the others stops."""
    for draft in drafts:
        draft.total_up()
    sources = completed([Source(draft.document, draft.lines, draft.settlements) for draft in drafts])
    sound, faulty = [], []
    for draft, source in zip(drafts, sources, strict=True):
        # Issuing says once what the company itself lacks.
        if can_invoice(draft.document.seller):
            if fault := fault_of(source):
                faulty.append((draft, fault))
                continue
            draft.document.schema_checked = True
        sound.append(draft)

    stops: dict[int, Stop] = {}
    while faulty:
        for draft, fault in faulty:
            for one in draft.settlements:
                if one.contract_id not in stops or one.start < stops[one.contract_id].period.start:
                    stops[one.contract_id] = Stop(fault, one.contract_id, one.period)
        found = [(draft, _stopped_earlier(draft, stops)) for draft in sound]
        faulty = [(draft, fault) for draft, fault in found if fault]
        sound = [draft for draft, fault in found if not fault]
    return sound, list(stops.values())


def _stopped_earlier(draft: Draft, stops: dict[int, Stop]) -> Refusal | None:
    """Its days would follow a hole."""
    for one in draft.settlements:
        if one.corrects_id is None and (stop := stops.get(one.contract_id)) and stop.period.start < one.start:
            return stop.refusal
    return None
