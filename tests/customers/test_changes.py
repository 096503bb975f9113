from decimal import Decimal

import pytest

from taryfikator.customers.amending.choices import change_cycle, change_group
from taryfikator.customers.amending.power import change_power, order_power, roll_over_orders
from taryfikator.customers.models import Declaration
from taryfikator.customers.supply import terms_on
from taryfikator.customers.usage.overview import compare_contract, monthly_use
from taryfikator.tariffs.models import TariffVersion
from tests.factories import amounts, bill, day, household, make_contract, read
from tests.quoting import refusal


def regroup(contract, group, on, applied_on=None, **more):
    change_group(contract=contract, group=group, day=day(on), applied_on=day(applied_on or on), **more)


def repower(contract, kw, on, **more):
    change_power(contract=contract, power_kw=Decimal(kw), day=day(on), applied_on=day(on), **more)


def order(contract, year, powers, on, **more):
    order_power(
        contract=contract, year=year, monthly_kw=list(map(Decimal, powers)), ordered_on=day(on), **more
    )


def dated(contract, *fields):
    return [(str(row.valid_from), *(getattr(row, name) for name in fields)) for row in contract.terms.all()]


@pytest.fixture
def rze(issuer):
    version = TariffVersion.objects.get(slug="rze-2001")
    TariffVersion.objects.filter(pk=version.pk).update(valid_from=day("2001-07-01"), status="published")
    slug = version.tariff.slug
    return make_contract(issuer, "C21", "2001-07-01", distribution=slug, sale=slug, power_kw=50)


def test_a_group_changes_once_in_twelve_months(issuer):
    contract = make_contract(issuer)
    regroup(contract, "G12", "2025-09-01")

    assert "2026-09-01 (point 2.1.7" in str(refusal(regroup, contract, "G11", "2026-08-31"))
    regroup(contract, "G11", "2026-09-01")
    assert dated(contract, "group") == [("2025-07-01", "G11"), ("2025-09-01", "G12"), ("2026-09-01", "G11")]


@pytest.mark.parametrize(
    ("applied_on", "allowed"), [("2024-12-31", False), ("2025-03-03", True), ("2025-03-04", False)]
)
def test_or_within_sixty_days_of_a_new_tariff(issuer, applied_on, allowed):
    contract = make_contract(issuer, start="2024-01-01")
    regroup(contract, "G12", "2024-10-01")

    if allowed:
        regroup(contract, "G12w", "2025-04-01", applied_on)
        assert refusal(regroup, contract, "G11", "2025-05-01", applied_on).code == "not_allowed"
    else:
        assert refusal(regroup, contract, "G12w", "2025-04-01", applied_on).code == "not_allowed"


def test_in_rze_the_first_group_holds_for_a_year_too(rze):
    assert "3.1.5" in str(refusal(regroup, rze, "C22a", "2002-06-01"))

    regroup(rze, "C22a", "2002-06-01", exception="Aneks nr 1")

    assert rze.terms.last().history.first().history_change_reason == "Aneks nr 1"


def test_a_charging_group_holds_for_good_and_a_group_must_fit(issuer):
    charging, shop = (make_contract(issuer, group, power_kw=20) for group in ("C11em", "C11"))

    assert "whole contract" in str(refusal(regroup, charging, "C11", "2025-12-01", exception="x"))
    assert refusal(regroup, shop, "C21", "2025-12-01").code == "not_eligible"
    assert "before it was applied" in str(refusal(regroup, shop, "C12a", "2025-08-01", "2025-08-02"))
    assert shop.terms.count() == 1


def test_a_change_of_group_ends_in_a_reset_meter_and_leaves_old_days_alone(issuer, clerk):
    contract = household(issuer)
    meter = contract.point.meters.get()
    form = {"group": "G12", "day": "2025-08-01", "applied_on": "2025-07-20"}

    assert (
        "lacks the new group"
        in clerk.post(f"/admin/customers/contract/{contract.pk}/group/", form, follow=True).text
    )
    states = {"old_all_day": 1200, "new_day": 1200, "new_night": 0}
    clerk.post(
        f"/admin/customers/meter/{meter.pk}/replace/",
        {"day": "2025-07-31", "number": meter.number, "multiplier": 1} | states,
    )
    read(contract, "2025-08-31", day=1300, night=50)

    settlements = [invoice.settlements.get() for invoice in bill("2025-08-31")]
    assert [(one.group, one.kwh) for one in settlements] == [("G11", 200), ("G12", 150)]


def test_a_cycle_changes_once_a_year_and_only_to_one_on_offer(issuer):
    contract = make_contract(issuer)

    def recycle(cycle, on):
        change_cycle(contract=contract, cycle=cycle, day=day(on), applied_on=day(on))

    assert refusal(recycle, "10d", "2025-08-01").code == "not_eligible"
    recycle("6m", "2025-08-01")
    assert "2.3.2" in str(refusal(recycle, "1m", "2026-07-31"))


