from calendar import monthrange
from datetime import date, timedelta
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from taryfikator.common.periods import Period
from taryfikator.tariffs.rating.lines import Bill
from taryfikator.tariffs.rating.other_items import OtherItem, with_other_items

YEAR = Period(date(2028, 1, 1), date(2028, 12, 31))
DAYS = st.dates(*YEAR)


def months_billed(charged, days, cuts):
    item = OtherItem(name="Serwis", charged=charged, start=days.start, end=days.end, quantity=1, price=10)
    bills = (with_other_items(Bill((), ()), [item], period) for period in YEAR.cut(cuts))
    return sum(line.quantity for bill in bills for line in bill.lines)


@given(DAYS, st.integers(0, 200), st.lists(DAYS, max_size=12))
def test_however_the_year_is_cut_into_invoices_each_month_is_paid_for_once(start, length, cuts):
    days = Period(start, min(start + timedelta(days=length), YEAR.end))

    assert months_billed("whole_months", days, cuts) == days.end.month - days.start.month + 1
    by_days = sum(Decimal(1) / monthrange(day.year, day.month)[1] for day in days.each_day())
    assert abs(months_billed("by_days", days, cuts) - by_days) < Decimal("0.00001")
