"""Stoen G11 in the lowest bands costs 16.64 zł a month, and 0.2233 + 0.0321 + 0.0035 + 0.003 zł a kWh.

So 150, 200 and 300 kWh come to 68.81, 84.89 and 117.11 zł with VAT.
"""

from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pytest

from taryfikator.billing.corrections.averaging import correct_by_average
from taryfikator.billing.corrections.drafting import correct_one_off
from taryfikator.billing.corrections.flagging import flag_changed_invoices, open_flags
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.ledger.balances import balance_of
from taryfikator.billing.models import Document, Settlement
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.common.commands import finish_here
from taryfikator.common.jobs.running import without_workers
from taryfikator.common.messages import verbatim
from taryfikator.common.periods import WARSAW
from taryfikator.customers.metering.readings import store_reading
from taryfikator.customers.models import ContractTerms
from taryfikator.customers.profiles import store_profile
from taryfikator.tariffs.models import StatutoryFigure
from tests.factories import (
    amounts,
    bill,
    correct,
    day,
    draft,
    faults,
    household,
    issue,
    make_contract,
    make_customer,
    pdf_text,
    read,
    totals,
)
from tests.paying import invoice, owed, pay
from tests.quoting import refusal


def mend(contract, on, value):
    register = contract.point.meters.get().registers.get()
    store_reading(register=register, day=day(on), value=Decimal(value), method="physical", user=None)


def flagged():
    flag_changed_invoices()
    return [(str(flag.settlement.start), flag.cause) for flag in open_flags().order_by("settlement__start")]


def test_a_mended_reading_is_corrected_and_so_is_the_correction(issuer):
    contract = household(issuer, kwh=200)
    [original] = bill()
    assert flagged() == []

    mend(contract, "2025-07-31", 1300)
    assert flagged() == [("2025-07-01", "meter")]
    [first] = issue(correct(since=None), on="2025-08-10")
    assert flagged() == []
    mend(contract, "2025-07-31", 1150)
    [second] = issue(correct(since=None), on="2025-08-11")

    assert (first.number, totals(first)) == ("FK/2025/00001", ("26.19", "6.03", "32.22"))
    assert (second.corrects, totals(second)) == (original, ("-39.27", "-9.03", "-48.30"))
    assert (second.gross_before, second.gross_after) == (Decimal("117.11"), Decimal("68.81"))
    assert balance_of(contract.customer) == Decimal("68.81")
    assert Settlement.objects.in_force().get().kwh == 150
    assert not correct().documents.exists()
    assert faults() == []


def test_the_pdf_names_the_original_and_shows_before_after_and_the_difference(issuer):
    contract = household(issuer)
    bill(on="2025-08-04")
    mend(contract, "2025-07-31", 1300)

    text = pdf_text(pdf_of(issue(correct(), on="2025-08-10")[0]))

    for expected in (
        "Faktura korygująca FK/2025/00001",
        "Faktura FV/2025/00001, 04.08.2025",
        "Błędny odczyt",
        "-200 kWh 0,2233 -44,66",
        "300 kWh 0,2233 66,99",
        "przed korektą 69,02 15,87 84,89",
        "po korekcie 95,21 21,90 117,11",
        "różnica 26,19 6,03 32,22",
    ):
        assert expected in text


def test_vat_is_the_change_in_the_whole_and_not_vat_on_the_change(issuer):
    contract = household(issuer, kwh=200)
    bill()
    mend(contract, "2025-07-31", 1201)

    # 69.27 × 23% = 15.93, which is 0.06 more than 15.87. Then 69.55 × 23% = 16.00, though 0.28 × 23% is 0.06.
    assert totals(issue(correct())[0]) == ("0.25", "0.06", "0.31")
    mend(contract, "2025-07-31", 1202)
    assert totals(issue(correct())[0]) == ("0.28", "0.07", "0.35")


def test_a_reading_between_two_periods_corrects_both(issuer):
    contract = household(issuer, kwh=200)
    read(contract, "2025-08-31", all_day=1350)
    bill("2025-08-31")
    mend(contract, "2025-07-31", 1150)

    assert [str(one.gross) for one in issue(correct(since=None))] == ["-16.08", "16.08"]


def test_a_lowering_correction_settles_its_own_invoice_first(issuer):
    contract = household(issuer, kwh=200)
    invoice(issuer, contract.customer, "10", on="2025-07-01")
    bill()
    mend(contract, "2025-07-31", 1150)
    issue(correct(), on="2025-08-01")

    assert owed(contract.customer) == [("2025-07-15", "10.00"), ("2025-08-14", "68.81")]


def test_a_paid_invoice_that_is_lowered_leaves_an_overpayment_for_the_next(issuer):
    contract = household(issuer, kwh=200)
    bill()
    pay(issuer, contract.customer, "84.89")
    mend(contract, "2025-07-31", 1150)
    issue(correct(), on="2025-08-20")
    read(contract, "2025-08-31", all_day=1350)

    [august] = bill("2025-08-31")

    assert (august.carried_over, august.amount_due) == (Decimal("-16.08"), Decimal("68.81"))
    assert "Nadpłata: -16,08 zł Razem z tym dokumentem: 68,81 zł" in pdf_text(pdf_of(august))


def test_a_mended_term_is_corrected(issuer):
    contract = household(issuer)
    bill()
    terms = contract.terms.get()
    terms.phases = 3
    terms.save()

    assert flagged() == [("2025-07-01", "contract")]
    assert amounts(issue(correct(since=None))[0].lines.all())["network_fixed"] == "6.71"  # 17.59 - 10.88


