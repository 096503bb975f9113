"""Why an invoice differs from the one before. The causes include VAT, and add up to the difference."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from enum import Enum, auto
from typing import NamedTuple

from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.common.messages import Message, join, msg, verbatim
from taryfikator.common.numbers import ZERO, round_money, round_to, trimmed
from taryfikator.customers.models import Reading
from taryfikator.tariffs.rating.lines import THOUSANDS
from taryfikator.tariffs.rating.other_items import OTHER_ITEM
from taryfikator.tariffs.rating.rules.charges import MONTHLY_UNITS
from taryfikator.tariffs.rating.vocabulary import CHARGES, UNITS, name_of

# Their quantities follow neither the days nor the use.
PENALTIES = ("power_excess", "reactive_inductive", "reactive_capacitive")


class Why(Enum):
    DAYS = auto()
    USE = auto()
    RATES = auto()
    POWER = auto()


class Cause(NamedTuple):
    text: Message
    amount: Decimal
    details: Sequence[Message] = ()


class Change(NamedTuple):
    previous: Document
    amount: Decimal
    causes: list[Cause]
    estimated: bool


class Billed(NamedTuple):
    """One contract on one invoice."""

    settlements: list[Settlement]
    lines: list[Line]

    @property
    def days(self) -> int:
        return sum(one.period.days for one in self.settlements)

    @property
    def kwh(self) -> int:
        return sum(one.kwh for one in self.settlements)

    @property
    def last(self) -> Settlement:
        return self.settlements[-1]

    @property
    def power(self) -> Decimal:
        return Decimal(self.last.shown["power_kw"] or 0)


def change_from_previous(document: Document) -> Change | None:
    """Both are taken as they were issued. None unless this one and an earlier one settle a contract's period."""
    periods = Settlement.objects.filter(
        kind=Settlement.Kind.PERIOD, document__kind=Kind.INVOICE, document__status=Document.Status.ISSUED
    )
    contracts = periods.filter(document=document).values("contract")
    earlier = periods.filter(contract__in=contracts, document__customer=document.customer_id)
    last = earlier.filter(document__end__lt=document.end).order_by("end", "pk").last()
    if last is None:
        return None
    previous = last.document
    before, now = _by_contract(previous), _by_contract(document)
    causes = [
        *_of_contracts(before, now),
        *_of_contracts_items(previous, document),
        *_of_extras(document, msg("One-off item on this invoice"), 1),
        *_of_extras(previous, msg("One-off item on the previous invoice only"), -1),
        Cause(
            msg("Forecasts that were already invoiced and are set off"),
            _set_off(document) - _set_off(previous),
        ),
    ]
    causes = [cause._replace(amount=round_money(cause.amount)) for cause in causes]
    causes.sort(key=lambda cause: -abs(cause.amount))
    amount = document.gross - previous.gross
    causes.append(Cause(msg("Rounding"), amount - sum(cause.amount for cause in causes)))
    estimated = any(map(_is_estimated, [*before.values(), *now.values()]))
    return Change(previous, amount, [cause for cause in causes if cause.amount], estimated)


def _by_contract(document: Document) -> dict[int, Billed]:
    billed: dict[int, Billed] = {}
    for settlement in document.settlements.prefetch_related("lines"):
        one = billed.setdefault(settlement.contract_id, Billed([], []))
        one.settlements.append(settlement)
        one.lines.extend(
            line for line in settlement.lines.all() if not line.sets_off_id and line.code != OTHER_ITEM
        )
    return billed


def _value(lines: Iterable[Line]) -> Decimal:
    """Not rounded, so that a rounded grosz does not pass for a change of rate."""
    return sum(
        (
            line.quantity * line.rate * (1 if line.gross else 1 + (line.vat_rate or ZERO) / 100)
            for line in lines
        ),
        ZERO,
    )


def _set_off(document: Document) -> Decimal:
    return sum((line.amount + (line.vat or ZERO) for line in document.lines.exclude(sets_off=None)), ZERO)


def _of_extras(document: Document, text: Message, sign: int) -> Iterator[Cause]:
    for line in document.lines.filter(settlement=None, sets_off=None):
        yield Cause(join([text, line.name], ": "), sign * _value([line]))


def _of_contracts_items(previous: Document, document: Document) -> Iterator[Cause]:
    amounts: dict[str, Decimal] = defaultdict(Decimal)
    for line in Line.objects.filter(document__in=[previous, document], code=OTHER_ITEM):
        amounts[str(line.name)] += _value([line]) * (1 if line.document_id == document.pk else -1)
    return (Cause(verbatim(name), amount) for name, amount in amounts.items())


def _is_estimated(billed: Billed) -> bool:
    rows = (row for one in billed.settlements for row in one.shown["readings"])
    return any(row["closing"]["method"] == Reading.Method.ESTIMATED for row in rows if row["closing"])


def _of_contracts(before: dict[int, Billed], now: dict[int, Billed]) -> Iterator[Cause]:
    contracts = before | now
    for pk, billed in contracts.items():
        if pk not in before:
            causes = [Cause(msg("billed on this invoice only"), _value(billed.lines))]
        elif pk not in now:
            causes = [Cause(msg("billed on the previous invoice only"), -_value(billed.lines))]
        else:
            causes = list(_of_contract(before[pk], billed))
        point = billed.last.shown["point"]
        place = [point["name"] or point["address"] or point["code"]] * (len(contracts) > 1)
        yield from (cause._replace(text=join([*place, cause.text], ": ")) for cause in causes)


