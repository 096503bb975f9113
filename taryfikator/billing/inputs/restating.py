"""Billed days as today's data would bill them: cut at the contract's ends, and where its group or tariffs change."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property

from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.inputs.preparer import Prepared, Preparer
from taryfikator.billing.inputs.schedule import periods_before
from taryfikator.common.bulk import among
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import Period
from taryfikator.customers.amending.tariffs import were_dated
from taryfikator.customers.registers import MAX_DEMAND, OTHER_REGISTERS
from taryfikator.customers.supply import breaks_in
from taryfikator.customers.usage.meter_data import MeterData, RegisterData
from taryfikator.tariffs.models import TariffVersion


class Restater:
    """For some stored settlements. A **lineage** is the one that first billed some days, and all that follow from it.

    A lineage answers for its days for good, and for unbilled days just before them. So days that a contract gains
    at its start are billed by correcting its first invoice.
    """

    def __init__(self, settlements: Collection[Settlement]) -> None:
        self._first: dict[int, int] = {}
        self._billed: dict[int, Period] = {}
        self._since: dict[int, date] = {}
        self._invoice: dict[int, int] = {}
        contracts = among({one.contract_id for one in settlements})
        rows = Settlement.objects.filter(contract__in=contracts).values_list(
            "pk",
            "corrects",
            "contract",
            "kind",
            "start",
            "end",
            "document",
            "document__corrects",
            "document__status",
        )
        in_turn: dict[int, list[int]] = defaultdict(list)
        for pk, corrects, contract, kind, start, end, document, original, status in (
            rows if settlements else ()
        ):
            first = self._first[pk] = self._first[corrects] if corrects else pk
            if corrects is None:
                self._billed[pk], self._since[pk] = Period(start, end), start
                in_turn[contract] += [pk] * (kind in Settlement.BILLING_DAYS)
            if corrects is None or status == Document.Status.ISSUED:
                self._invoice[first] = original or document
        for own in in_turn.values():
            reached = date.min
            for pk in sorted(own, key=self._billed.__getitem__):
                self._since[pk], reached = reached, self._billed[pk].day_after
        first_days: dict[int, date] = {}
        for one in settlements:
            since = self._since[self._first[one.pk]]
            first_days[one.contract_id] = min(since, first_days.get(one.contract_id, since))
        self.preparer = Preparer(first_days)

    def lineages(self, settlements: Iterable[Settlement]) -> list[list[Settlement]]:
        """The settlements by lineage. In each, those that bill anything come first, in the order of their days."""
        found: dict[int, list[Settlement]] = defaultdict(list)
        for one in sorted(settlements, key=lambda one: (not one.inputs, one.start, one.pk)):
            found[self._first[one.pk]].append(one)
        return sorted(found.values(), key=lambda own: (own[0].start, own[0].pk))

    def invoice_of(self, lineage: Sequence[Settlement]) -> int:
        """The original that bills its days now: the first one, unless they were invoiced anew to the right party."""
        return self._invoice[self._first[lineage[0].pk]]

    def prepare(self, lineage: Sequence[Settlement]) -> list[Prepared]:
        """One for each part of its days. With none, the contract no longer has any of them."""
        old, first = lineage[0], self._first[lineage[0].pk]
        if old.kind not in Settlement.BILLING_DAYS:
            return list(filter(None, [self.preparer.prepare_again(old)]))
        data, billed = self.preparer.data[old.contract_id], self._billed[first]
        contract = data.contract
        days = Period(self._since[first], billed.end).overlap(
            Period(contract.first_billed_day, contract.end or date.max)
        )
        if days is None:
            return []
        parts = days.cut([*breaks_in(contract, days), *periods_before(data, days.start, billed.start)])
        self.preparer.data[contract.pk] = _without_later_registers(data, lineage, days.end)
        try:
            return [self.preparer.prepare(contract.pk, part, old.kind) for part in parts]
        finally:
            self.preparer.data[contract.pk] = data

    def check_tariffs(self, lineage: Sequence[Settlement]) -> None:
        """Refuses to price days under tariffs that only overwrote those that they were billed under."""
        for old in lineage:
            contract = self.preparer.contracts[old.contract_id]
            now = contract.tariffs_on(old.end)
            billed = {self._tariff_of.get(slug) for slug, _name in old.shown["tariffs"]}
            followed = {now.sales_tariff_id, now.distribution_tariff_id} - {None}
            if old.inputs and billed != followed and not were_dated(contract, old.end):
                text = msg(
                    "The contract's tariffs were overwritten after these days were billed. Under “Change the "
                    "tariffs”, enter the earlier ones from its first day, then the present ones from their day."
                )
                raise Refusal("invalid_input", text, "undated_tariffs")

    @cached_property
    def _tariff_of(self) -> dict[str, int]:
        return dict(TariffVersion.objects.values_list("slug", "tariff"))


def _without_later_registers(data: MeterData, lineage: Sequence[Settlement], last_day: date) -> MeterData:
    """A register has no dates. One that was first read after these days, and never billed for them, came later."""
    billed = {code for one in lineage for code in one.inputs.get("usage", ())}

    def was_there(register: RegisterData) -> bool:
        if register.code not in OTHER_REGISTERS or register.code in billed:
            return True
        first_read = min(register.states, default=date.max)
        return first_read < last_day or (first_read == last_day and register.code == MAX_DEMAND)

    return replace(data, registers=list(filter(was_there, data.registers)))
