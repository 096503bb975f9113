"""A prosumer's part in rating one period."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.numbers import ZERO, apportion
from taryfikator.common.periods import Period
from taryfikator.tariffs.rating.excise import excise_item
from taryfikator.tariffs.rating.lines import Bill, Item
from taryfikator.tariffs.rating.prosumers.billing import deposit_of, refund_percent
from taryfikator.tariffs.rating.prosumers.deposit import Deposited, Turn, run_deposit
from taryfikator.tariffs.rating.prosumers.metering import store_of, uncovered
from taryfikator.tariffs.rating.prosumers.months import month_text
from taryfikator.tariffs.rating.prosumers.netting import netted_away_kwh
from taryfikator.tariffs.rating.prosumers.store import Stored, Taken, run_store
from taryfikator.tariffs.rating.rates import RateTable
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.vocabulary import ALL_DAY, CONTRACT, NET_METERING


def check_settlement(span: Span) -> None:
    terms = span.terms
    if not terms.settlement:
        if terms.excise_on_netted:
            raise Refusal("invalid_input", msg("Excise on netted energy needs a prosumer's scheme."))
    elif terms.prepaid or span.version.group(span.group_code).unmetered:
        raise Refusal("not_eligible", msg("A prosumer needs a meter, and not a prepaid one."))
    elif terms.settlement == NET_METERING and not terms.installed_kw:
        raise Refusal(
            "invalid_input", msg("Net-metering needs the installed power (installed_kw)."), "installed_kw"
        )


def idle_bill(
    deposit: Sequence[Deposited], store: Sequence[Stored], period: Period, figures: RateTable
) -> Bill:
    """Days on which nothing is taken or fed in, so that only time passes."""
    months = list(period.by_month())
    turns, taken = [Turn(days, (), ZERO) for days in months], [Taken(days, ALL_DAY, 0) for days in months]
    return Bill(
        (),
        (),
        deposit=run_deposit(deposit, turns, partial(refund_percent, figures)) if deposit else None,
        store=run_store(store, (), taken, [ALL_DAY]) if store else None,
    )


class Settling:
    """Made once the spans are measured. `lead` are those of the tariff that rules the meter."""

    def __init__(self, lead: Sequence[Span]) -> None:
        self.lead, usage, last = lead, lead[0].usage, lead[-1]
        for month in [one.month for one in usage.deposit] + [one.month for one in usage.store]:
            if month > lead[0].period.start:
                text = msg(
                    "The deposit or store cannot open with %(month)s, which is later than the period's start.",
                    month=month_text(month),
                )
                raise Refusal("invalid_input", text)
        self.final = last.terms.end == last.period.end and not (usage.carries_on or usage.provisional)
        self.store = store_of(lead, final=self.final)

    def charged(self, items: list[Item], spans: Sequence[Span], *, is_sale: bool) -> list[Item]:
        """One tariff's items, as the scheme leaves them."""
        if self.store:
            items = uncovered(items, self.store, self.lead)
        return [*items, *self._excise(spans)] if is_sale else items

    def settled(self, bill: Bill, items: Sequence[Item]) -> Bill:
        deposit = deposit_of(self.lead, items, bill, self.store, final=self.final)
        return replace(bill, deposit=deposit, store=self.store)

    def _excise(self, sales: Sequence[Span]) -> Iterator[Item]:
        if not any(span.terms.excise_on_netted for span in sales):
            return
        covered = {(one.days, one.zone): one.kwh for one in self.store.covered} if self.store else {}
        days = {span: span.period.days for span in sales if span.terms.settlement}
        for zone in self.lead[0].energy.kwh:
            netted = netted_away_kwh(self.lead, zone)
            step = msg(
                "Taken but not sold: %(netted)s kWh netted within the hour, and %(covered)s kWh from the store.",
                netted=Decimal(netted),
                covered=Decimal(sum(kwh for (_days, own), kwh in covered.items() if own == zone)),
            )
            for span, kwh in apportion(netted, days).items():
                if span.terms.excise_on_netted:
                    yield excise_item(span, kwh + covered.get((span.period, zone), 0), CONTRACT, step, zone)