def test_a_mended_vat_rate_shows_the_difference_for_each_rate(issuer):
    household(issuer)
    bill()
    figure = StatutoryFigure.objects.get(charge="vat", value="23")
    figure.value = 8
    figure.save()

    assert flagged() == [("2025-07-01", "rates")]
    [correction] = issue(correct(since=None))
    assert sorted(correction.by_vat_rate) == [["23", "-69.02", "-15.87"], ["8", "69.02", "5.52"]]
    assert faults() == []


def test_a_change_that_alters_no_amount_clears_the_flag_for_good(issuer):
    contract = household(issuer)
    bill()
    ContractTerms.objects.create(contract=contract, valid_from=date(2025, 7, 2), group="G11", phases=1)
    assert flagged()

    assert not correct(since=None).documents.exists()
    assert flagged() == []


def test_days_after_a_contracts_true_end_are_taken_back(issuer):
    contract = household(issuer)
    read(contract, "2025-08-31", all_day=1400)
    bill("2025-08-31")
    contract.end = date(2025, 7, 31)
    contract.save()

    assert [str(one.gross) for one in issue(correct(since=None))] == ["-84.89"]
    assert faults() == []


def test_a_correction_whose_reading_changed_again_is_drafted_again(issuer):
    contract = household(issuer)
    bill()
    mend(contract, "2025-07-31", 1300)
    run = correct()
    mend(contract, "2025-07-31", 1150)

    assert issue(run) == []
    assert [str(one.gross) for one in issue(run)] == ["-16.08"]


def test_a_waiting_correction_neither_holds_back_nor_discards_the_next_invoice(issuer, clerk):
    contract = household(issuer)
    bill()
    mend(contract, "2025-07-31", 1300)
    read(contract, "2025-08-31", all_day=1400)
    correct()
    run = draft("2025-08-31")

    correct()

    assert len(issue(run)) == 1
    assert Document.objects.filter(status="draft").count() == 1


def test_an_invoice_that_cannot_be_recomputed_is_listed_with_the_reason(issuer):
    contract = household(issuer)
    bill()
    contract.point.meters.get().registers.get().readings.get(date="2025-07-31").delete()

    assert "no reading for 2025-07-31" in str(correct().problems.get().message)
    assert correct().problems.count() == 1


def averaged(contract, since, until, **options):
    with without_workers():
        run = correct_by_average(
            contract=contract,
            since=day(since),
            until=day(until),
            reason="Licznik stał",
            today=day("2025-12-01"),
            **options,
        )
        finish_here(run.job)
    return issue(run, on="2025-12-01")


@pytest.mark.parametrize(
    ("since", "percent", "kwh"),
    [
        ("2025-09-01", 0, 180),  # 186 kWh / 31 days × 30
        ("2025-09-01", 20, 216),
        ("2025-09-21", 0, 100),  # 10 days at 6 kWh, and 20/30 of the 60 kWh counted
    ],
)
def test_an_unknown_error_takes_the_daily_average_of_the_period_before(issuer, since, percent, kwh):
    contract = household(issuer, kwh=10)
    read(contract, "2025-08-31", all_day=1196)
    read(contract, "2025-09-30", all_day=1256)
    bill("2025-09-30")

    [correction] = averaged(
        contract, since, "2025-09-30", adjustment_percent=Decimal(percent), grounds="jesień"
    )

    assert correction.settlements.get().kwh == kwh
    assert "01.08.2025 – 31.08.2025 (186 kWh w 31 dni)" in pdf_text(pdf_of(correction))
    assert not correct().documents.exists()
    assert faults() == []


def test_with_no_period_before_the_next_one_serves_zone_by_zone(issuer):
    contract = make_contract(issuer, "G12")
    for on, by_day, by_night in (("2025-06-30", 0, 0), ("2025-07-31", 1, 1)):
        read(contract, on, day=by_day, night=by_night)
    bill()
    assert "no sound period" in str(refusal(averaged, contract, "2025-07-01", "2025-07-31"))
    read(contract, "2025-08-31", day=125, night=63)
    bill("2025-08-31")

    [correction] = averaged(contract, "2025-07-01", "2025-07-31")

    assert correction.settlements.get().results["kwh"] == [["day", 124], ["night", 62]]


def test_the_average_replaces_only_the_faulty_days_of_a_profile(issuer):
    contract = make_contract(issuer)
    hours = np.array([250] * 24 * 31 + [0] * 24 * 10 + [100] * 24 * 21)
    start = datetime(2025, 7, 1, tzinfo=WARSAW)
    store_profile(point=contract.point, channel="kwh", start=start, minutes=60, watt_hours=hours)
    bill("2025-08-31")

    [correction] = averaged(contract, "2025-08-01", "2025-08-10")

    assert correction.settlements.get().kwh == 110  # 10 days × 6 kWh + 21 × 2.4


def test_a_one_off_document_is_corrected_to_zero_once(issuer):
    customer = make_customer()
    original = invoice(issuer, customer, "100")

    correction = correct_one_off(original=original, reason=verbatim("Pomyłka"))
    issue_documents([correction.pk], today=day("2025-08-05"))

    assert owed(customer) == []
    assert "change nothing" in str(refusal(lambda: correct_one_off(original=original, reason=verbatim("x"))))


def test_days_taken_back_are_billed_again_when_the_end_was_a_mistake(issuer):
    contract = household(issuer)
    bill()
    read(contract, "2025-07-15", all_day=1100)
    for end in (date(2025, 7, 15), None):
        contract.end = end
        contract.save()
        assert flagged() == [("2025-07-01", "contract")]
        issue(correct(since=None))

    assert balance_of(contract.customer) == Decimal("84.89")
    assert faults() == []
