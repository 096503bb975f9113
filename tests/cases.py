"""Taking cases through their steps. Dates may be given as ISO text."""

from datetime import datetime, timedelta

from taryfikator.common.periods import WARSAW
from taryfikator.complaints.cases.letters import letter_pdf
from taryfikator.complaints.handling.answering import file_complaint
from taryfikator.complaints.outages.assessing import assess_point
from taryfikator.complaints.outages.recording import record_outage
from taryfikator.complaints.queue.tasks import review_open_cases
from taryfikator.complaints.suspensions.models import Suspension
from taryfikator.complaints.suspensions.tasks import propose_candidates
from taryfikator.tariffs.catalogue import StoredCatalogue
from tests.factories import day, pdf_text


def watch(on, *cases):
    """Twice, since a second round must change nothing."""
    for _ in range(2):
        review_open_cases(day(on))
    for case in cases:
        case.refresh_from_db()


def complain(contract, on, topic="invoice", **options):
    return file_complaint(contract=contract, topic=topic, description="Za dużo.", today=day(on), **options)


def credits(contract):
    """(quantity, rate, amount) of each line that was handed to billing."""
    charges = contract.pending_charges.order_by("pk")
    return [(line["quantity"], line["rate"], line["amount"]) for charge in charges for line in charge.lines]


def outage(contracts, began, hours, today="2025-12-30", assess=True, **options):
    start = datetime.fromisoformat(began).replace(tzinfo=WARSAW)
    end = datetime.fromtimestamp(start.timestamp(), WARSAW) + timedelta(hours=hours)
    points = [contract.point for contract in contracts]
    recorded, _ = record_outage(started_at=start, ended_at=end, points=points, today=day(today), **options)
    for point in points * 2 * assess:
        assess_point(point.pk, day(today), StoredCatalogue())
    return recorded


def proposed(contract, on):
    for _ in range(2):
        propose_candidates([contract.customer_id], day(on))
    return Suspension.objects.filter(contract=contract, closed_on=None).first()


def last_letter(case):
    return pdf_text(letter_pdf(case.letters.last()))
