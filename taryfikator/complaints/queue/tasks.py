"""Watching the open cases. Each round works from today's facts, so it may be late or repeated."""

import logging
from datetime import date

from django.db.models import Q
from django.utils import timezone

from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.schedule import periodic
from taryfikator.complaints.bonifications.granting import grant_if_automatic
from taryfikator.complaints.cases.models import Case
from taryfikator.complaints.cases.work import working_on
from taryfikator.complaints.handling.answering import review_complaint
from taryfikator.complaints.illegal.charging import owed_again, review_inspection
from taryfikator.complaints.outages.assessing import assess_point, match_request
from taryfikator.complaints.suspensions.automatic_steps import review_suspension
from taryfikator.tariffs.catalogue import StoredCatalogue

logger = logging.getLogger(__name__)


def review_case(row: Case, today: date, catalogue: StoredCatalogue) -> None:
    case = row.specific
    if case.kind == Case.Kind.COMPLAINT:
        review_complaint(case, today, catalogue)
    elif case.kind == Case.Kind.SUSPENSION:
        review_suspension(case, today, catalogue)
    elif case.kind == Case.Kind.INSPECTION:
        review_inspection(case, today)
    else:
        with working_on(case, None, today) as work:
            match_request(work, catalogue)
            grant_if_automatic(work, catalogue)
        if case.contract and case.contract.point.outages.filter(assessed=False).exists():
            assess_point(case.contract.point_id, today, catalogue)


def review_open_cases(today: date) -> None:
    catalogue = StoredCatalogue()
    to_review = Q(closed_on=None) | ~Q(problem="") | Q(pk__in=owed_again().values("pk"))
    for case in list(Case.objects.filter(to_review).order_by("pk")):
        try:
            review_case(case, today, catalogue)
        except Refusal as refusal:
            Case.objects.filter(pk=case.pk).update(problem=refusal.message)
        except Exception:
            # One broken case must not let the others' deadlines pass.
            logger.exception("Case %s could not be reviewed", case.pk)


@periodic("complaints.watch_cases", 300)
def watch_cases() -> None:
    review_open_cases(timezone.localdate())
