"""Drafting that stores nothing and goes on past each refusal, to find all that a contract lacks."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date

from taryfikator.billing.documents.snapshots import Bases, buyer_of, seller_of
from taryfikator.billing.drafting.invoices import Drafter
from taryfikator.billing.inputs.schedule import instalments_of, planned_period
from taryfikator.billing.issuing.documents import check_seller
from taryfikator.billing.ksef.xml.faults import check_buyer
from taryfikator.billing.readiness.gaps import Gap
from taryfikator.billing.readiness.stand_ins import StandIns
from taryfikator.common.errors import Refusal
from taryfikator.common.periods import Period
from taryfikator.customers.models import Contract
from taryfikator.tariffs.rating.bill import Supply

MOST_TRIES = 60
# They come with the period's end, so nobody can have them beforehand.
NOT_YET_KNOWN = ("missing_reading", "missing_price", "quality_kwh")


def rehearse(contract_ids: Collection[int], until: date, *, ahead: bool = False) -> dict[int, list[Gap]]:
    """For each contract with a period due by that day, what it lacks.

    `ahead` tries each contract's next period, due or not, and leaves out what only its end will bring.
    """
    return Rehearsal(list(contract_ids)).gaps(until, ahead=ahead) if contract_ids else {}


class UnstoredBases(Bases):
    def id_for(self, supply: Supply) -> int:
        return 0


class Rehearsal(Drafter):
    def _claim(self, contract_ids: Sequence[int]) -> None:
        """It writes nothing, so it keeps nobody waiting."""

    def gaps(self, until: date, *, ahead: bool) -> dict[int, list[Gap]]:
        self.preparer.bases = UnstoredBases()
        found, incomplete = {}, set()
        for pk, contract in self.preparer.contracts.items():
            never_billed = self.preparer.first_days[pk] == contract.first_billed_day
            stand_ins = StandIns(self.preparer, contract, until, never_billed)
            if (gaps := self._gaps_of(stand_ins, ahead)) is not None:
                found[pk] = gaps
                if gaps or stand_ins.used:
                    incomplete.add(pk)
        self._drafts = {
            key: draft
            for key, draft in self._drafts.items()
            if incomplete.isdisjoint(one.contract_id for one in draft.settlements)
        }
        for refusal, pk, period in self.drop_unfit():
            found[pk].append(Gap(self.preparer.contracts[pk], period, refusal.cause, refusal.message))
        return found

    def _gaps_of(self, stand_ins: StandIns, ahead: bool) -> list[Gap] | None:
        contract, gaps = stand_ins.contract, dict[tuple[str, str], Gap]()
        done: set[tuple[str, Period]] = set()
        for _try in range(MOST_TRIES):
            first = self.preparer.first_days[contract.pk]
            period = Period(first, max(first, stand_ins.until))
            try:
                for kind, period in self._next(contract) if ahead else self._due(contract, stand_ins.until):
                    if (kind, period) not in done:
                        self.add(self.preparer.prepare(contract.pk, period, kind))
                        done.add((kind, period))
                break
            except Refusal as refusal:
                met = [stand_ins.meet(one, period) for one in refusal.parts or [refusal]]
            for gap in filter(None, (gap for gap, _is_filled in met)):
                gaps.setdefault((gap.cause, str(gap.message)), gap)
            if not any(is_filled for _gap, is_filled in met):
                break
        if not (done or gaps):
            return None
        known = [gap for gap in gaps.values() if not (ahead and _comes_later(gap))]
        return [*known, *_of_the_parties(contract, period)]

    def _next(self, contract: Contract) -> Iterator[tuple[str, Period]]:
        first = self.preparer.first_days[contract.pk]
        if first <= (contract.end or first):
            cycle, _leeway = planned_period(contract, first)
            for instalment in instalments_of(cycle)[:1]:
                yield from self._instalments_due(contract, cycle, instalment.end)
            yield from self._due(contract, cycle.end)


def _comes_later(gap: Gap) -> bool:
    return gap.cause in NOT_YET_KNOWN or bool(gap.unread and gap.unread.day >= gap.period.start)


def _of_the_parties(contract: Contract, period: Period) -> Iterator[Gap]:
    """Billing looks at them only once the rest is sound."""
    try:
        check_seller(seller_of(contract.issuer))
    except Refusal as refusal:
        yield Gap(contract, period, refusal.cause, refusal.message)
    buyer = buyer_of(contract.customer)
    while True:
        try:
            return check_buyer(buyer)
        except Refusal as refusal:
            yield Gap(contract, period, refusal.cause, refusal.message, refusal.about)
            if not refusal.about:
                return
            buyer[refusal.about] = "?"
