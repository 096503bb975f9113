from datetime import date
from decimal import Decimal

import pytest
from django.contrib.auth.models import User

from taryfikator.billing.arrears.notes import uncharged_interest
from taryfikator.billing.ledger.balances import balance_of
from taryfikator.billing.ledger.entries import reverse_entry
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.billing.reports.sales import vat_register
from taryfikator.common.periods import Period
from taryfikator.complaints.illegal import charging
from taryfikator.complaints.queue.tasks import review_open_cases
from taryfikator.customers.models import Customer
from taryfikator.tariffs.models import Company, Tariff, TariffVersion
from tests.cases import last_letter, watch
from tests.factories import amounts, day, faults, make_contract, pdf_text, read, totals
from tests.paying import owed, pay
from tests.quoting import refusal

TODAY = date(2025, 8, 4)
STRANGER = {"name": "Jan Obcy", "street": "ul. Cicha 1", "postcode": "00-001", "city": "Łódź"}
# 25 A × 125 kWh at five times Crk (0.51881), 0.2233 and 0.0321, and five months' worth of 10.88 and 2.88 (6.2).
CEILING = {
    "energy": "8106.41",
    "network_variable": "3489.06",
    "quality": "501.56",
    "network_fixed": "54.40",
    "subscription": "14.40",
}


@pytest.fixture
def people(db):
    return [User.objects.create(username=name, is_staff=True) for name in ("first", "second")]


def inspect(offence, on=TODAY, **who):
    return charging.report_inspection(
        offence=offence, inspected_on=on, inspectors="Zespół 1", findings="Przewód w złączu.", today=on, **who
    )


def charge(case, people, on=TODAY, **given):
    charging.calculate(case=case, today=on, user=people[0], **given)
    return charging.approve(case=case, today=on, user=people[1])


@pytest.fixture
def stranger(issuer):
    stoen = Tariff.objects.get(slug="stoen")
    return inspect("no_contract", stranger=STRANGER, issuer=issuer, tariff=stoen, place="ul. Cicha 1")


@pytest.fixture
def charged(stranger, people):
    charge(stranger, people, group="G11", phases=1, fuse_a=25)
    return stranger


def test_someone_who_is_no_customer_gets_a_note_that_shows_the_whole_calculation(charged):
    note = charged.document

    assert (note.number, amounts(note.lines.all())) == ("NO/2025/00001", CEILING)
    assert (totals(note), balance_of(charged.customer)) == (
        ("12165.83", "0.00", "12165.83"),
        Decimal("12165.83"),
    )
    text = pdf_text(pdf_of(note))
    for expected in (
        "Jan Obcy",
        "pobór bez umowy",
        "25 A × 125 kWh",
        "5 × 0,2233",
        "6.2",
        "3 125 kWh × 1,1165 zł = 3 489,06",
    ):
        assert expected in text
    assert "Przewód w złączu." in last_letter(charged)


@pytest.mark.parametrize(("assessed", "kwh"), [(3124, 3124), (3126, 3125)])
def test_the_flat_quantity_is_a_ceiling(stranger, people, assessed, kwh):
    note = charge(stranger, people, group="G11", phases=1, fuse_a=25, assessed_kwh=assessed)

    assert note.lines.get(code="energy").quantity == kwh


def test_a_second_person_approves(stranger, people):
    charging.calculate(case=stranger, today=TODAY, user=people[0], group="G11", phases=1)

    assert refusal(charging.approve, case=stranger, today=TODAY, user=people[0]).code == "forbidden"
    assert not stranger.customer.documents.exists()


def test_a_company_may_choose_to_add_vat(stranger, people):
    stranger.issuer.illegal_consumption_taxed = True
    stranger.issuer.save()

    invoice = charge(stranger, people, group="G11", phases=1, fuse_a=25)

    assert (invoice.kind, str(invoice.vat)) == ("invoice", "2798.14")


def test_a_proven_period_takes_last_years_use_and_each_months_price(issuer, people):
    contract = make_contract(issuer, start="2024-03-01")
    for on, state in (("2024-02-29", 0), ("2024-03-31", 310), ("2024-04-30", 460)):
        read(contract, on, all_day=state)
    given = {
        "proven_from": day("2025-03-01"),
        "proven_to": day("2025-04-30"),
        "services": [{"code": "broken_seals"}],
    }

    note = charge(inspect("tampering", contract=contract), people, **given)

    # Twice Crk: 759.29 until March, and 518.81 from April.
    energy = [(line.quantity, str(line.amount)) for line in note.lines.filter(code="energy")]
    assert energy == [(310, "470.76"), (150, "155.64")]
    assert (amounts(note.lines.all())["service"], note.vat) == ("169.54", 0)
    assert "Od 01.03.2024 do 31.03.2024 zużycie wyniosło 310 kWh." in pdf_text(pdf_of(note))


def test_with_no_like_period_the_clerk_gives_the_use(issuer, people):
    case, given = (
        inspect("bypass", contract=make_contract(issuer)),
        {"proven_from": day("2025-07-17"), "proven_to": day("2025-07-31")},
    )

    assert "Enter the monthly use" in str(refusal(charge, case, people, **given))
    assert charge(case, people, **given, monthly_kwh=310).lines.get(code="energy").quantity == 150


