"""The conditions under which a rate applies."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from taryfikator.common.messages import Message, join, msg
from taryfikator.tariffs.rating.schema import Code, Frozen, Invalid, Number
from taryfikator.tariffs.rating.vocabulary import FACTS, name_of

Facts = Mapping[str, Any]
NUMERIC_FACTS = frozenset(
    {
        "power_kw",
        "annual_kwh",
        "utilisation",
        "industrial_intensity_percent",
        "cluster_coverage_percent",
        "installed_kw",
    }
)


class Band(Frozen):
    at_least: Number | None = Field(default=None, alias="from")
    above: Number | None = None
    up_to: Number | None = None
    below: Number | None = None

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if (self.at_least, self.above, self.up_to, self.below) == (None,) * 4:
            raise Invalid(msg("a band needs from, above, up_to or below"))
        return self

    def holds(self, value: Decimal) -> bool:
        return (
            (self.at_least is None or value >= self.at_least)
            and (self.above is None or value > self.above)
            and (self.up_to is None or value <= self.up_to)
            and (self.below is None or value < self.below)
        )

    def describe(self) -> Message:
        limits = [
            (self.at_least, msg("from %(limit)s", limit=self.at_least)),
            (self.above, msg("above %(limit)s", limit=self.above)),
            (self.up_to, msg("up to %(limit)s", limit=self.up_to)),
            (self.below, msg("below %(limit)s", limit=self.below)),
        ]
        return join(text for limit, text in limits if limit is not None)


def _as_code(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _as_codes(value: Any) -> list[str]:
    return [_as_code(one) for one in (value if isinstance(value, list | tuple) else [value])]


Condition = Annotated[
    Annotated[Band, Tag("band")] | Annotated[tuple[Code, ...], BeforeValidator(_as_codes), Tag("values")],
    Discriminator(lambda value: "band" if isinstance(value, dict | Band) else "values"),
]


def _known_facts(conditions: dict[str, Condition]) -> dict[str, Condition]:
    for fact, condition in conditions.items():
        if fact not in FACTS:
            raise Invalid(msg("%(fact)s is not one of: %(facts)s", fact=fact, facts=", ".join(FACTS)))
        if isinstance(condition, Band) != (fact in NUMERIC_FACTS):
            raise Invalid(
                msg("%(fact)s takes a band, such as {above: 500, up_to: 1200}", fact=fact)
                if fact in NUMERIC_FACTS
                else msg("%(fact)s takes a value or a list of values", fact=fact)
            )
        known = FACTS[fact][1]
        if known and not isinstance(condition, Band) and not set(condition) <= set(known):
            raise Invalid(msg("%(fact)s is one of: %(values)s", fact=fact, values=", ".join(known)))
    return conditions


Conditions = Annotated[dict[Code, Condition], AfterValidator(_known_facts)]


def undecided_facts(conditions: Conditions, facts: Facts) -> list[str] | None:
    """None if a condition fails. Otherwise the facts that are needed to decide but not known."""
    unknown = []
    for fact, condition in conditions.items():
        value = facts.get(fact)
        if value is None:
            unknown.append(fact)
        elif not (_as_code(value) in condition if isinstance(condition, tuple) else condition.holds(value)):
            return None
    return unknown


def describe(conditions: Conditions) -> Message:
    parts = []
    for fact, condition in conditions.items():
        name, value_names = FACTS[fact]
        if isinstance(condition, Band):
            parts.append(join([name, condition.describe()], ": "))
        else:
            parts.append(join([name, join((name_of(code, value_names) for code in condition), " / ")], ": "))
    return join(parts, "; ")
