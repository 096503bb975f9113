"""Whether the energy given for the quality rate's zones agrees with the meter."""

from taryfikator.billing.readiness.rehearsal import rehearse
from taryfikator.common.errors import Refusal
from taryfikator.common.periods import Period
from taryfikator.customers.models import Contract


def check_quality_sum(contract: Contract, days: Period) -> None:
    """Refuses what billing would. It passes while the use of those days is not known."""
    for gap in rehearse([contract.pk], days.end).get(contract.pk, ()):
        if gap.cause == "quality_kwh" and gap.period == days:
            raise Refusal("invalid_input", gap.message)
