"""Which contracts a page asks about."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple, Self
from urllib.parse import parse_qsl, urlencode

from taryfikator.billing.drafting.models import Problem
from taryfikator.billing.inputs.schedule import unbilled
from taryfikator.billing.readiness.gaps import Gap
from taryfikator.billing.readiness.rehearsal import rehearse
from taryfikator.common.acts.models import Act
from taryfikator.common.bulk import among
from taryfikator.common.tables.finished import ids_saved_by
from taryfikator.customers.models import Contract, ContractTerms


class Scope(NamedTuple):
    """All that a run to that day would bill, or else the contracts that a run left out, or those of an import."""

    until: date
    issuer: int | None = None
    run: int | None = None
    act: int | None = None

    @property
    def query(self) -> str:
        return urlencode({name: value for name, value in self._asdict().items() if value})

    @classmethod
    def from_query(cls, query: str) -> Self:
        values = dict(parse_qsl(query))
        return cls(date.fromisoformat(values.pop("until")), **{name: int(pk) for name, pk in values.items()})

    def contract_ids(self, most: int | None = None) -> list[int]:
        if self.act:
            act = Act.objects.get(pk=self.act)
            terms = ContractTerms.objects.filter(pk__in=among(ids_saved_by(act, ContractTerms)))
            return sorted({*ids_saved_by(act, Contract), *terms.values_list("contract", flat=True)})[:most]
        if self.run:
            return list(Problem.objects.filter(run=self.run).values_list("contract", flat=True)[:most])
        return list(unbilled(self.until, self.issuer).order_by("pk").values_list("pk", flat=True)[:most])

    def rehearse(self, contract_ids: Collection[int]) -> dict[int, list[Gap]]:
        return rehearse(contract_ids, self.until, ahead=bool(self.act))
