"""A correction withdraws the lines that stand and states the right ones. Its totals are the difference."""

from collections import defaultdict
from collections.abc import Sequence
from copy import copy

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.functions import Coalesce

from taryfikator.billing.corrections.flagging import flag_changed_invoices, open_flags
from taryfikator.billing.corrections.models import Flag
from taryfikator.billing.documents.deposits import draws_the_same
from taryfikator.billing.documents.drafts import Draft, discard_drafts, store_drafts
from taryfikator.billing.documents.locks import lock_contracts
from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.billing.documents.snapshots import amounts_of
from taryfikator.billing.drafting.invoices import problem_from
from taryfikator.billing.drafting.models import BillRun, Problem
from taryfikator.billing.inputs.handed_on import before_in_turn
from taryfikator.billing.inputs.restating import Restater
from taryfikator.billing.ksef.xml.unfit_drafts import screen
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg, verbatim
from taryfikator.customers.models import Contract, DeliveryPoint
from taryfikator.tariffs.rating.lines import Bill

ORIGINAL = Coalesce("document__corrects", "document")


def invoices_to_check(run: BillRun) -> QuerySet[Document]:
    settlements = Settlement.objects.correctable().filter(start__lte=run.until)
    if run.contract_id:
        settlements = settlements.filter(contract=run.contract_id)
    if run.since:
        settlements = settlements.filter(end__gte=run.since)
    else:
        flag_changed_invoices()
        # Later invoices are checked too, since their bands depend on the use before them.
        flags = open_flags()
        earlier = flags.filter(
            settlement__contract=OuterRef("contract"), settlement__start__lte=OuterRef("start")
        )
        settlements = settlements.filter(Exists(earlier), contract__in=flags.values("settlement__contract"))
    # A prosumer's later invoices open with what these leave, whichever days were asked for.
    points = settlements.of_prosumers().values("contract__point")
    later = Settlement.objects.in_force().filter(
        Exists(before_in_turn(settlements)), contract__point__in=points
    )
    chosen = Q(pk__in=settlements.values(original=ORIGINAL)) | Q(pk__in=later.values(original=ORIGINAL))
    return Document.objects.filter(chosen).order_by("customer", "pk")


def draft_corrections(run: BillRun, original_ids: Sequence[int]) -> None:
    """Call it in a transaction. An earlier draft for the same invoice is replaced."""
    billed = Settlement.objects.filter(document__in=original_ids)
    lock_contracts(Contract.objects.filter(pk__in=billed.values("contract")))
    waiting = Document.objects.filter(corrects__in=original_ids, status=Document.Status.DRAFT)
    discard_drafts(list(waiting.values_list("pk", flat=True)))
    corrections = Document.objects.filter(corrects__in=original_ids).values_list("pk", flat=True)
    standing = Settlement.objects.correctable().filter(document__in=[*original_ids, *corrections])
    found = list(standing.select_related("document").prefetch_related("lines"))
    by_original: dict[int, list[Settlement]] = defaultdict(list)
    for one in found:
        by_original[one.document.corrects_id or one.document_id].append(one)
    restater, drafts, problems, unchanged = Restater(found), [], [], list[Settlement]()
    for original in Document.objects.filter(pk__in=list(by_original)).select_related("issuer", "customer"):
        draft = Draft.correcting(original, verbatim(run.reason), run=run)
        for lineage in restater.lineages(by_original[original.pk]):
            try:
                if (
                    restater.invoice_of(lineage) == original.pk
                    and (parts := restated(lineage, restater)) is not None
                ):
                    _replace(draft, lineage, parts)
                else:
                    unchanged += lineage
            except Refusal as refusal:
                problems.append(problem_from(refusal, lineage[0].contract_id, lineage[0].period, run))
        if draft.settlements:
            drafts.append(draft)
    drafts, stops = screen(drafts)
    problems += (problem_from(*stop, run) for stop in stops)
    store_drafts(drafts)
    Flag.objects.filter(settlement__in=unchanged).update(cleared=True)
    checked = Settlement.objects.filter(Q(document__in=original_ids) | Q(document__corrects__in=original_ids))
    same_days = checked.filter(contract=OuterRef("contract"), start=OuterRef("start"))
    Problem.objects.filter(Exists(same_days), ~Q(run__reason="")).delete()
    Problem.objects.bulk_create(problems)


