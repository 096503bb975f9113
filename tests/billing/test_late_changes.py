"""A contract's tariffs, group or first day change after its days were billed.

Stoen G11 in the lowest bands costs 16.64 zł a month and 0.2619 zł a kWh, so 200 kWh come to 84.89 zł with VAT.
Each mended contract is also held to a twin that was entered rightly from the start.
"""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from taryfikator.billing.corrections.flagging import open_flags
from taryfikator.billing.ledger.balances import balance_of
from taryfikator.billing.models import Settlement
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.billing.reports.sales import revenue_by_group
from taryfikator.billing.verifying.models import Finding
from taryfikator.common.periods import Period
from taryfikator.common.tables.model_rows import update_row
from taryfikator.customers.amending.choices import change_group
from taryfikator.customers.amending.tariffs import change_tariffs, undo_tariff_change
from taryfikator.customers.metering.replacing import replace_meter
from taryfikator.customers.models import Contract
from taryfikator.tariffs.models import Tariff
from tests.factories import (
    bill,
    correct,
    day,
    draft,
    faults,
    flagged_starts,
    household,
    issue,
    make_contract,
    pdf_text,
    read,
)
from tests.quoting import refusal


def standing(contract):
    """Each billed period's days, group and kWh, and whether it sells energy."""
    billed = Settlement.objects.in_force().filter(contract=contract).exclude(inputs={}).order_by("start")
    return [
        (
            f"{one.start:%d.%m}-{one.end:%d.%m}",
            one.group,
            one.kwh,
            one.lines.filter(code="energy", withdrawn=False).exists(),
        )
        for one in billed
    ]


def net_of(contract):
    return sum(document.net for document in contract.customer.documents.filter(status="issued"))


def sell_from(contract, first_day, seller="srk"):
    tariffs = {tariff.slug: tariff for tariff in Tariff.objects.all()}
    change_tariffs(
        contract=contract,
        day=day(first_day),
        sales_tariff=seller and tariffs[seller],
        distribution_tariff=tariffs["stoen"],
        sales_group="C11" if seller else "",
    )


def test_a_change_of_seller_leaves_earlier_invoices_as_they_are(issuer):
    contract = household(issuer, power_kw=5)
    bill()
    sell_from(contract, "2025-08-16")
    read(contract, "2025-08-15", all_day=1300)
    read(contract, "2025-08-31", all_day=1450)
    bill("2025-08-31")

    assert standing(contract) == [
        ("01.07-31.07", "G11", 200, False),
        ("01.08-15.08", "G11", 100, False),
        ("16.08-31.08", "G11", 150, True),
    ]
    assert (flagged_starts(), correct().documents.count(), faults()) == ([], 0, [])


def test_a_contract_cannot_take_on_the_sale_that_another_has_at_its_point(issuer):
    contract = household(issuer, power_kw=5)
    shared = {"point": contract.point, "end": day("2025-08-31")}
    other = make_contract(issuer, "C11", distribution=None, sale="srk", contract=shared, power_kw=5)

    assert f"Contract {other.number} covers" in str(refusal(sell_from, contract, "2025-08-31"))
    sell_from(contract, "2025-09-01")

    assert [one.valid_from for one in contract.tariff_changes.all()] == [date(2025, 9, 1)]


def test_a_late_change_of_seller_cuts_the_billed_period_and_can_be_taken_back(issuer):
    contract, twin = (household(issuer, power_kw=5) for _ in range(2))
    for one in (contract, twin):
        read(one, "2025-07-15", all_day=1080)
    sell_from(twin, "2025-07-16")
    bill()

    sell_from(contract, "2025-07-16")
    assert flagged_starts() == ["2025-07-01"]
    issue(correct(since=None))
    assert standing(contract) == [("01.07-15.07", "G11", 80, False), ("16.07-31.07", "G11", 120, True)]
    assert (net_of(contract), faults()) == (net_of(twin), [])

    undo_tariff_change(change=contract.tariff_changes.get())
    issue(correct(since=None))
    assert standing(contract) == [("01.07-31.07", "G11", 200, False)]
    assert (balance_of(contract.customer), contract.terms.count()) == (Decimal("84.89"), 1)
    assert (flagged_starts(), correct().documents.count(), faults()) == ([], 0, [])


