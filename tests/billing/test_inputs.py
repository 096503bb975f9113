"""The one list of billing's inputs, and the flags that come from it."""

import re
from datetime import date
from decimal import Decimal

import pytest
from django.db import connection, transaction
from django.db.models import Model
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from taryfikator.billing.inputs.changes import changes_since
from taryfikator.billing.inputs.fingerprints import fingerprints_of
from taryfikator.billing.inputs.listing import ALL, INPUTS
from taryfikator.billing.inputs.preparer import Preparer
from taryfikator.common.periods import Period
from taryfikator.customers.models import ContractTerms, Declaration, MeterFault, Offer
from taryfikator.tariffs.models import StatutoryFigure
from tests.factories import bill, flagged_starts, household, read
from tests.prosumers import prosumer, publish_months, read_months

JULY = Period(date(2025, 7, 1), date(2025, 7, 31))
# What billing writes, the frozen content of a price version, and a stamp that tells whether a parsed tariff is fresh.
NO_INPUTS = {
    "tariffs_storedprices",
    "billing_basis",
    "billing_document",
    "billing_settlement",
    "tariffs_historicaltariffversion",
}


def prepare(contract, kinds=("period", "forecast")):
    for kind in kinds:
        Preparer({contract.pk: None}).prepare(contract.pk, JULY, kind).rate()


def prosumer_on_an_offer(issuer):
    contract, offer = (
        prosumer(issuer, contract={"previous_annual_kwh": 2000}),
        Offer.objects.create(name="Stała"),
    )
    offer.dated_prices.create(valid_from=contract.start, prices={"all_day": "0.45"})
    contract.agreed_prices.create(valid_from=contract.start, offer=offer)
    contract.prosumer_openings.create(month=date(2025, 5, 1), value=100, left=50)
    read_months(contract, all_day=[100, 100], export_kwh=[300, 300])
    publish_months(200, 200)
    return contract


@pytest.fixture(params=["household", "prosumer"])
def contract(issuer, request):
    """Between them, they have a row in most of the tables that billing reads."""
    if request.param == "prosumer":
        prepare(contract := prosumer_on_an_offer(issuer))
        return contract
    contract = household(
        issuer, sale="srk", sales_group="C11", power_kw=5, contract={"previous_annual_kwh": 2000}
    )
    Declaration.objects.create(contract=contract, kind="resold_kwh", start=JULY.start, end=JULY.end, value=0)
    MeterFault.objects.create(meter=contract.point.meters.get(), kind="demand", start=JULY.start)
    contract.expected_uses.create(valid_from=JULY.start, annual_kwh=1000)
    prepare(contract)  # Tariffs are parsed once, from parts that are frozen.
    return contract


def test_billing_reads_no_table_that_is_not_on_the_list(contract):
    with CaptureQueriesContext(connection) as captured:
        prepare(contract)

    read_from = {table for query in captured for table in re.findall(r'(?:FROM|JOIN) "(\w+)"', query["sql"])}
    assert read_from - {listed.model._meta.db_table for listed in INPUTS} - NO_INPUTS == set()
    assert "customers_reading" in read_from


def test_billing_reads_no_field_that_is_not_on_the_list(contract, monkeypatch):
    touched = set()

    def recording(row, name):
        touched.add((type(row), name))
        return object.__getattribute__(row, name)

    with monkeypatch.context() as patch:
        patch.setattr(Model, "__getattribute__", recording, raising=False)
        prepare(contract)

    fields = {(model, name) for model, name in touched if name in {one.attname for one in model._meta.fields}}
    listed = {(one.model, field.attname) for one in INPUTS for field in one.read_fields}
    assert (ContractTerms, "phases") in fields
    assert {
        (model, name) for model, name in fields - listed if model._meta.db_table not in NO_INPUTS
    } == set()


def test_each_of_a_contracts_rows_is_in_its_fingerprint_and_in_no_neighbours(issuer, contract):
    own = [one.model.objects.filter(**{one.path: contract.pk}) for one in INPUTS if one.path]
    rows, ids = [row for some in own for row in some], [contract.pk, household(issuer).pk]
    before = fingerprints_of(ids)

    for row in rows:
        with transaction.atomic(), connection.cursor() as cursor:
            # Not by Django, which would take the rows that point to it too.
            cursor.execute(f"DELETE FROM {row._meta.db_table} WHERE id = %s", [row.pk])
            after = fingerprints_of(ids)
            transaction.set_rollback(True)
        assert [after[pk] == before[pk] for pk in ids] == [False, True], type(row)
    assert rows and fingerprints_of(ids) == before


@pytest.mark.parametrize("listed", INPUTS, ids=lambda listed: listed.model.__name__)
def test_each_entry_names_real_fields_and_can_raise_flags(listed):
    names = {field.name for field in listed.model._meta.concrete_fields}

    assert {*listed.drafts_only, *listed.frozen, *listed.unread} <= {*names, *ALL}
    assert hasattr(listed.model, "history") or not (listed.reach and listed.billed_fields)


@pytest.fixture
def billed(issuer):
    contract = household(issuer)
    read(contract, "2025-08-31", all_day=1400)
    bill("2025-08-31")
    return contract


@pytest.mark.parametrize(
    ("field", "value", "expected"),
    [
        ("previous_annual_kwh", Decimal(3000), ["2025-07-01", "2025-08-01"]),
        ("billing_start", date(2025, 8, 1), ["2025-07-01", "2025-08-01"]),
        ("start", date(2025, 6, 1), ["2025-07-01", "2025-08-01"]),
        ("end", date(2025, 8, 31), ["2025-08-01"]),
        ("end", date(2025, 9, 30), []),
        ("payment_days", 30, []),
        ("number", "U-2", []),
    ],
)
def test_an_edited_contract_flags_what_it_touches(billed, field, value, expected):
    setattr(billed, field, value)
    billed.save()

    assert flagged_starts() == expected


def test_a_declaration_that_is_moved_flags_the_days_that_it_left(issuer):
    contract = household(issuer)
    moved = Declaration.objects.create(
        contract=contract, kind="resold_kwh", start=JULY.start, end=JULY.end, value=0
    )
    bill()
    moved.start = moved.end = date(2025, 9, 1)
    moved.save()

    assert flagged_starts() == ["2025-07-01"]


def test_deleted_terms_flag_the_invoices_from_their_day(issuer):
    contract = household(issuer)
    later = ContractTerms.objects.create(
        contract=contract, valid_from=date(2025, 8, 1), group="G11", phases=3
    )
    read(contract, "2025-08-31", all_day=1400)
    bill("2025-08-31")
    later.delete()

    assert flagged_starts() == ["2025-08-01"]


def test_a_figure_that_is_cut_short_flags_the_days_that_it_lost(billed):
    vat = StatutoryFigure.objects.get(charge="vat", value="23")
    vat.note = "Sprawdzono"
    vat.save()
    assert flagged_starts() == []

    vat.valid_to = date(2025, 7, 31)
    vat.save()
    assert flagged_starts() == ["2025-08-01"]


def test_what_was_entered_and_only_then_billed_gives_no_contract_to_look_at(issuer):
    since = timezone.now()
    household(issuer)
    bill()

    assert list(changes_since(since)) == []
