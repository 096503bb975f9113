from collections.abc import Iterable
from typing import Any, ClassVar

from taryfikator.common.messages import Message
from taryfikator.tariffs.rating.lines import Item
from taryfikator.tariffs.rating.schema import Clause, Code, Frozen, param
from taryfikator.tariffs.rating.spans import Span

Codes = tuple[Code, ...]


class Rule(Frozen):
    """A named way of charging, to which a tariff gives parameters. Each hook is optional."""

    title: ClassVar[Message]
    # Contract terms that mean nothing without this rule, and so are refused where it is absent.
    serves_terms: ClassVar[tuple[str, ...]] = ()
    # A rule on how much energy there is counts only in the tariff that rules the meter.
    measures: ClassVar[bool] = False

    rule: str
    clause: Clause = param("Point of the tariff")
    groups: Codes = param("Only for groups", ())
    except_groups: Codes = param("Except groups", ())

    def covers(self, group: str) -> bool:
        return (not self.groups or group in self.groups) and group not in self.except_groups

    @property
    def groups_named(self) -> Codes:
        return self.groups + self.except_groups

    def check_terms(self, span: Span) -> None:
        """Refuses terms that the clause forbids."""

    def settle_facts(self, span: Span, facts: dict[str, Any]) -> None:
        """Changes the facts by which rates are chosen."""

    def waives(self, charge: str, span: Span) -> bool:
        return False

    def adds_excise(self) -> bool:
        return False

    def items(self, span: Span) -> Iterable[Item]:
        return ()

    def looks_at_use(self, span: Span) -> bool:
        """Whether its items may depend on the use other than by being `metered`. If not, a plan repeats them."""
        return type(self).items is not Rule.items

    def adjusts(self, span: Span) -> bool:
        return False

    def adjust(self, item: Item) -> Iterable[Item]:
        """What becomes of another rule's item. Called where `adjusts` is true."""
        return (item,)
