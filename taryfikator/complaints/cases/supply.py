"""What a contract's tariffs say on one day."""

from datetime import date

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import Period
from taryfikator.customers.models import Contract
from taryfikator.customers.supply import supply_of
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.usage import Usage


def spans_on(contract: Contract, day: date, catalogue: StoredCatalogue) -> list[Span]:
    """One for each of its tariffs, the distribution tariff first."""
    if day < contract.start:
        raise Refusal("invalid_input", msg("The contract had not begun on %(day)s.", day=day))
    period = Period(day, day)
    return [spans[0] for spans in supply_of(contract, period, catalogue).spans(period, Usage())]
