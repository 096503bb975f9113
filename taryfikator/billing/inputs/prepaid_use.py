from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.db.models import Sum

from taryfikator.billing.documents.models import Settlement
from taryfikator.common.messages import Message, msg
from taryfikator.common.numbers import round_whole
from taryfikator.common.periods import DAY, year_ending
from taryfikator.customers.usage.history import History
from taryfikator.tariffs.rating.quality import spread_by_hours
from taryfikator.tariffs.rating.rules.special_rates import BaselineRate
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.usage import Usage


def prepaid_usage(
    history: History, span: Span, bought: Mapping[str, Any] | None
) -> tuple[Usage, list[Message]]:
    """With nothing bought, it is for the monthly charges."""
    period = span.whole_period
    values = {
        "kwh": bought or dict.fromkeys(span.zone_clock.calendar.zones, 0),
        "quality_kwh": spread_by_hours(
            span.siblings, round_whole(sum(map(Decimal, (bought or {}).values())))
        ),
        "annual_kwh": _annual_kwh(history, span),
        "baseline_kwh": history.baseline_kwh(period) if span.rule(BaselineRate) else None,
    }
    note = msg("Energy bought in advance.") if bought else msg("Monthly charges of a prepaid meter.")
    return parse(Usage, values), [note]


def _annual_kwh(history: History, span: Span) -> Decimal:
    """A prepaid meter is seldom read, so what was bought stands in for what was used."""
    year = year_ending(span.whole_period.start - DAY)
    if (measured := history.annual_kwh(year.end)) is not None:
        return measured
    billed = Settlement.objects.in_force().filter(contract=history.contract, end__range=year)
    return Decimal(billed.aggregate(total=Sum("kwh"))["total"] or 0)
