"""A five-digit meter reads 99800, is estimated at 00100, and then really reads 99950."""

from decimal import Decimal

import pytest

from taryfikator.billing.models import Settlement
from taryfikator.customers.metering.queue import estimate_reading, settle_reading
from taryfikator.customers.metering.readings import record_reading
from taryfikator.customers.models import Meter
from taryfikator.customers.usage import registers
from tests.factories import bill, correct, day, draft, faults, issue, make_contract, read


@pytest.fixture
def register(issuer):
    contract = make_contract(issuer)
    meter = Meter.objects.create(point=contract.point, number="L1", digits=5)
    read(contract, "2025-05-30", all_day=99500)
    read(contract, "2025-06-30", all_day=99800)
    read(contract, "2025-07-31", all_day=100, method="estimated")
    bill()
    return meter.registers.get()


def record(register, on, value):
    return record_reading(register=register, day=day(on), value=Decimal(value), method="physical")


def billed_kwh():
    return list(Settlement.objects.in_force().order_by("start").values_list("kwh", flat=True))


def test_the_real_reading_takes_the_estimate_back_across_zero(register):
    assert "lower than the 100 estimated" in str(record(register, "2025-08-31", 99950).doubt)

    settle_reading(queued=register.queued.get(), value=Decimal(99950), user=None)
    issue(correct(since=None))
    bill("2025-08-31")

    assert billed_kwh() == [75, 75]
    assert faults() == []


def test_a_whole_turn_that_is_already_stored_stops_the_bill_until_the_estimate_is_made_again(register):
    read(register.meter.point.contracts.get(), "2025-08-31", all_day=99950)

    assert "lower than the one before" in str(draft("2025-08-31").problems.get().message)
    estimate_reading(register=register, day=day("2025-07-31"), user=None)
    assert register.readings.get(date="2025-07-31").value == 99875


def test_a_meter_that_really_rolled_over_is_billed(register):
    assert record(register, "2025-08-31", 350).doubt is None
    bill("2025-08-31")

    assert billed_kwh() == [300, 250]


def test_a_late_reading_past_zero_is_doubted_when_a_later_one_is_short_of_it(register):
    register.readings.filter(method="estimated").delete()
    record(register, "2025-08-31", 99950)

    assert "higher than the 99,950 read later" in str(record(register, "2025-07-31", 100).doubt)


def test_verify_shows_a_whole_turn_that_an_old_release_billed(register, monkeypatch):
    read(register.meter.point.contracts.get(), "2025-08-31", all_day=99950)
    with monkeypatch.context() as patch:
        patch.setattr(registers, "is_behind", lambda *arguments: False)
        bill("2025-08-31")
    assert billed_kwh() == [300, 99850]

    [(check, text)] = faults()
    assert check == "inputs" and "lower than the one before" in text

    estimate_reading(register=register, day=day("2025-07-31"), user=None)
    issue(correct(since=None))
    assert (billed_kwh(), faults()) == ([75, 75], [])