def test_tariffs_that_were_wrong_from_the_first_day_are_corrected(issuer):
    contract = household(issuer, sale="srk", sales_group="C11", power_kw=5)
    bill()
    sell_from(contract, "2025-07-01", seller=None)
    issue(correct(since=None))

    assert (balance_of(contract.customer), faults()) == (Decimal("84.89"), [])


def test_tariffs_are_edited_freely_only_until_something_is_billed(issuer):
    contract, srk = household(issuer, sales_group="C11", power_kw=5), Tariff.objects.get(slug="srk")
    update_row(contract, {"sales_tariff": srk})
    bill()

    assert "change-tariffs" in str(refusal(update_row, contract, {"sales_tariff": None}))
    assert Contract.objects.get().sales_tariff == srk


def test_tariffs_that_an_old_release_overwrote_do_not_reprice_old_invoices(issuer):
    contract = household(issuer, sales_group="C11", power_kw=5)
    bill()
    Contract.objects.update(sales_tariff=Tariff.objects.get(slug="srk"))

    run, [(check, text)] = correct(), faults()
    assert (run.documents.count(), run.problems.get().code) == (0, "undated_tariffs")
    assert check == "inputs" and "tariffs were overwritten" in text

    sell_from(contract, "2025-07-01", seller=None)
    sell_from(contract, "2025-08-01")
    run = correct()
    assert (run.documents.count(), run.problems.count(), faults()) == (0, 0, [])


def test_another_contract_may_sell_to_the_point_once_this_one_no_longer_does(issuer):
    first = make_contract(issuer, sale="srk", sales_group="C11", power_kw=5)
    sell_from(first, "2025-09-01", seller=None)
    second = make_contract(
        issuer, "C11", "2025-09-01", sale="srk", distribution=None, contract={"point": first.point}
    )

    second.full_clean()
    assert second.number in str(refusal(lambda: undo_tariff_change(change=first.tariff_changes.get())))
    assert first.tariff_changes.count() == 1


def test_the_clerk_changes_the_tariffs_and_takes_the_change_back(issuer, clerk):
    contract = household(issuer, power_kw=5)
    url = reverse("admin:customers_contract_change_tariffs", args=[contract.pk])
    typed = {"day": "2025-08-01", "distribution_tariff": contract.distribution_tariff_id}
    typed["sales_tariff"] = Tariff.objects.get(slug="srk").pk

    assert "has no group G11" in clerk.post(url, typed).text
    overview = clerk.post(url, typed | {"sales_group": "C11"}, follow=True).text
    assert "Undo a change" in overview
    assert f'href="{url}"' in overview
    assert "Take this change back" in clerk.get(url).text
    clerk.post(
        reverse("admin:customers_contract_undo_tariff_change", args=[contract.tariff_changes.get().pk])
    )
    assert not contract.tariff_changes.exists()


def to_g12(contract):
    change_group(
        contract=contract, group="G12", day=date(2025, 7, 16), applied_on=date(2025, 7, 1), exception="Umowa"
    )


def reset_meter(contract):
    old = contract.point.meters.get()
    old.registers.get().readings.filter(date="2025-07-31").delete()
    states = {
        "last_states": {"all_day": Decimal(1080)},
        "first_states": {"day": Decimal(0), "night": Decimal(0)},
    }
    replace_meter(old=old, day=date(2025, 7, 15), details={"number": "L2"}, user=None, **states)
    read(contract, "2025-07-31", day=70, night=50)


def test_a_change_of_group_inside_a_billed_period_is_billed_from_its_day(issuer):
    contract, twin = household(issuer), household(issuer)
    to_g12(twin)
    reset_meter(twin)
    bill()

    to_g12(contract)
    assert "no reading for 2025-07-15" in str(correct(since=None).problems.get().message)
    assert flagged_starts() == ["2025-07-01"]
    open_flags().update(cleared=True)  # As release 1.0.0 did.
    assert [check for check, _text in faults()] == ["inputs"]

    reset_meter(contract)
    [correction] = issue(correct())
    assert standing(contract) == [("01.07-15.07", "G11", 80, False), ("16.07-31.07", "G12", 120, False)]
    assert (net_of(contract), flagged_starts(), faults()) == (net_of(twin), [], [])
    assert "grupa G12 · 16.07.2025 – 31.07.2025" in pdf_text(pdf_of(correction))
    year = Period(date(2025, 1, 1), date(2025, 12, 31))
    assert [row[:2] for row in revenue_by_group(issuer, year).rows] == [["G11", 160], ["G12", 240]]


