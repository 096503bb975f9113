from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from taryfikator.common import identifiers
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.numbers import apportion, round_money
from taryfikator.common.periods import Period, is_working_day
from taryfikator.common.text import decode
from tests.quoting import refusal


@pytest.mark.parametrize(("value", "rounded"), [("0.005", "0.01"), ("-0.005", "-0.01"), ("-0.004", "0.00")])
def test_money_rounds_half_away_from_zero(value, rounded):
    assert str(round_money(Decimal(value))) == str(round_money(Fraction(value))) == rounded


@given(st.integers(0, 10**6), st.lists(st.integers(1, 1000), min_size=1, max_size=8))
def test_apportioned_parts_add_up_and_stay_near_their_share(total, weights):
    parts = apportion(total, dict(enumerate(weights)))

    assert sum(parts.values()) == total
    assert all(
        abs(parts[key] - Fraction(total * weight, sum(weights))) <= 1 for key, weight in enumerate(weights)
    )


@pytest.mark.parametrize(
    ("day", "working"),
    [("2010-01-06", True), ("2011-01-06", False), ("2024-12-24", True), ("2025-12-24", False)],
)
def test_days_off_are_those_of_their_year(day, working):
    assert is_working_day(date.fromisoformat(day)) is working


def test_days_on_which_clocks_change():
    assert [len(Period(day, day).hours) for day in (date(2025, 3, 30), date(2025, 10, 26))] == [23, 25]


def test_a_stored_message_is_shown_in_either_language_and_users_text_stays_text():
    message = join([msg("%(kw)s on %(day)s", kw=Decimal("1234.50"), day=date(2025, 7, 3)), "100% %(x)s"])

    stored = Message.from_json(message.to_json())

    assert stored.render() == "1,234.50 on 2025-07-03 100% %(x)s"
    assert stored.render(polish=True) == "1\u00a0234,50 on 03.07.2025 100% %(x)s"


def test_identifiers_are_stored_compact():
    assert identifiers.clean_nip("PL 999-999-99-99") == "9999999999"
    assert identifiers.clean_account("PL08 9990 0000 0000 0000 0000 0001") == "08999000000000000000000001"
    assert identifiers.clean_point_code("590 380 100 000 000 013") == "590380100000000013"
    assert identifiers.clean_point_code("pl/12") == "PL/12"


def test_a_wrong_check_digit_is_refused():
    assert "not a valid PPE" in str(refusal(identifiers.clean_point_code, "590380100000000014"))
    assert "not a valid NIP" in str(refusal(identifiers.clean_nip, "9999999998"))


def test_a_stray_byte_does_not_make_utf8_pass_for_a_code_page():
    assert "Line 2" in str(refusal(decode, "Żółć\n".encode() + b"\xb9"))
    assert decode("ÄŁ, Łódź".encode("cp1250")) == "ÄŁ, Łódź"
