"""What stops a scope's contracts: found at once for a few, and read from the stored check for many."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property

from django.db.models import Count

from taryfikator.billing.readiness.gaps import Gap
from taryfikator.billing.readiness.models import READY, ReadinessCheck
from taryfikator.billing.readiness.scopes import Scope

MOST_WITHOUT_A_JOB = 200


class Findings:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self._contract_ids = scope.contract_ids(MOST_WITHOUT_A_JOB + 1)
        self.is_live = len(self._contract_ids) <= MOST_WITHOUT_A_JOB
        stored = ReadinessCheck.objects.filter(scope=scope.query).select_related("job")
        self.check = None if self.is_live else stored.first()

    @cached_property
    def _live(self) -> dict[int, list[Gap]]:
        return self.scope.rehearse(self._contract_ids) if self.is_live else {}

    @cached_property
    def _ids_by_cause(self) -> dict[str, list[int]]:
        ids = defaultdict(list)
        for pk, gaps in self._live.items():
            for cause in {gap.cause for gap in gaps} or [READY]:
                ids[cause].append(pk)
        return ids

    @property
    def is_known(self) -> bool:
        return self.is_live or bool(self.check and self.check.job and self.check.job.state == "done")

    @cached_property
    def counts(self) -> dict[str, int]:
        """Contracts by cause. Those that lack nothing are under `READY`."""
        if self.check:
            return dict(self.check.verdicts.values_list("cause").annotate(Count("contract_id")))
        return {cause: len(ids) for cause, ids in self._ids_by_cause.items()}

    @cached_property
    def stopped(self) -> int:
        if self.check:
            return self.check.verdicts.filter(cause__gt=READY).values("contract_id").distinct().count()
        return sum(map(bool, self._live.values()))

    def ids_of(self, cause: str) -> Sequence[int]:
        if self.check:
            verdicts = self.check.verdicts.filter(cause=cause).order_by("contract_id")
            return verdicts.values_list("contract_id", flat=True)  # type: ignore[return-value]
        return self._ids_by_cause.get(cause, [])

    def gaps_of(self, contract_ids: Collection[int]) -> list[Gap]:
        """As they are now."""
        found = self._live if self.is_live else self.scope.rehearse(contract_ids)
        return [gap for pk in sorted(contract_ids) for gap in found.get(pk, ())]
