"""Applying the permitted times to a point's outages, and granting what follows (Stoen 3.5.3 to 3.5.6)."""

from collections import defaultdict
from contextlib import suppress
from datetime import UTC, date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db import transaction
from django.db.models import Q

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.numbers import trimmed
from taryfikator.complaints.bonifications.energy import undelivered_energy
from taryfikator.complaints.bonifications.granting import (
    grant_if_automatic,
    open_bonification,
    take_credit_back,
)
from taryfikator.complaints.bonifications.models import Bonification
from taryfikator.complaints.bonifications.pricing import find_rule, rule_for
from taryfikator.complaints.cases.models import State
from taryfikator.complaints.cases.work import Work, working_on
from taryfikator.complaints.outages.models import AffectedPoint
from taryfikator.customers.models import Contract
from taryfikator.customers.supply import permitted_outages
from taryfikator.tariffs.catalogue import StoredCatalogue

NOT_COUNTED = timedelta(minutes=3)
SECONDS_IN_AN_HOUR = 3600


@transaction.atomic
def assess_point(point_id: int, today: date, catalogue: StoredCatalogue) -> None:
    """All its outages in order, since one that is entered late moves the others towards the yearly limit."""
    contracts = Contract.objects.filter(point=point_id, distribution_tariff__isnull=False)
    list(contracts.select_for_update(no_key=True, of=["self"]).order_by("pk").values_list("pk"))
    hours_in_year: dict[Any, Fraction] = defaultdict(Fraction)
    affected = AffectedPoint.objects.filter(point=point_id).select_related("outage")
    withdrawn = list(affected.filter(assessed=False).exclude(outage__withdrawn_on=None))
    for one in withdrawn:
        _call_off(one, msg("The outage was entered by mistake."), today)
        one.assessed, one.hours_over, one.finding = (
            True,
            Decimal(0),
            msg("The outage was entered by mistake."),
        )
        one.save()
    for one in affected.filter(outage__withdrawn_on=None).order_by("outage__started_at"):
        outage, day = one.outage, one.outage.last_day
        one.contract = contracts.filter(Q(end=None) | Q(end__gte=day), start__lte=day).first()
        one.assessed, one.hours_over = True, Decimal(0)
        if one.contract is None:
            one.finding = msg("The point had no distribution contract then.")
        elif outage.length <= NOT_COUNTED:
            one.finding = msg("Outages of up to 3 minutes are not counted.")
        else:
            hours = Fraction(int(outage.length.total_seconds()), SECONDS_IN_AN_HOUR)
            year = (one.contract.pk, outage.first_day.year, outage.counts_as_planned)
            hours_in_year[year] += hours
            try:
                with transaction.atomic():
                    _assess(one, hours, hours_in_year[year], today, catalogue, recounting=bool(withdrawn))
            except Refusal as refusal:
                one.refresh_from_db(fields=["hours_taken_up"])
                one.finding = refusal.message
        one.save(update_fields=["contract", "assessed", "hours_over", "hours_taken_up", "finding"])


def _assess(
    one: AffectedPoint,
    hours: Fraction,
    in_year: Fraction,
    today: date,
    catalogue: StoredCatalogue,
    *,
    recounting: bool,
) -> None:
    assert one.contract
    span, rule = rule_for(one.contract, "outage", one.outage.last_day, catalogue)
    _grant_for_no_notice(one, span.voltage, today, catalogue)
    limits, kind = (
        permitted_outages(one.contract, span),
        "planned" if one.outage.counts_as_planned else "unplanned",
    )
    single, yearly = limits[f"single_{kind}"], limits[f"yearly_{kind}"]
    if single is None and yearly is None:
        one.finding = msg(
            "The contract states no permitted outages. Enter them in its terms, and assess again."
        )
        return
    # Both excesses are the outage's last hours, so the longer holds the shorter.
    over_single = hours - Fraction(single) if single else Fraction(0)
    over_yearly = min(hours, in_year - Fraction(yearly)) if yearly else Fraction(0)
    one.hours_over = trimmed(max(over_single, over_yearly, Fraction(0)))
    working = msg(
        "The outage lasted %(hours)s h, of %(single)s h permitted. With it the year has %(sum)s h, of "
        "%(yearly)s h. Beyond the limits: %(over)s h.",
        hours=trimmed(hours, 2),
        single=Decimal(single) if single else "–",
        sum=trimmed(in_year, 2),
        yearly=Decimal(yearly) if yearly else "–",
        over=trimmed(one.hours_over, 2),
    )
    one.finding = working
    if recounting and one.hours_over < one.hours_taken_up:
        _call_off(one, msg("Another outage of that year was entered by mistake."), today, ground="outage")
    if one.hours_over <= one.hours_taken_up:
        return
    if one.asked_on or (rule.automatic_above_1kv and span.voltage != "low"):
        _take_up(one, working, today, catalogue)
    else:
        one.finding = join([working, msg("A bonification is due if the customer asks for it.")])


