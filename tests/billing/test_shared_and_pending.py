from dataclasses import replace
from datetime import date
from decimal import Decimal

from taryfikator.billing.documents.drafts import discard_drafts
from taryfikator.billing.pending.charges import add_pending, contracts_with_leftovers, issue_leftovers
from taryfikator.billing.runs import tasks
from taryfikator.common.jobs.kinds import KINDS
from taryfikator.common.messages import verbatim
from tests.factories import (
    amounts,
    bill,
    correct,
    day,
    draft,
    faults,
    household,
    issue,
    make_customer,
    read,
    totals,
)
from tests.quoting import price

SHARED = {"shares_invoice": True}


def test_marked_contracts_share_an_invoice_even_from_different_chunks(issuer, monkeypatch):
    monkeypatch.setitem(KINDS, tasks.DRAFT.name, tasks.DRAFT)
    monkeypatch.setattr(tasks, "DRAFT", replace(tasks.DRAFT, chunk_size=1))
    customer = make_customer()
    for options in (SHARED, {}, SHARED):
        household(issuer, customer=customer, contract=options)

    # VAT is on the sum: 138.04 × 23%.
    assert sorted(map(totals, bill())) == [("138.04", "31.75", "169.79"), ("69.02", "15.87", "84.89")]


def test_a_shared_invoice_is_corrected_for_the_one_point_that_changed(issuer):
    customer = make_customer()
    first, _ = (household(issuer, customer=customer, contract=SHARED) for _ in range(2))
    bill()
    read(first, "2025-07-31", all_day=1300)

    [correction] = issue(correct())

    assert correction.settlements.get().contract == first
    assert totals(correction) == ("26.19", "6.02", "32.21")  # 164.23 × 23% = 37.77, less 31.75
    assert faults() == []


def hand_over(contract, key="a", kind="bonification"):
    values = {"ground": "complaint_refused"} if kind == "bonification" else {"voltage": "low"}
    return add_pending(
        key=key,
        contract=contract,
        bill=price(kind, **values),
        subject=verbatim("Sprawa"),
        today=day("2025-07-20"),
    )


def test_a_credit_appears_once_on_the_next_invoice(issuer):
    contract = household(issuer)
    read(contract, "2025-08-31", all_day=1400)
    hand_over(contract), hand_over(contract)
    discard_drafts([draft().documents.get().pk])

    july, august = bill("2025-08-31")

    assert amounts(july.lines.all())["bonification"] == "-143.11"  # 7155.48 / 50
    assert totals(july) == ("-74.09", "-17.04", "-91.13")
    assert "bonification" not in amounts(august.lines.all())
    assert faults() == []


def test_after_the_final_invoice_a_credit_corrects_it_and_a_charge_gets_its_own(issuer):
    contract = household(issuer, contract={"end": date(2025, 7, 31)})
    [final] = bill()
    hand_over(contract)
    assert contracts_with_leftovers() == [contract.pk]

    credit = issue_leftovers(contract_id=contract.pk, today=day("2025-08-05"))
    hand_over(contract, "b", "reconnection")
    charge = issue_leftovers(contract_id=contract.pk, today=day("2025-08-06"))

    assert (credit.corrects, credit.gross_after) == (final, Decimal("-91.13"))
    assert (charge.kind, charge.gross) == ("invoice", Decimal("142.50"))
    assert issue_leftovers(contract_id=contract.pk, today=day("2025-08-06")) is None
    assert faults() == []