def restated(lineage: Sequence[Settlement], restater: Restater) -> list[tuple[Settlement, Bill]] | None:
    """What today's data gives for its days, or None if that is what stands billed."""
    if lineage[0].kind == Settlement.Kind.FORECAST and _forecast_holds(lineage[0], restater):
        return None
    restater.check_tariffs(lineage)
    parts = [(one.settlement, one.rate()) for one in restater.prepare(lineage)]
    before = [(old.period, amounts_of(standing_lines(old))) for old in lineage if old.inputs]
    if before != [(new.period, amounts_of(bill.lines)) for new, bill in parts]:
        return parts
    if _names_a_wrong_point(lineage, restater.preparer.contracts[lineage[0].contract_id]):
        return parts
    results = [old.results for old in lineage if old.inputs]
    return None if all(map(draws_the_same, results, (bill for _new, bill in parts))) else parts


def _names_a_wrong_point(lineage: Sequence[Settlement], contract: Contract) -> bool:
    """One that the contract had by mistake. A new code for the same point leaves issued invoices as they are."""
    if not (codes := {old.shown["point"]["code"] for old in lineage if old.inputs} - {contract.point.code}):
        return False
    former = contract.history.exclude(point=contract.point_id).values("point")
    return DeliveryPoint.history.filter(id__in=former, code__in=codes).exists()


def _forecast_holds(forecast: Settlement, restater: Restater) -> bool:
    """It is corrected only for its energy. A change of rates waits for the invoice that settles it."""
    contract = restater.preparer.contracts[forecast.contract_id]
    if not contract.has_forecasts_on(forecast.end):
        return True
    return forecast.kwh == sum(kwh for one in restater.prepare([forecast]) for _, kwh in one.rate().kwh)


def standing_lines(settlement: Settlement) -> list[Line]:
    return [line for line in settlement.lines.all() if not line.withdrawn]


def _replace(draft: Draft, lineage: Sequence[Settlement], parts: Sequence[tuple[Settlement, Bill]]) -> None:
    """Part for part. Further new parts all correct the last old one, and further old ones are emptied."""
    for place, (new, bill) in enumerate(parts):
        new.corrects = lineage[min(place, len(lineage) - 1)]
        if place < len(lineage):
            draft.withdraw(standing_lines(lineage[place]), new)
        draft.add(bill, new)
    note = (
        msg("These days are now billed together with others.")
        if parts
        else msg("These days turned out to lie outside the contract.")
    )
    for old in lineage[len(parts) :]:
        if old.inputs:
            take_back(draft, old, note)


def take_back(draft: Draft, old: Settlement, note: Message) -> Settlement:
    """Withdraws all its lines, and gives the empty settlement that stands in its place."""
    new = _emptied(old, note)
    draft.withdraw(standing_lines(old), new)
    draft.add(Bill((), ()), new)
    return new


def _emptied(old: Settlement, note: Message) -> Settlement:
    new = copy(old)
    new.pk, new.inputs, new._state.adding, new.corrects = None, {}, True, old
    new.shown = old.shown | {"readings": [], "profile_minutes": None, "notes": [note.to_json()]}
    return new


@transaction.atomic
def correct_one_off(*, original: Document, reason: Message, bill: Bill | None = None) -> Document:
    """A draft that puts the bill in place of the document's charges, or with none withdraws them all."""
    original = Document.objects.select_for_update(no_key=True).get(pk=original.corrects_id or original.pk)
    if not original.is_issued or original.settlements.exists():
        raise Refusal("invalid_input", msg("An invoice for energy is corrected by mending its data."))
    if original.corrects_outside:
        raise Refusal("invalid_input", msg("Write another correction of the old system's invoice instead."))
    if original.set_off_by.exists():
        raise Refusal("invalid_input", msg("This advance is already set off. Correct the final invoice."))
    discard_drafts(list(original.corrections.values_list("pk", flat=True)))
    # A correction of the parties alone has no lines.
    last = original.corrections.filter(lines__isnull=False).order_by("pk").last() or original
    standing = list(Line.objects.filter(document=last, withdrawn=False, sets_off=None))
    if amounts_of(bill.lines if bill else ()) == amounts_of(standing):
        raise Refusal("invalid_input", msg("This would change nothing."), "unchanged")
    draft = Draft.correcting(original, reason)
    draft.withdraw(standing)
    if bill:
        draft.add(bill)
    store_drafts([draft])
    return draft.document
