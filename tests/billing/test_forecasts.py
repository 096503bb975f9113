from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction

from taryfikator.billing.documents.advances import draft_advance
from taryfikator.billing.documents.drafts import discard_drafts, draft_one_off
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.models import Document
from taryfikator.billing.pending.charges import contracts_with_leftovers, set_off_forecasts
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.common.messages import verbatim
from tests.factories import (
    bill,
    correct,
    day,
    draft,
    faults,
    issue,
    make_contract,
    make_customer,
    pdf_text,
    read,
    totals,
)
from tests.quoting import price


@pytest.fixture
def contract(issuer):
    """Half-yearly, expecting 5 kWh a day."""
    made = make_contract(issuer, cycle="6m", contract={"forecasts": True})
    made.expected_uses.create(valid_from=made.start, annual_kwh=1825)
    read(made, "2025-06-30", all_day=0)
    return made


def test_instalments_and_their_settlement_carry_the_vat_of_the_real_use_once(contract):
    forecasts = bill("2025-07-31") + bill("2025-11-30")
    read(contract, "2025-12-31", all_day=1000)
    [settlement] = bill("2025-12-31")

    # 155 kWh cost 40.60, and the month 10.88 + 0.48 + 0.02 + 2.86.
    assert (forecasts[0].number, totals(forecasts[0])) == ("FP/2025/00001", ("54.84", "12.61", "67.45"))
    assert [one.settlements.get().kwh for one in forecasts] == [155, 155, 150, 155, 150]
    # 1000 kWh cost 261.90, and six months at 10.88 + 0.48 + 0.10 + 6.86 cost 109.92.
    everything = [*forecasts, settlement]
    assert sum(one.net for one in everything) == Decimal("371.82")
    assert sum(one.vat for one in everything) == Decimal("85.52")
    assert "Odliczenie prognozy FP/2025/00005" in pdf_text(pdf_of(settlement))
    assert faults() == []


def test_a_correction_leaves_the_set_off_alone(contract):
    bill("2025-11-30")
    read(contract, "2025-12-31", all_day=900)
    bill("2025-12-31")
    read(contract, "2025-12-31", all_day=1000)

    issue(correct())

    assert sum(one.gross for one in Document.objects.all()) == Decimal("457.34")
    assert faults() == []


def test_last_years_same_days_are_the_basis_until_a_change_is_declared(issuer):
    contract = make_contract(
        issuer,
        "G12",
        "2024-07-01",
        cycle="6m",
        contract={"forecasts": True, "billing_start": date(2025, 7, 1)},
    )
    for on, by_day, by_night in (("2024-06-30", 0, 0), ("2024-12-31", 736, 368), ("2025-06-30", 900, 400)):
        read(contract, on, day=by_day, night=by_night)

    [july] = bill()
    contract.expected_uses.create(valid_from=date(2025, 8, 1), annual_kwh=1095)
    [august] = bill("2025-08-31")

    assert july.settlements.get().results["kwh"] == [["day", 124], ["night", 62]]  # 4 and 2 kWh a day
    assert august.settlements.get().results["kwh"] == [["day", 62], ["night", 31]]


def test_with_nothing_to_go_by_the_clerk_is_asked(contract, clerk):
    contract.expected_uses.all().delete()

    page = clerk.get(f"/admin/billing/billrun/{draft().pk}/change/").text

    assert f"/admin/billing/expecteduse/add/?contract={contract.pk}" in page


def test_a_contract_that_ends_early_sets_off_what_was_issued_and_drops_the_drafts(contract):
    bill("2025-07-31")
    draft("2025-08-31")
    contract.end = date(2025, 9, 10)
    contract.save()
    read(contract, "2025-09-10", all_day=10)

    [final] = bill("2025-09-30")

    assert [line.amount for line in final.lines.filter(code="set_off")] == [Decimal("-54.84")]
    assert not Document.objects.filter(status="draft").exists()


def test_a_discarded_settlement_frees_its_forecasts(contract):
    bill("2025-07-31")
    read(contract, "2025-12-31", all_day=1000)
    discard_drafts([draft("2025-12-31").documents.get().pk])

    assert bill("2025-12-31")[0].gross == Decimal("457.34") - Decimal("67.45")


def test_an_advance_is_set_off_once(issuer):
    parties, subject, today = (
        {"issuer": issuer, "customer": make_customer()},
        verbatim("Usługa"),
        day("2025-08-01"),
    )
    advance = draft_advance(**parties, gross=Decimal(100), vat_rate=Decimal(23), subject=subject, day=today)
    [advance] = issue_documents([advance.pk], today=today)
    fee = price("reconnection", voltage="low")

    final = draft_one_off(**parties, bill=fee, subject=subject, advances=[advance])

    # The fee is 115.85 + 26.65 (2.3.20), and the advance 81.30 + 18.70.
    assert totals(final) == ("34.55", "7.95", "42.50")
    with pytest.raises(IntegrityError), transaction.atomic():
        draft_one_off(**parties, bill=fee, subject=subject, advances=[advance])


def test_a_forecast_for_days_after_the_contracts_end_is_given_back_once(issuer):
    contract = make_contract(issuer, "G11", "2025-01-01", cycle="6m", contract={"forecasts": True})
    contract.expected_uses.create(valid_from=contract.start, annual_kwh=1825)
    read(contract, "2024-12-31", all_day=0)
    read(contract, "2025-06-30", all_day=900)
    [forecast] = (one for one in bill("2025-07-31") if one.kind == "forecast")
    assert contracts_with_leftovers() == []
    contract.end = date(2025, 6, 30)
    contract.save()

    assert contracts_with_leftovers() == [contract.pk]
    given_back, again = (
        set_off_forecasts(contract_id=contract.pk, today=day("2025-08-10")) for _ in range(2)
    )

    assert (given_back.gross, again) == (-forecast.gross, None)
    assert "Odliczenie prognozy FP/2025/00001" in pdf_text(pdf_of(given_back))
    assert (contracts_with_leftovers(), faults()) == ([], [])