@pytest.mark.parametrize(("today", "months"), [("2004-12-31", 2), ("2005-01-01", 1)])
def test_time_barred_months_are_left_out_and_rze_halves_a_self_reported_fee(issuer, people, today, months):
    TariffVersion.objects.filter(slug="rze-2001").update(valid_from=date(2001, 8, 1), status="published")
    contract = make_contract(issuer, start="2001-09-01", distribution="rze", sale="rze")
    case = inspect("tampering", day("2002-01-31"), contract=contract)
    fees = [{"code": "broken_seals"}, {"code": "legalisation"}, {"code": "meter_replacement", "cost": 90}]

    note = charge(
        case,
        people,
        day(today),
        proven_from=day("2001-12-01"),
        monthly_kwh=100,
        services=fees,
        self_reported=True,
    )

    assert note.lines.filter(code="energy").count() == months
    assert amounts(note.lines.all())["service"] == "210.00"  # (140 + 100 + 2 × 90) / 2


@pytest.mark.parametrize(("today", "overdue"), [("2025-08-25", False), ("2025-08-26", True)])
def test_an_objection_has_fourteen_days(charged, clerk, set_today, today, overdue):
    charging.record_objection(
        case=charged, day=day("2025-08-10"), grounds="To nie ja.", today=day("2025-08-10")
    )
    set_today(today)

    assert ("Past their deadline" in clerk.get("/admin/").text) == overdue


def test_objection_reduction_and_instalments_follow_through_to_the_ledger(charged, people):
    charging.record_objection(case=charged, day=TODAY, grounds="Była tylko lampa.", today=TODAY)
    charge(charged, people, group="G11", phases=1, fuse_a=25)
    assert (charged.state, charged.customer.documents.count()) == ("objected", 1)

    # 259.41 + 111.65 + 16.05 + 54.40 + 14.40
    assert charge(charged, people, group="G11", phases=1, assessed_kwh=100).gross_after == Decimal("455.91")
    charging.reduce(case=charged, amount=Decimal("55.91"), grounds="Ugoda.", today=TODAY)
    charging.spread(case=charged, count=2, first_due_on=day("2025-09-01"), today=TODAY)
    assert owed(charged.customer) == [("2025-09-01", "200.00"), ("2025-10-01", "200.00")]

    pay(charged.issuer, charged.customer, "400")
    watch("2025-08-10", charged)

    assert (charged.state, faults()) == ("settled", [])


def test_a_withdrawal_returns_what_was_paid(charged):
    pay(charged.issuer, charged.customer, "1000")

    charging.withdraw(case=charged, grounds="Pomyłka.", today=day("2025-08-11"))

    assert (balance_of(charged.customer), charged.state, charged.steps()) == (-1000, "withdrawn", [])
    assert charged.document.corrections.get().number == "NK/2025/00001"


def test_each_offence_needs_its_own_kind_of_party(issuer):
    assert "distribution contract" in str(refusal(inspect, "bypass", stranger=STRANGER))
    assert "With no contract" in str(refusal(inspect, "no_contract", stranger=STRANGER))
    assert not Customer.objects.exists()


def assess_again(case, people, **given):
    charging.record_objection(case=case, day=TODAY, grounds="Za dużo.", today=TODAY)
    return charge(case, people, group="G11", phases=1, fuse_a=25, **given)


@pytest.mark.parametrize(("kwh", "balance"), [(2900, "10294.85"), (100, "0.00")])
def test_a_reduction_outlives_a_new_assessment(stranger, people, kwh, balance):
    """2,900 kWh are 7522.75 + 3237.85 + 465.45, with 68.80 for the months. 100 kWh come to less than 1,000."""
    charge(stranger, people, group="G11", phases=1, fuse_a=25, assessed_kwh=3000)
    charging.reduce(case=stranger, amount=Decimal(1000), grounds="Ugoda", today=TODAY)

    correction = assess_again(stranger, people, assessed_kwh=kwh)

    assert correction.gross < 0
    assert balance_of(stranger.customer) == Decimal(balance)


def test_vat_on_a_corrective_note_reaches_the_register(charged, people):
    """23% of 12,165.83."""
    Company.objects.update(illegal_consumption_taxed=True)
    charged.issuer.refresh_from_db()

    note = assess_again(charged, people)

    register = vat_register(charged.issuer, Period(TODAY, TODAY))
    [row] = [dict(zip(register.headings, row, strict=True)) for row in register.rows]
    assert (note.kind, row["VAT 23%"]) == ("corrective_note", Decimal("2798.14"))
    assert faults() == []


def test_a_business_with_no_contract_pays_the_ordinary_interest(issuer, people):
    """A day is 12,165.83 × 10.5% / 365."""
    stoen, firm = Tariff.objects.get(slug="stoen"), STRANGER | {"nip": "9999999999"}
    case = inspect("no_contract", stranger=firm, issuer=issuer, tariff=stoen, place="ul. Cicha 1")
    charge(case, people, group="G11", phases=1, fuse_a=25)

    [accrual] = uncharged_interest(case.customer, issuer, day("2025-08-19"))

    assert (case.customer.kind, accrual.amount) == ("business", Decimal("3.50"))


def test_a_settled_case_opens_again_when_its_payment_is_reversed(charged):
    payment = pay(charged.issuer, charged.customer, "12165.83", TODAY)
    review_open_cases(TODAY)
    charged.refresh_from_db()
    assert charged.state == "settled"

    reverse_entry(entry=payment, reason="Cudza wpłata", today=TODAY)
    review_open_cases(TODAY)

    charged.refresh_from_db()
    assert (charged.state, charged.closed_on) == ("charged", None)
