"""Stoen's G11 costs 0.2233 + 0.0321 + 0.0035 + 0.0030 = 0.2619 zł a kWh in 2025, or 0.322137 with VAT."""

from decimal import Decimal

from taryfikator.billing.pending.charges import add_pending
from taryfikator.common.messages import verbatim
from taryfikator.portal.invoice_changes import change_from_previous
from taryfikator.tariffs.models import StatutoryFigure
from taryfikator.tariffs.rating.lines import Bill, Line, sum_vat
from tests.factories import bill, day, read
from tests.portal.visiting import two_months

AUTUMN = ("2025-08-31", "2025-09-30", "2025-10-31")


def causes(document):
    change = change_from_previous(document)
    assert sum(cause.amount for cause in change.causes) == document.gross - change.previous.gross
    found = {str(cause.text): str(cause.amount) for cause in change.causes}
    assert abs(Decimal(found.pop("Rounding", 0))) <= Decimal("0.04")
    return found


def test_more_days_and_more_use(issuer):
    _, first = two_months(issuer, AUTUMN, (150, 248))
    # One more day at 5 kWh, and 93 kWh beyond that.
    assert causes(bill(AUTUMN[2])[0]) == {
        "More days: 31 instead of 30": "1.61",
        "You used more: 8.00 kWh a day instead of 5.00": "29.96",
    }
    assert change_from_previous(first) is None


def test_a_month_with_no_use_is_a_change_of_use(issuer):
    two_months(issuer, AUTUMN, (0, 100))
    assert causes(bill(AUTUMN[2])[0]) == {"You used more: 3.23 kWh a day instead of 0.00": "32.21"}


def test_a_changed_rate_is_named(issuer):
    two_months(issuer, ("2025-05-31", "2025-06-30", "2025-07-31"), (150, 155))
    [july] = bill("2025-07-31")
    # Households paid no capacity fee until July, and then 2.86 zł net below 500 kWh.
    assert causes(july) == {"Different rates": "3.52", "More days: 31 instead of 30": "1.61"}
    details = map(str, change_from_previous(july).causes[0].details)
    assert "Capacity fee: 2.86 zł/mo. instead of 0.00" in details


def test_a_charge_in_mwh_and_then_in_kwh_is_one_charge(issuer):
    _, september = two_months(issuer, AUTUMN, (150, 248))
    StatutoryFigure.objects.create(
        charge="renewables", value=Decimal("0.0045"), unit="kWh", valid_from=day("2025-10-01"), clause="-"
    )
    [october] = bill(AUTUMN[2])
    assert [one.lines.get(code="renewables").unit for one in (september, october)] == ["MWh", "kWh"]
    # 3.50 zł/MWh became 4.50: 248 kWh at 0.001 zł, with VAT.
    assert causes(october) == {
        "More days: 31 instead of 30": "1.61",
        "You used more: 8.00 kWh a day instead of 5.00": "29.96",
        "Different rates": "0.31",
    }
    [detail] = change_from_previous(october).causes[2].details
    assert "0.0045 zł/kWh instead of 0.0035" in str(detail)


def test_a_one_off_item_shows_when_it_comes_and_when_it_goes(issuer):
    contract, _ = two_months(issuer, AUTUMN, (0, 0))
    name, on, fee = verbatim("Plomba"), day("2025-10-05"), Decimal("100.00")
    lines = (
        Line(
            "service", "", name, on, on, Decimal(1), "each", fee, fee, False, Decimal(23), "", "", name, False
        ),
    )
    add_pending(key="seal", contract=contract, bill=Bill(lines, sum_vat(lines)), subject=name, today=on)
    assert causes(bill(AUTUMN[2])[0]) == {"One-off item on this invoice: Plomba": "123.00"}
    read(contract, "2025-11-30", all_day=1000)
    assert causes(bill("2025-11-30")[0]) == {"One-off item on the previous invoice only: Plomba": "-123.00"}
