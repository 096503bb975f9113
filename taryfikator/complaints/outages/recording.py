from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import Any

from django.db import transaction
from django.utils.timezone import localtime

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.text import fold
from taryfikator.complaints.bonifications.models import Bonification
from taryfikator.complaints.outages.models import AffectedPoint, Outage
from taryfikator.customers.models import DeliveryPoint

LONGEST = timedelta(days=90)


@transaction.atomic
def record_outage(
    *,
    started_at: datetime,
    ended_at: datetime,
    points: Iterable[DeliveryPoint],
    today: date,
    planned: bool = False,
    announced_on: date | None = None,
    description: str = "",
    place: str = "",
) -> tuple[Outage, int]:
    """The same times again add points to the same outage. It returns how many were new.

    With no `place`, points at one address count as fed from one place.
    """
    values: dict[str, Any] = {"started_at": started_at, "ended_at": ended_at, "planned": planned}
    values["announced_on"] = announced_on if planned else None
    outage = Outage.objects.filter(**values, withdrawn_on=None).first() or Outage(
        **values, description=description
    )
    if not timedelta(0) < outage.length <= LONGEST:
        raise Refusal(
            "invalid_input",
            msg("An outage must end after it begins, and within %(days)s days.", days=LONGEST.days),
        )
    if outage.last_day > today:
        raise Refusal("invalid_input", msg("The date %(day)s is in the future.", day=outage.last_day))
    outage.save()
    at_once = AffectedPoint.objects.filter(outage__started_at__lt=ended_at, outage__ended_at__gt=started_at)
    others = {
        one.point_id: one.outage for one in at_once.filter(outage__withdrawn_on=None).select_related("outage")
    }
    new = []
    for point in dict.fromkeys(points):
        if point.pk not in others:
            new.append(
                AffectedPoint(
                    outage=outage, point=point, place=fold(place or point.address or point.code)[:250]
                )
            )
        elif others[point.pk] != outage:
            text = msg(
                "Point %(point)s already has another outage at that time, begun on %(day)s.",
                point=point.code,
                day=localtime(others[point.pk].started_at).date(),
            )
            raise Refusal("invalid_input", text)
    AffectedPoint.objects.bulk_create(new)
    return outage, len(new)


@transaction.atomic
def delete_outage(*, outage: Outage) -> None:
    """For one entered by mistake. The points' other outages are assessed again, as the yearly sums change."""
    if Bonification.objects.filter(cause=f"outage:{outage.pk}").exists():
        raise Refusal("invalid_input", msg("This outage has led to bonifications, so it must stay."))
    AffectedPoint.objects.filter(point__in=outage.points.values("point")).update(assessed=False)
    outage.delete()


@transaction.atomic
def withdraw_outage(*, outage: Outage, today: date) -> None:
    """For one entered by mistake. Assessing its points again cancels the bonifications that it led to."""
    if Outage.objects.filter(pk=outage.pk, withdrawn_on=None).update(withdrawn_on=today):
        AffectedPoint.objects.filter(point__in=outage.points.values("point")).update(assessed=False)