def _of_contract(before: Billed, now: Billed) -> Iterator[Cause]:
    same_group = before.last.group == now.last.group
    charges: dict[tuple[str, str, str], tuple[list[Line], list[Line]]] = defaultdict(lambda: ([], []))
    for side, billed in enumerate((before, now)):
        for line in billed.lines:
            charges[line.code, line.zone if same_group else "", _small_unit(line)][side].append(line)
    amounts: dict[Why, Decimal] = defaultdict(Decimal)
    rates: list[Message] = []
    for (code, _zone, unit), (old, new) in charges.items():
        name = (new or old)[0].name if same_group else name_of(code, CHARGES)
        if parts := _split(code, unit, old, new, before, now):
            for why, amount in parts.items():
                amounts[why] += amount
            rates += _changed_rates(name, old, new)
        elif old and new:
            yield Cause(name, _value(new) - _value(old))
        else:
            text = msg("Not on the previous invoice") if new else msg("No longer charged")
            yield Cause(join([text, name], ": "), _value(new) - _value(old))
    rates += _changed_vat(before, now)
    for why, amount in amounts.items():
        yield Cause(_words(why, before, now), amount, rates if why is Why.RATES else ())


def _split(
    code: str, unit: str, old: list[Line], new: list[Line], before: Billed, now: Billed
) -> dict[Why, Decimal]:
    """The quantity's change is priced at the old rate, and the rate's change on the new quantity."""
    was, is_now = (sum((line.quantity * _scale(line) for line in lines), ZERO) for lines in (old, new))
    by_energy = unit == "kWh"
    # A zone, or a whole period, with no use has no line, though the charge applied.
    applied = all(
        not billed.kwh or any((line.code, _small_unit(line)) == (code, unit) for line in billed.lines)
        for billed in (before, now)
    )
    is_comparable = (was or is_now) and applied if by_energy else was and is_now and unit in MONTHLY_UNITS
    if code in PENALTIES or not is_comparable:
        return {}
    price = _value(old) / was if was else _value(new) / is_now
    if by_energy:
        over_these_days, rest = was * now.days / before.days, Why.USE
    elif unit != "month" and before.power and now.power:
        over_these_days, rest = is_now * before.power / now.power, Why.POWER
    else:
        over_these_days, rest = is_now, Why.POWER
    return {
        Why.DAYS: (over_these_days - was) * price,
        rest: (is_now - over_these_days) * price,
        Why.RATES: _value(new) - is_now * price,
    }


def _scale(line: Line) -> int:
    return 1000 if line.unit in THOUSANDS else 1


def _small_unit(line: Line) -> str:
    """A charge may be printed in MWh on one invoice, and in kWh on the next."""
    return line.unit.replace("MW", "kW")


def _changed_rates(name: Message, old: list[Line], new: list[Line]) -> list[Message]:
    if not (old and new):
        return []
    was, is_now = (
        list(dict.fromkeys(line.rate * (Decimal(_scale(new[0])) / _scale(line)) for line in lines))
        for lines in (old, new)
    )
    if was == is_now:
        return []
    return [
        msg(
            "%(name)s: %(now)s zł/%(unit)s instead of %(before)s",
            name=name,
            unit=UNITS[new[0].unit],
            now=join(is_now, " / "),
            before=join(was, " / "),
        )
    ]


def _changed_vat(before: Billed, now: Billed) -> list[Message]:
    was, is_now = (sorted({trimmed(line.vat_rate or ZERO) for line in one.lines}) for one in (before, now))
    text = msg("VAT: %(now)s%% instead of %(before)s%%", now=join(is_now, " / "), before=join(was, " / "))
    return [text] * (was != is_now)


def _words(why: Why, before: Billed, now: Billed) -> Message:
    if why is Why.DAYS:
        days = {"now": now.days, "before": before.days}
        if now.days > before.days:
            return msg("More days: %(now)s instead of %(before)s", **days)
        if now.days < before.days:
            return msg("Fewer days: %(now)s instead of %(before)s", **days)
        return msg("Monthly fees cover a different part of a month")
    if why is Why.USE:
        return _use_in_words(before, now)
    if why is Why.POWER:
        return msg("Contracted power: %(now)s kW instead of %(before)s", now=now.power, before=before.power)
    if before.last.group != now.last.group:
        return msg(
            "Tariff group: %(now)s instead of %(before)s", now=now.last.group, before=before.last.group
        )
    return msg("Different rates")


def _use_in_words(before: Billed, now: Billed) -> Message:
    daily = {
        name: round_to(Decimal(one.kwh) / one.days, 2) for name, one in (("now", now), ("before", before))
    }
    if daily["now"] > daily["before"]:
        text = msg("You used more: %(now)s kWh a day instead of %(before)s", **daily)
    elif daily["now"] < daily["before"]:
        text = msg("You used less: %(now)s kWh a day instead of %(before)s", **daily)
    else:
        text = msg("You used about as much: %(now)s kWh a day", now=daily["now"])
    has_zones = len(now.last.results["kwh"]) > 1
    return join([text, msg("(the hours in which you use it count too)")]) if has_zones else text