def test_power_stays_within_the_connections_and_may_take_the_group_along(issuer):
    contract = make_contract(issuer, "C11", power_kw=30)
    contract.point.connection_power_kw = 50
    contract.point.save()

    assert "above the connection's 50" in str(refusal(repower, contract, 51, "2025-09-01", group="C21"))
    assert "up to 40 kW" in str(refusal(repower, contract, 50, "2025-09-01"))
    assert refusal(repower, contract, 35, "2025-09-01", group="C12a").code == "not_allowed"
    repower(contract, 50, "2025-09-01", group="C21")
    assert dated(contract, "group", "power_kw") == [("2025-07-01", "C11", 30), ("2025-09-01", "C21", 50)]


def test_less_power_costs_a_tenth_more_until_the_year_ends(issuer):
    contract = make_contract(issuer, "C11", power_kw=15)
    read(contract, "2025-06-30", all_day=0)
    read(contract, "2025-07-31", all_day=100)
    read(contract, "2025-08-31", all_day=200)

    repower(contract, 10, "2025-08-01")

    assert dated(contract, "power_kw", "power_reduced")[1:] == [
        ("2025-08-01", 10, True),
        ("2026-01-01", 10, False),
    ]
    july, august = (invoice.lines.get(code="network_fixed") for invoice in bill("2025-08-31"))
    assert (july.quantity, august.quantity, august.rate) == (15, 10, july.rate * Decimal("1.1"))


def test_an_order_by_months_rolls_over_until_a_new_one(issuer, clerk):
    contract = make_contract(issuer, "C21", power_kw=50)
    form = {"year": 2026, "ordered_on": "2025-11-05", "power_kw": 60, "month_7": 80, "month_8": 80}
    clerk.post(f"/admin/customers/contract/{contract.pk}/order/", form)
    order(contract, 2028, [70] * 12, "2026-01-05")

    assert [roll_over_orders(today=day(on)) for on in ("2026-12-31", "2027-01-01", "2027-01-02")] == [0, 1, 0]
    assert dated(contract, "power_kw")[1:] == [
        ("2026-01-01", 60),
        ("2026-07-01", 80),
        ("2026-09-01", 60),
        ("2027-07-01", 80),
        ("2027-09-01", 60),
        ("2028-01-01", 70),
    ]
    assert not any(row.power_reduced for row in contract.terms.all())


def test_power_changed_during_a_year_is_what_goes_on(issuer):
    contract = make_contract(issuer, "C21", power_kw=50)
    order(contract, 2026, [60] * 6 + [80] * 6, "2025-11-05")
    repower(contract, 90, "2026-03-01")

    assert roll_over_orders(today=day("2027-01-01")) == 0
    assert terms_on(contract, day("2027-02-01")).power_kw == 90


def test_rze_takes_one_power_for_the_year_by_the_end_of_october(rze):
    assert "2001-10-31" in str(refusal(order, rze, 2002, [60] * 12, "2001-11-01"))
    assert "same in all months" in str(refusal(order, rze, 2002, [60] * 11 + [70], "2001-10-31"))
    assert "same in all months" in str(refusal(repower, rze, 45, "2001-09-01"))

    order(rze, 2002, [60] * 12, "2001-10-31")

    assert dated(rze, "power_kw") == [("2001-07-01", 50), ("2002-01-01", 60)]


def test_resale_is_declared_for_a_month_and_not_above_the_meter(issuer, clerk):
    contract = household(issuer, 1000, group="C11", distribution=None, sale="srk", price_set="2", power_kw=10)
    household(issuer, group="C11", distribution=None, sale="srk", power_kw=10)
    url, field = "/admin/customers/declaration/resale/?month=2025-07", f"contract_{contract.pk}"

    assert list(clerk.get(url).context["form"].fields) == [field]
    assert "more than the 1,000 kWh" in clerk.post(url, {field: "1001"}).text
    clerk.post(url, {field: "300"})
    clerk.post(url, {field: "400"})

    lines = bill()[0].lines.filter(code="energy")
    assert sorted(line.quantity * (1000 if line.unit == "MWh" else 1) for line in lines) == [400, 600]
    clerk.post(url, {field: ""})
    assert not Declaration.objects.exists()


def test_past_use_is_priced_in_the_other_groups(issuer):
    contract = make_contract(issuer, "G12", phases=3)
    read(contract, "2025-06-30", day=5000, night=2000)
    read(contract, "2025-07-31", day=5412, night=2250)

    comparison = compare_contract(contract, day("2025-09-10"))

    offers = {offer.group: offer for offer in comparison.offers}
    # The invoice of tests/browser/test_first_invoice.py; in G11 all 662 kWh are at 0.2233.
    assert (offers["G12"].gross, comparison.days) == (Decimal("204.44"), 31)
    assert amounts(offers["G11"].bills[0].lines)["network_variable"] == "147.82"
    assert monthly_use(contract, day("2025-09-10")) == [(day("2025-07-01"), 662), (day("2025-08-01"), None)]
    assert compare_contract(make_contract(issuer), day("2025-09-10")) is None


def test_the_list_of_declarations_names_their_zones(issuer, clerk):
    days = {"start": "2027-01-01", "end": "2027-01-31"}
    make_contract(issuer).declarations.create(kind="quality_kwh", zone="off_peak", value=1000, **days)

    assert ">off-peak</td>" in clerk.get("/admin/customers/declaration/").text