def move_start(contract, start):
    terms = contract.terms.get()
    terms.valid_from = contract.start = day(start)
    terms.save()
    contract.save()


@pytest.mark.parametrize("opening_read_on", ["2025-07-10", "2025-07-11"])
def test_days_gained_at_the_start_are_billed_by_correcting_the_first_invoice(issuer, opening_read_on):
    contract = make_contract(issuer, start="2025-07-11")
    read(contract, opening_read_on, all_day=1060)
    read(contract, "2025-07-31", all_day=1200)
    bill()

    move_start(contract, "2025-07-01")
    assert flagged_starts() == ["2025-07-11"]
    assert [check for check, _text in faults()] == ["days"]
    assert "no reading for 2025-06-30" in str(correct(since=None).problems.get().message)
    read(contract, "2025-06-30", all_day=1000)
    issue(correct(since=None))

    assert standing(contract) == [("01.07-31.07", "G11", 200, False)]
    assert (balance_of(contract.customer), faults()) == (Decimal("84.89"), [])
    assert not draft().documents.exists()


def test_whole_months_gained_are_billed_as_periods_of_their_own(issuer):
    contract = household(issuer)
    bill()
    move_start(contract, "2025-06-01")
    read(contract, "2025-05-31", all_day=800)
    issue(correct(since=None))

    assert standing(contract) == [("01.06-30.06", "G11", 200, False), ("01.07-31.07", "G11", 200, False)]
    # Households paid no capacity fee, of 2.86 zł, until July.
    assert (net_of(contract), faults()) == (2 * Decimal("69.02") - Decimal("2.86"), [])


def test_a_billing_start_moved_past_the_billed_days_and_back_leaves_no_hole(issuer):
    contract = household(issuer)
    bill()
    update_row(contract, {"billing_start": date(2025, 9, 1)})
    read(contract, "2025-08-31", all_day=1300)
    read(contract, "2025-09-30", all_day=1400)
    issue(correct(since=None), on="2025-09-30")
    bill("2025-09-30")
    assert (standing(contract), faults()) == ([("01.09-30.09", "G11", 100, False)], [])

    update_row(contract, {"billing_start": None})
    issue(correct(since=None), on="2025-10-01")
    assert [row[0] for row in standing(contract)] == ["01.07-31.07", "01.08-31.08", "01.09-30.09"]
    assert faults() == []


def test_a_draft_made_before_a_change_of_group_is_drafted_again(issuer):
    contract = household(issuer)
    run = draft()
    to_g12(contract)
    reset_meter(contract)

    assert issue(run) == []
    assert len(issue(run)) == 2


def test_verify_finds_a_change_whose_flag_was_cleared_or_never_raised(issuer, clerk):
    contract = household(issuer)
    bill()
    contract.terms.update(phases=3)

    assert faults() == [
        ("inputs", "Contract U0001: today's data does not give what is billed from 2025-07-01.")
    ]
    assert 'value="2025-07-01"' in clerk.get(Finding.objects.get().mend_at).text
    issue(correct(contract=contract))
    assert (net_of(contract), faults()) == (Decimal("75.73"), [])  # 69.02 + 17.59 - 10.88


def test_verify_finds_days_billed_after_the_contracts_end(issuer):
    contract = household(issuer)
    bill()
    update_row(contract, {"end": date(2025, 7, 20)})

    assert faults() == [("days", "Contract U0001 is billed for 2025-07-21, which is not one of its days.")]


def test_a_register_first_read_later_does_not_stop_earlier_corrections(issuer):
    contract = household(issuer)
    bill()
    read(contract, "2025-08-31", all_day=1400, max_kw=4)

    assert (correct().problems.count(), faults()) == (0, [])


def test_a_draft_follows_new_days_to_pay(issuer):
    contract = household(issuer)
    run = draft()
    update_row(contract, {"payment_days": 29})

    assert issue(run) == []
    assert issue(run)[0].due_on == date(2025, 8, 29)
