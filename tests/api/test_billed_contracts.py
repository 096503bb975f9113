"""What the API and the import may still write once a contract is billed."""

import pytest

from taryfikator.billing.corrections.flagging import flag_changed_invoices, open_flags
from taryfikator.customers.models import Contract, DeliveryPoint
from taryfikator.customers.sheets.contracts import ContractSheet
from tests.factories import bill, household, make_customer, make_issuer, ppe


def flagged():
    flag_changed_invoices()
    return [flag.cause for flag in open_flags()]


@pytest.fixture
def contract(issuer):
    return household(issuer, sales_group="C11", power_kw=5)


@pytest.fixture
def edits(contract):
    return {
        "customer": make_customer().pk,
        "issuer": make_issuer("inna").slug,
        "point": DeliveryPoint.objects.create(code=ppe(99)).pk,
        "sales_tariff": "srk",
    }


def test_until_it_is_billed_anything_can_be_patched(api, contract, edits):
    patched = api.ok("patch", f"contracts/{contract.pk}/", edits)

    assert {name: patched[name] for name in edits} == edits


def test_afterwards_a_patch_is_refused_with_the_right_action_or_flags_the_invoice(api, contract, edits):
    bill()
    url = f"contracts/{contract.pk}/"

    assert api.refused(url, edits, "patch") == (400, "invalid_input", *sorted(edits))
    text = api.call("patch", url, edits).text
    assert "Move out and in" in text and "Wrong buyer" in text and "change-tariffs" in text
    api.ok("patch", url, {"customer": contract.customer_id, "payment_days": 30})
    assert flagged() == []
    api.ok("patch", url, {"previous_annual_kwh": "3000"})
    assert flagged() == ["contract"]


def test_tariffs_are_changed_from_a_day(api, contract):
    bill()
    url = f"contracts/{contract.pk}/change-tariffs/"

    changed = api.post(url, {"valid_from": "2025-08-01", "sales_tariff": "srk", "sales_group": "C11"})

    assert changed["sales_tariff"] is None
    assert changed["tariff_changes"] == [
        {"valid_from": "2025-08-01", "sales_tariff": "srk", "distribution_tariff": "stoen"}
    ]
    assert flagged() == []
    assert api.refused(url, {"valid_from": "2025-09-01", "distribution_tariff": None}) == (
        400,
        "invalid_input",
    )


def test_an_import_refuses_another_customer_and_flags_another_multiplier(contract):
    bill()

    def outcome(customer, multiplier):
        row = f"U0001;{customer.number};{contract.point.code};01.07.2025;G11;LU0001;{multiplier}"
        text = f"Numer umowy;Numer odbiorcy;PPE;Od;Grupa;Licznik;Mnożna\n{row}\n"
        [result] = ContractSheet().import_file(text.encode()).rows
        return " ".join(map(str, result.record.errors)) or result.import_type

    assert "Zmiana odbiorcy" in outcome(make_customer(), 2)
    assert (Contract.objects.get().customer, flagged()) == (contract.customer, [])
    assert (outcome(contract.customer, 2), flagged()) == ("update", ["meter"])
