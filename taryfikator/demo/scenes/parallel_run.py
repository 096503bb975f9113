"""A made-up old system's last month, with the slips that a parallel run is there to find."""

from collections.abc import Iterator
from decimal import Decimal

from django.core.files.base import ContentFile

from taryfikator.billing.documents.models import Settlement
from taryfikator.billing.parallel.charges import guess_charge
from taryfikator.billing.parallel.running import match, start_parallel_run
from taryfikator.common.commands import finish_here
from taryfikator.common.numbers import round_money
from taryfikator.common.periods import Period, month_of
from taryfikator.common.tables.reading import spelling
from taryfikator.common.tables.writing import write_csv
from taryfikator.demo.scenes import Stage

ORDER = 99
HEADINGS = ("Nr umowy", "Okres od", "Okres do", "Składnik", "Wartość netto")
PLACES = {"contract": 0, "start": 1, "end": 2, "charge": 3, "net": 4}
OLD_NAMES = {
    "energy": "Energia czynna",
    "excise": "Akcyza",
    "trade_fee": "Opł. handlowa",
    "network_fixed": "Opł. sieciowa stała",
    "network_variable": "Opł. sieciowa zmienna",
    "quality": "Opł. jakościowa",
    "subscription": "Abonament",
    "transitional": "Opł. przejściowa",
    "renewables": "Opł. OZE",
    "cogeneration": "Opł. kogeneracyjna",
    "capacity": "Opł. mocowa",
    "power_excess": "Przekroczenie mocy",
    "reactive_inductive": "En. bierna indukcyjna",
    "reactive_capacitive": "En. bierna pojemnościowa",
}
OTHER = "Inne pozycje"


def _rows(month: Period) -> Iterator[list[object]]:
    billed = Settlement.objects.in_force().filter(kind=Settlement.Kind.PERIOD, end__range=month)
    settlements = billed.select_related("contract").prefetch_related("lines").order_by("contract", "start")
    # The first contract is missing from it, and the last row is of a customer who is not here.
    for place, one in enumerate(list(settlements)[1:]):
        for line in one.lines.all():
            amount = line.amount
            if place in (1, 6) and line.code == "quality":
                amount = round_money(amount * Decimal("0.9"))  # An old rate.
            elif place == 3 and line.code == "network_variable":
                amount += Decimal("0.01")
            if not line.withdrawn and (place, line.code) != (9, "capacity"):
                yield [one.contract.number, one.start, one.end, OLD_NAMES.get(line.code, OTHER), amount]
    yield ["ZMYŚLONA/17", month.start, month.end, OLD_NAMES["energy"], Decimal("84.30")]


def after_history(stage: Stage) -> None:
    month = month_of(stage.history.end)
    file = ContentFile(write_csv(HEADINGS, _rows(month)), "zmyslony-stary-system.csv")
    run = start_parallel_run(month=month.start, file=file, today=stage.today, user=stage.clerk)
    charges = {spelling(name): guess_charge(name) or "other_item" for name in (*OLD_NAMES.values(), OTHER)}
    run = match(run=run, places=PLACES, charges=charges, user=stage.clerk)
    for _step in ("reading", "pricing"):
        finish_here(run.job)
        run.refresh_from_db()
