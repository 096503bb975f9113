"""What settles what, as a pure function of one account's dated facts. The order of typing plays no part."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.common.numbers import ZERO
from taryfikator.common.periods import DAY

Kind = LedgerEntry.Kind
Instalments = Sequence[tuple[date, Decimal]]
# What was corrected away, reversed or written off counts as never due.
ALWAYS = date.min


class Fact(NamedTuple):
    """An entry. `family` is the id of its document, or of the one that it corrects."""

    pk: int
    kind: str
    amount: Decimal
    day: date
    booked_on: date
    due_on: date
    family: int | None = None
    reverses: int | None = None
    # The entries that it was meant for, each with a limit or None.
    names: tuple[tuple[int, Decimal | None], ...] = ()


class Plan(NamedTuple):
    entry: int
    agreed_on: date
    withdrawn_on: date | None
    instalments: Instalments


class Claim(NamedTuple):
    """A refund. Until it has its entry, it only keeps the money from settling anything."""

    asked_on: date
    amount: Decimal
    entry: int | None


@dataclass
class Facts:
    entries: list[Fact] = field(default_factory=list)
    plans: list[Plan] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)

    def as_of(self, day: date) -> "Facts":
        """What the books held at the end of that day."""
        entries = [one for one in self.entries if one.booked_on <= day]
        booked = {one.pk for one in entries}
        return Facts(
            entries,
            [
                one if one.withdrawn_on and one.withdrawn_on <= day else one._replace(withdrawn_on=None)
                for one in self.plans
                if one.agreed_on <= day
            ],
            [
                one if one.entry in booked else one._replace(entry=None)
                for one in self.claims
                if one.asked_on <= day
            ],
        )

    def days(self) -> set[date]:
        """Those on which `as_of` changes."""
        return {
            *(one.booked_on for one in self.entries),
            *(day for one in self.plans for day in (one.agreed_on, one.withdrawn_on) if day),
            *(one.asked_on for one in self.claims),
        }

    def instalments(self, entry: int, day: date) -> Instalments:
        standing = [
            one for one in self.plans if one.entry == entry and one.agreed_on <= day and not one.withdrawn_on
        ]
        return standing[-1].instalments if standing else ()


class Settled(NamedTuple):
    debit: int
    credit: int
    amount: Decimal
    # The first day on which this much of the debt bears no interest.
    since: date


class Working(NamedTuple):
    settled: list[Settled]
    left: dict[int, Decimal]
    # By write-off: the entry that the books still need, because more or less was there to write off.
    write_backs: dict[int, Decimal]


def parts_due(amount: Decimal, due_on: date, instalments: Instalments) -> Iterator[tuple[date, Decimal]]:
    """Instalments are paid in order, so what is left belongs to the last ones."""
    for day, instalment in reversed(instalments):
        if part := min(amount, instalment):
            yield day, part
            amount -= part
    if amount:
        yield due_on, amount


def work_out(facts: Facts) -> Working:
    account = _Account(facts)
    account.cancel_reversals()
    account.net_corrections()
    account.go_through_the_days()
    write_backs = account.square_write_offs()
    return Working([one for one in account.settled if one.amount], account.left, write_backs)


class _Account:
    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        self.live = {one.pk: one for one in sorted(facts.entries, key=lambda one: (one.day, one.pk))}
        self.left = {one.pk: one.amount for one in facts.entries}
        self.reserved: dict[int, Decimal] = defaultdict(Decimal)
        self.settled: list[Settled] = []
        # Places in `settled`, by the debt that was written off.
        self.written_off: dict[int, list[int]] = defaultdict(list)
        self.families: dict[int | None, list[Fact]] = defaultdict(list)
        for one in sorted(facts.entries):
            if one.family:
                self.families[one.family].append(one)

    def free(self, credit: Fact) -> Decimal:
        return -self.left[credit.pk] - self.reserved[credit.pk]

    def settle(self, debit: Fact, credit: Fact, since: date, most: Decimal | None = None) -> Decimal:
        amount = min(self.left[debit.pk], self.free(credit))
        amount = amount if most is None else min(amount, most)
        if amount <= 0:
            return ZERO
        self.left[debit.pk] -= amount
        self.left[credit.pk] += amount
        self.settled.append(Settled(debit.pk, credit.pk, amount, since))
        return amount

    def cancel(self, entries: Sequence[Fact]) -> None:
        """Each credit takes from the debits before it, the latest first."""
        for place, credit in enumerate(entries):
            for debit in reversed(entries[:place]) if credit.amount < 0 else ():
                self.settle(debit, credit, ALWAYS)

    def cancel_reversals(self) -> None:
        for one in self.facts.entries:
            if one.reverses in self.live:
                pair = self.live.pop(one.reverses), self.live.pop(one.pk)
                self.cancel(sorted(pair, key=lambda one: -one.amount))

    def net_corrections(self) -> None:
        for original, *corrections in self.families.values():
            standing: list[Fact] = []
            for correction in corrections:
                standing.append(correction)
                if undone := self._undone(standing):
                    self.cancel(sorted(undone, key=lambda one: -one.amount))
                    del standing[-len(undone) :]
            self.cancel([original, *standing])
            # What a lowering has over would have been the original's own credit.
            for one in standing:
                if self.left[one.pk] < 0:
                    self.live[one.pk] = one._replace(day=original.day)

    def _undone(self, corrections: list[Fact]) -> list[Fact]:
        """The last of them, if together they change nothing."""
        for first in reversed(range(len(corrections))):
            *before, last = some = corrections[first:]
            if sum(one.amount for one in some) == 0:
                return (
                    [] if any(one.amount < 0 and self._relied_on(one, last.day) for one in before) else some
                )
        return []

    def _relied_on(self, lowering: Fact, until: date) -> bool:
        """Whether the customer paid, or had the overpayment used, while the lower amount stood."""
        others = [one for one in self.facts.entries if one.pk in self.live and one.kind != Kind.WRITE_BACK]
        meanwhile = [
            one for one in others if lowering.day <= one.day < until and one.family != lowering.family
        ]
        if any(one.kind == Kind.PAYMENT for one in meanwhile):
            return True
        asked = any(lowering.day <= one.asked_on < until for one in self._claims())
        owed = sum(
            one.amount
            for one in others
            if one.kind != Kind.WRITE_OFF
            and (one.pk <= lowering.pk if one.family == lowering.family else one.day < lowering.day)
        )
        return owed < 0 and (asked or any(one.amount > 0 for one in meanwhile))

    def _claims(self) -> list[Claim]:
        return [one for one in self.facts.claims if one.entry is None or one.entry in self.live]

    def go_through_the_days(self) -> None:
        entries: dict[date, list[Fact]] = defaultdict(list)
        for one in self.live.values():
            if self.left[one.pk] and one.kind != Kind.WRITE_BACK:
                entries[one.day].append(one)
        claims: dict[date, list[Claim]] = defaultdict(list)
        for claim in self._claims():
            claims[claim.asked_on].append(claim)
        debts: list[Fact] = []
        credits: list[Fact] = []
        for day in sorted({*entries, *claims}):
            new_debts = [one for one in entries[day] if one.amount > 0]
            write_offs = [one for one in entries[day] if one.kind == Kind.WRITE_OFF]
            new_credits = [one for one in entries[day] if one.amount < 0 and one.kind != Kind.WRITE_OFF]
            for one in write_offs:
                self._write_off(one)
            for one in sorted(new_credits, key=lambda one: [pk for pk, _ in one.names]):
                self._settle_named(one)
            credits += new_credits
            self._settle_earliest(debts, credits, day)
            for claim in claims[day]:
                self._set_aside(claim, credits)
            self._settle_earliest(new_debts, credits, day)
            # What was paid by the end of the day was not there to write off.
            for one in write_offs:
                for debt in self._named(one):
                    for credit in credits:
                        self._recover(debt, credit, only=one)
            debts = [one for one in (*debts, *new_debts) if self.left[one.pk]]
            credits = [one for one in credits if self.free(one)]

    def _named(self, credit: Fact) -> dict[Fact, Decimal | None]:
        """A name covers the document's corrections too. Nobody can mean a debt that arose later."""
        named = {self.live[pk]: most for pk, most in credit.names if pk in self.live}
        if credit.kind != Kind.WRITE_OFF:
            for debt in [one for one, most in named.items() if most is None and one.family]:
                named |= {one: None for one in self.families[debt.family] if one not in named}
        return {one: most for one, most in named.items() if one.amount > 0 and one.day <= credit.day}

    def _write_off(self, write_off: Fact) -> None:
        for debt in self._named(write_off):
            if self.settle(debt, write_off, ALWAYS):
                self.written_off[debt.pk].append(len(self.settled) - 1)

    def _settle_named(self, credit: Fact) -> None:
        named = self._named(credit)
        for debt, most in named.items():
            self.settle(debt, credit, credit.day + DAY, most)
        for debt, most in named.items():
            if most is None:
                self._recover(debt, credit)

    def _recover(self, debt: Fact, credit: Fact, only: Fact | None = None) -> None:
        """The credit takes the place of what was written off."""
        for place in reversed(self.written_off[debt.pk]):
            given_up = self.settled[place]
            if only and given_up.credit != only.pk:
                continue
            amount = min(given_up.amount, self.free(credit))
            self.settled[place] = given_up._replace(amount=given_up.amount - amount)
            self.left[debt.pk] += amount
            self.left[given_up.credit] -= amount
            self.settle(debt, credit, credit.day + DAY, amount)

    def _settle_earliest(self, debts: Iterable[Fact], credits: Sequence[Fact], day: date) -> None:
        if not (credits := [one for one in credits if self.free(one)]):
            return
        parts = sorted(
            (due_on, debt.day, debt, amount)
            for debt in debts
            for due_on, amount in parts_due(
                self.left[debt.pk], debt.due_on, self.facts.instalments(debt.pk, day)
            )
        )
        for *_, debt, amount in parts:
            for credit in credits:
                amount -= self.settle(debt, credit, credit.day + DAY, amount)

    def _set_aside(self, claim: Claim, credits: Sequence[Fact]) -> None:
        wanted = claim.amount
        for credit in credits:
            if claim.entry:
                self.settle(self.live[claim.entry], credit, credit.day + DAY)
            else:
                part = min(wanted, self.free(credit))
                self.reserved[credit.pk] += part
                wanted -= part

    def square_write_offs(self) -> dict[int, Decimal]:
        """What a write-off found nothing to settle with is no money of the customer's."""
        adjustments: dict[int, list[Fact]] = defaultdict(list)
        for one in sorted(self.facts.entries):
            if one.kind == Kind.WRITE_BACK and one.names:
                adjustments[one.names[0][0]].append(one)
        needed = {}
        for write_off in (one for one in self.facts.entries if one.kind == Kind.WRITE_OFF):
            group = [*sorted(adjustments[write_off.pk], key=lambda one: one.amount < 0), write_off]
            self.cancel(group)
            if amount := -sum((self.left[one.pk] for one in group), ZERO):
                needed[write_off.pk] = amount
        return needed
