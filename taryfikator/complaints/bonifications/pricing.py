from datetime import date
from typing import Any

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.complaints.bonifications.models import Bonification
from taryfikator.complaints.cases.supply import spans_on
from taryfikator.customers.models import Contract
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.rating.events import bonifications as rating
from taryfikator.tariffs.rating.lines import Bill
from taryfikator.tariffs.rating.rules.one_off import OutageBonification, ServiceStandards, VoltageBonification
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.tariff import Tariff
from taryfikator.tariffs.rating.vocabulary import GROUNDS, name_of

FIGURES = ("deviation_percent", "day_kwh", "hours", "undelivered_kwh", "days")


def find_rule(
    contract: Contract, ground: str, day: date, catalogue: StoredCatalogue
) -> tuple[Span, Any] | None:
    """The first of the contract's tariffs that gives a bonification on this ground, and its rule."""
    kind: Any = {"voltage": VoltageBonification, "outage": OutageBonification}.get(ground, ServiceStandards)
    for span in spans_on(contract, day, catalogue):
        is_listed = kind is not ServiceStandards or any(
            span.find_rate(table, ground=ground) for table in ("bonification", "wage_divisor")
        )
        if is_listed and (rule := span.rule(kind)):
            return span, rule
    return None


def rule_for(contract: Contract, ground: str, day: date, catalogue: StoredCatalogue) -> tuple[Span, Any]:
    if found := find_rule(contract, ground, day, catalogue):
        return found
    text = msg(
        "The contract's tariff gives no bonification for: %(ground)s.", ground=name_of(ground, GROUNDS)
    )
    raise Refusal("missing_rate", text)


def price(case: Bonification, catalogue: StoredCatalogue) -> Bill:
    assert case.contract
    span, _rule = rule_for(case.contract, case.ground, case.occurred_on, catalogue)
    values = {"date": case.occurred_on, "ground": case.ground, "voltage": span.voltage}
    values |= {name: getattr(case, name) for name in FIGURES if (name, case.ground) != ("hours", "outage")}
    return parse(rating.Bonification, values).price(Tariff([span.version]), catalogue.figures)
