"""A point billed net of its sub-meters still pays for power and reactive energy as its own meter shows them."""

from collections.abc import Sequence

from taryfikator.tariffs.rating.energy import measure
from taryfikator.tariffs.rating.rules.power_excess import PowerExcess
from taryfikator.tariffs.rating.rules.reactive import ReactiveEnergy
from taryfikator.tariffs.rating.spans import Span

AS_METERED = (PowerExcess, ReactiveEnergy)


def metered_spans(by_tariff: Sequence[Sequence[Span]]) -> dict[Span, Span]:
    """Each span's twin, with the energy that passed the main meter. Empty for an ordinary point."""
    usage = by_tariff[0][0].usage
    if usage.main_meter is None:
        return {}
    whole = usage.model_copy(update=dict(usage.main_meter))
    twins = {span: span.with_usage(whole) for spans in by_tariff for span in spans}
    for spans in by_tariff:
        siblings = [twins[span] for span in spans]
        for twin in siblings:
            twin.siblings = siblings
        measure(siblings, lead=twins[by_tariff[0][0]].siblings)
    return twins
