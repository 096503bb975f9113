"""Which of our contracts each of the old system's bills is about, and which it lacks."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

from taryfikator.billing.parallel.models import Comparison, ParallelRun
from taryfikator.billing.parallel.old_file import OldBill, Who
from taryfikator.common.identifiers import compact_point_code
from taryfikator.common.periods import Period
from taryfikator.customers.models import Contract


class Known(NamedTuple):
    pk: int
    customer_id: int
    number: str
    point: str
    customer: str
    start: date
    end: date | None

    def runs_in(self, days: Period) -> bool:
        return self.start <= days.end and (self.end or days.end) >= days.start


class Index:
    """By a number as written, or else without the leading zeros that Excel drops, if that leaves one."""

    def __init__(self) -> None:
        self._exact: dict[str, list[Known]] = defaultdict(list)
        self._loose: dict[str, set[str]] = defaultdict(set)

    def add(self, number: str, contract: Known) -> None:
        self._exact[number].append(contract)
        self._loose[number.casefold().lstrip("0")].add(number)

    def find(self, number: str) -> list[Known]:
        alike = {number} if number in self._exact else self._loose.get(number.casefold().lstrip("0"), set())
        return self._exact[next(iter(alike))] if number and len(alike) == 1 else []


class Contracts:
    def __init__(self, issuer_id: int | None) -> None:
        rows = Contract.objects.filter(issuer=issuer_id) if issuer_id else Contract.objects.all()
        fields = ("pk", "customer", "number", "point__code", "customer__number", "start", "end")
        self.all = [Known(*row) for row in rows.order_by("pk").values_list(*fields)]
        self._by_number, self._by_point, self._by_customer = Index(), Index(), Index()
        for one in self.all:
            self._by_number.add(one.number, one)
            self._by_point.add(one.point, one)
            self._by_customer.add(one.customer, one)

    def named(self, who: Who, days: Period) -> list[Known]:
        """The customer's number serves alone only where the row has no other."""
        if found := self._by_number.find(who.contract):
            return found
        theirs = self._by_customer.find(who.customer)
        if who.point:
            found = self._by_point.find(compact_point_code(who.point))
            found = [one for one in found if one in theirs] or found
        elif not who.contract:
            found = theirs
        return [one for one in found if one.runs_in(days)] or found[-1:]


def comparisons_of(run: ParallelRun, bills: Mapping[Who, OldBill]) -> Iterator[Comparison]:
    """Not yet priced, nor stored. Bills that share a contract are summed, so that none is priced twice."""
    contracts = Contracts(run.issuer_id)
    merged: dict[int, tuple[str, set[Known], OldBill]] = {}
    place_of: dict[int, int] = {}
    for place, (who, bill) in enumerate(bills.items()):
        periods = bill.periods or {run.days}
        days = Period(min(one.start for one in periods), max(one.end for one in periods))
        reference, named = next(filter(None, who)), set(contracts.named(who, days))
        for other in {place_of[one.pk] for one in named if one.pk in place_of}:
            reference, more, earlier = merged.pop(other)
            named |= more
            bill.add(earlier)
        merged[place] = reference, named, bill
        place_of |= dict.fromkeys((one.pk for one in named), place)
    for reference, named, bill in merged.values():
        yield Comparison(
            run=run,
            reference=reference[:200],
            customer_id=min(named).customer_id if named else None,
            contracts=sorted(one.pk for one in named),
            old=bill.to_json(),
        )
    for one in contracts.all:
        if one.pk not in place_of and one.runs_in(run.days):
            yield Comparison(run=run, reference=one.number, customer_id=one.customer_id, contracts=[one.pk])