def _call_off(one: AffectedPoint, reason: Message, today: date, **only: str) -> None:
    cases = Bonification.objects.filter(cause=one.cause, contract__point=one.point_id, **only)
    for case in cases.filter(state__in=(State.DUE, State.GRANTED)):
        with working_on(case, None, today) as work:
            case.problem = ""
            work.move(State.CANCELLED, reason, closes=True)
            take_credit_back(work, reason)
    one.hours_taken_up = Decimal(0)


def _take_up(one: AffectedPoint, working: Message, today: date, catalogue: StoredCatalogue) -> None:
    assert one.contract
    asked = Bonification.objects.filter(
        contract=one.contract, ground="outage", cause=one.cause, state=State.DUE
    )
    case = asked.filter(hours=None).first() or open_bonification(
        contract=one.contract,
        ground="outage",
        occurred_on=one.outage.last_day,
        asked_on=one.asked_on,
        today=today,
        catalogue=catalogue,
        cause=one.cause,
    )
    ended = one.outage.ended_at.astimezone(UTC)
    start, end = (
        ended - timedelta(seconds=round(hours * SECONDS_IN_AN_HOUR))
        for hours in (one.hours_over, one.hours_taken_up)
    )
    with working_on(case, None, today) as work:
        case.hours, case.occurred_on = one.hours_over - one.hours_taken_up, one.outage.last_day
        try:
            case.undelivered_kwh, source = undelivered_energy(one.contract, start, end)
            case.sizing, case.automatic = join([working, source]), True
        except Refusal as refusal:
            case.sizing, case.problem = working, refusal.message
        grant_if_automatic(work, catalogue)
    one.hours_taken_up = one.hours_over


def _grant_for_no_notice(one: AffectedPoint, voltage: str, today: date, catalogue: StoredCatalogue) -> None:
    outage, ground = one.outage, "outage_notice_low" if voltage == "low" else "outage_notice_high"
    if not one.contract or not outage.planned or outage.counts_as_planned:
        return
    found = find_rule(one.contract, ground, outage.last_day, catalogue)
    facts: dict[str, Any] = {"contract": one.contract, "ground": ground, "cause": one.cause}
    if found and found[1].automatic and not Bonification.objects.filter(**facts).exists():
        case = open_bonification(
            **facts, occurred_on=outage.last_day, today=today, catalogue=catalogue, automatic=True
        )
        with working_on(case, None, today) as work:
            grant_if_automatic(work, catalogue)


def match_request(work: Work[Bonification], catalogue: StoredCatalogue) -> None:
    """Ties a customer's request to the recorded outage of that day, for the points at that place too."""
    case = work.case
    if case.ground != "outage" or case.cause or case.state != State.DUE or not case.contract:
        return
    recorded = AffectedPoint.objects.filter(
        contract=case.contract, assessed=True, outage__withdrawn_on=None
    ).select_related("outage")
    that_day = [one for one in recorded if one.outage.first_day <= case.occurred_on <= one.outage.last_day]
    entitled = [one for one in that_day if one.hours_over > one.hours_taken_up]
    if not entitled:
        reason = msg("No outage is recorded for this point on that day.")
        if that_day:
            reason = (
                msg("It was already taken up in another case.")
                if that_day[0].hours_over
                else that_day[0].finding
            )
        case.problem = reason
        return
    case.cause, case.problem = entitled[0].cause, ""
    for one in entitled:
        sharing = Q(pk=one.pk)
        with suppress(Refusal):
            if rule_for(case.contract, "outage", one.outage.last_day, catalogue)[1].request_covers_place:
                sharing = Q(outage=one.outage, place=one.place)
        AffectedPoint.objects.filter(sharing, asked_on=None).update(asked_on=case.opened_on, assessed=False)
