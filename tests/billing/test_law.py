"""The law of 2026 in the office. A month of 100 kWh in G11 is 10.00 + 30.00 + 3.32 + 0.73 + 4.29 = 48.34 net."""

from datetime import datetime
from decimal import Decimal

import numpy as np
import pytest
from django.urls import reverse

from taryfikator.billing.corrections.flagging import flag_changed_invoices, open_flags
from taryfikator.billing.moving.handover import Successor, move_out
from taryfikator.billing.prepaid.purchases import sell_energy
from taryfikator.billing.printing.layout import present
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.billing.reports.sales import revenue_by_group
from taryfikator.billing.runs.review import remedy_for
from taryfikator.common.periods import WARSAW, Period
from taryfikator.customers.models import Contract, Customer, Declaration, Register
from taryfikator.customers.profiles import store_profile
from taryfikator.customers.sheets.customers import CustomerSheet
from taryfikator.tariffs.installing import keep_figures_in_step
from taryfikator.tariffs.models import StatutoryFigure
from taryfikator.tariffs.rating.vocabulary import LAWS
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
)
from tests.new_law import install_tariffs, tenant
from tests.paying import invoice, pay
from tests.versions import words


@pytest.fixture
def office(issuer):
    install_tariffs(with_2027=True)
    return issuer


def printed(document):
    return pdf_text(pdf_of(document)).replace("\xa0", " ")


def test_an_upgrade_flags_the_subscriptions_charged_and_one_check_drafts_their_corrections(office):
    for rows in (StatutoryFigure.objects, StatutoryFigure.history):
        rows.filter(charge__in=LAWS).delete()
        rows.filter(when__has_key="voltage").delete()
    states = {"2026-08-31": 0, "2026-09-30": 100, "2026-10-31": 200, "2026-11-30": 300}
    tenant(office, "2026-09-01", states)
    sale_alone = make_contract(office, start="2026-10-01", distribution=None, sale="shop")
    read(sale_alone, "2026-09-30", all_day=0), read(sale_alone, "2026-10-31", all_day=100)
    assert sorted(str(one.net) for one in bill("2026-11-30")) == ["50.34", "50.34", "50.34", "56.20"]
    flag_changed_invoices()

    keep_figures_in_step()
    flag_changed_invoices()

    assert sorted((str(flag.settlement.start), flag.cause) for flag in open_flags()) == [
        ("2026-10-01", "law"),
        ("2026-11-01", "law"),
    ]
    assert faults() == []
    corrections = issue(correct(since=None, until="2026-12-19"))
    assert [str(one.net) for one in corrections] == ["-2.00", "-2.00"]
    assert (list(open_flags()), faults()) == ([], [])


def test_forecasts_and_prepaid_sales_hold_no_subscription(office):
    options = {"cycle": "2m", "contract": {"forecasts": True, "previous_annual_kwh": 1200}}
    tenant(office, "2026-10-01", {"2026-09-30": 0}, **options)
    [forecast] = bill("2026-10-31")
    prepaid = tenant(office, "2026-11-01", {}, prepaid=True)
    sale = sell_energy(contract=prepaid, kwh={"all_day": Decimal(100)}, today=day("2026-11-03"))

    for document in (forecast, sale):
        assert amounts(document.lines.all()).keys() & {"subscription", "network_fixed"} == {"network_fixed"}


def test_a_sellers_subscription_is_printed_and_reported_as_sale(office):
    tenant(office, "2026-10-01", {"2026-09-30": 0, "2026-10-31": 100}, sale="shop")
    [document] = bill("2026-10-31")

    assert amounts(dict(present(document)["parts"][0]["sections"])["Sprzedaż"]) == {
        "energy": "50.00",
        "subscription": "6.20",
    }
    [row] = revenue_by_group(office, Period(day("2026-10-01"), day("2026-10-31"))).rows
    assert row[2] == Decimal("56.20")


def test_a_clerk_enters_the_quality_zones_that_a_run_asks_for(office, clerk):
    tenant(office, "2027-01-01", {"2026-12-31": 0, "2027-01-31": 1000}, "C11", power_kw=30)
    url = remedy_for(draft("2027-01-31").problems.get()).url

    assert "add up to 8,200 kWh" in clerk.post(url, {"peak": "200", "rest": "8 000"}).text
    assert not Declaration.objects.filter(kind="quality_kwh").exists()
    for _twice in range(2):
        clerk.post(url, {"peak": "200", "rest": "800"})

    [document] = bill("2027-01-31")
    assert amounts(document.lines.all())["quality"] == "36.00"
    assert faults() == []


@pytest.mark.parametrize("is_read", [True, False])
def test_ready_to_bill_takes_the_quality_zones_and_checks_their_sum(office, clerk, set_today, is_read):
    set_today("2027-02-02")
    states = {"2026-12-31": 0} | ({"2027-01-31": 1000} if is_read else {})
    contract = tenant(office, "2027-01-01", states, "C11", power_kw=30)
    url = reverse("admin:billing_billrun_fill_in", query={"until": "2027-01-31"})
    peak, rest = (f"{contract.pk}-quality-2027-01-01-{zone}" for zone in ("peak", "rest"))
    ready = reverse("admin:billing_billrun_ready")
    assert f'name="{peak}"' in clerk.get(ready).text

    if is_read:
        assert "add up to 8,200 kWh" in clerk.post(url, {peak: "200", rest: "8000"}).text
        assert not contract.declarations.filter(kind="quality_kwh").exists()
    clerk.post(url, {peak: "200", rest: "800"})

    given = contract.declarations.filter(kind="quality_kwh")
    assert dict(given.values_list("zone", "value")) == {"peak": 200, "rest": 800}
    assert f'name="{peak}"' not in clerk.get(ready).text


def test_ready_to_bill_takes_no_quality_zone_without_the_others(office, clerk, set_today):
    """Where the zones begin inside the period, only their proportion counts, so no sum would give it away."""
    set_today("2027-02-02")
    states = {"2026-11-30": 0, "2027-01-31": 1000}
    contract = tenant(office, "2026-12-01", states, "C11", power_kw=30, cycle="2m")
    url = reverse("admin:billing_billrun_fill_in", query={"until": "2027-01-31"})
    peak, rest = (f"{contract.pk}-quality-2026-12-01-{zone}" for zone in ("peak", "rest"))
    given = contract.declarations.filter(kind="quality_kwh").values_list("zone", "value")

    refused = clerk.post(url, {peak: "200", rest: ""})

    assert not given.exists()
    assert refused.context["form"].errors == {rest: ["Fill in this zone too, with 0 if it had no energy."]}
    clerk.post(url, {peak: "0", rest: "500"})
    assert dict(given) == {"peak": 0, "rest": 500}


def test_ready_to_bill_shows_the_quality_zones_that_a_later_reading_proved_wrong(office, clerk, set_today):
    set_today("2027-02-02")
    contract = tenant(office, "2027-01-01", {"2026-12-31": 0}, "C11", power_kw=30)
    typed = {f"{contract.pk}-quality-2027-01-01-{zone}": kwh for zone, kwh in (("peak", 200), ("rest", 80))}
    clerk.post(reverse("admin:billing_billrun_fill_in", query={"until": "2027-01-31"}), typed)
    read(contract, "2027-01-31", all_day=1000)

    page = clerk.get(reverse("admin:billing_billrun_ready")).text

    for text in ("add up to 280 kWh", "entered before: 200<", "entered before: 80<"):
        assert text in page


def test_ready_to_bill_says_that_a_missing_tariff_may_hide_more(office, clerk, set_today):
    set_today("2040-02-02")
    tenant(office, "2040-01-01", {"2039-12-31": 0, "2040-01-31": 100})

    assert "more causes may show" in clerk.get(reverse("admin:billing_billrun_ready")).text


def cycles_offered(response, name):
    field = response.text.partition(f'name="{name}"')[2].partition("</select>")[0]
    return [cycle for cycle in ("1m", "2m", "6m") if f'value="{cycle}"' in field]


@pytest.mark.parametrize(
    ("signed_on", "offered"),
    [(None, ["1m", "2m"]), ("2026-09-05", ["1m", "2m"]), ("2026-09-04", ["1m", "2m", "6m"])],
)
def test_forms_offer_long_cycles_only_to_older_contracts(office, clerk, set_today, signed_on, offered):
    set_today("2026-12-19")
    contract = tenant(office, "2026-10-01", {}, contract={"signed_on": day(signed_on)})
    url = f"/admin/customers/contract/{contract.pk}/"

    assert cycles_offered(clerk.get(f"{url}cycle/"), "cycle") == offered
    assert cycles_offered(clerk.get(f"{url}change/"), "terms-0-cycle") == offered
    clerk.post(f"{url}cycle/", {"cycle": "6m", "day": "2027-01-01", "applied_on": "2026-12-19"})
    assert contract.terms.filter(cycle="6m").exists() == ("6m" in offered)


@pytest.mark.parametrize(("signed_on", "is_stored"), [("", False), ("2026-09-04", True)])
def test_the_form_of_a_new_contract_refuses_a_long_cycle(office, clerk, signed_on, is_stored):
    other = tenant(office, "2026-03-01", {}, contract={"end": day("2026-09-30")})
    links = {name: getattr(other, name).pk for name in ("customer", "point", "issuer", "distribution_tariff")}
    terms = {"valid_from": "2026-10-01", "group": "G11", "cycle": "6m", "metering": "direct"}
    terms |= {"subscriptions": 1, "capacity_class": "K4", "sirens": 0}
    form = links | {"number": "N", "start": "2026-10-01", "signed_on": signed_on}
    form |= {"terms-TOTAL_FORMS": 1, "terms-INITIAL_FORMS": 0}

    page = clerk.post("/admin/customers/contract/add/", form | {f"terms-0-{k}": v for k, v in terms.items()})

    assert Contract.objects.filter(number="N").exists() == is_stored
    assert is_stored or "at most 2 months (Dz.U. 2026 poz. 1182" in words(page)


def test_long_cycles_are_listed_with_their_deadline(office, clerk, set_today):
    set_today("2026-12-19")
    old, new = (tenant(office, start, {}, cycle="6m") for start in ("2026-04-01", "2026-10-01"))
    tenant(office, "2026-04-01", {}, cycle="2m")
    tenant(office, "2026-04-01", {}, cycle="6m", contract={"end": day("2026-11-30")})

    rows = clerk.get("/admin/customers/contract/long-cycles/").context["rows"]

    assert [(one, str(one.deadline)) for one, _ in rows] == [(new, "2026-10-01"), (old, "2028-12-31")]
    assert "Contracts with a cycle over two months 2" in words(clerk.get("/admin/"))


@pytest.mark.parametrize(("last_day", "cycle"), [("2026-09-03", "6m"), ("2026-09-04", "2m")])
def test_a_successor_gets_a_lawful_cycle(office, last_day, cycle):
    leaver = tenant(office, "2026-08-01", {"2026-07-31": 0}, cycle="6m")

    move = move_out(
        contract=leaver,
        last_day=day(last_day),
        states={Register.objects.get(): Decimal(100)},
        successor=Successor(make_customer(), "N"),
        today=day(last_day),
    )

    assert move.successor.terms.get().cycle == cycle


@pytest.mark.parametrize(
    ("method", "on", "told"),
    [("remote", "2026-09-05", True), ("remote", "2026-09-04", False), ("physical", "2026-09-05", False)],
)
def test_a_remote_meter_on_forecasts_is_told_of_real_data(office, method, on, told):
    options = {"cycle": "6m", "sale": "shop", "contract": {"forecasts": True, "previous_annual_kwh": 1200}}
    read(tenant(office, "2026-08-01", {}, **options), "2026-07-31", all_day=0, method=method)

    [forecast] = bill("2026-08-31", on=on)

    assert ("według danych rzeczywistych" in printed(forecast)) == told


def test_forecasts_end_with_the_month_of_the_request(office, clerk):
    options = {"cycle": "6m", "contract": {"forecasts": True, "previous_annual_kwh": 1200}}
    contract = tenant(office, "2026-08-01", {"2026-07-31": 0}, **options)
    url = f"/admin/customers/contract/{contract.pk}/"
    assert f"{url}real-data/" in clerk.get(f"{url}change/").text

    clerk.post(f"{url}real-data/", {"applied_on": "2026-09-02"})

    assert [str(one.end) for one in bill("2026-11-30")] == ["2026-08-31", "2026-09-30"]


@pytest.mark.parametrize(("on", "has_summary"), [("2027-06-29", False), ("2027-06-30", True)])
def test_a_households_invoice_comes_with_a_summary(office, on, has_summary):
    """Sale is 56.20 net, and distribution 10.00 + 30.00 + 4.00 + 0.90 + 20.00 = 64.90.

    Alone, that would be 79.83 with VAT. It gives up a grosz, so that the two add up to the invoice.
    """
    tenant(office, "2027-05-01", {"2027-04-30": 0, "2027-05-31": 100}, sale="shop")

    text = printed(bill("2027-05-31", on=on)[0])

    summary = "(sprzedaż energii) 69,13 zł Za dostarczenie prądu (dystrybucję) 79,82 zł Do zapłaty 148,95 zł"
    assert (summary in text, "od 01.05.2027, na czas nieokreślony" in text) == (has_summary, has_summary)


def test_a_sellers_invoice_gives_last_years_use_and_the_fuel_mix(office):
    office.information_place = "nasze biuro, <b>pokój</b> 1"
    office.save()
    office.fuel_mixes.create(year=2025, renewables=Decimal("40.5"), hard_coal=Decimal("59.5"))
    states = {"2025-09-30": 0, "2025-10-31": 321, "2026-09-30": 3000, "2026-10-31": 3100}
    contract = make_contract(
        office,
        start="2025-10-01",
        distribution=None,
        sale="shop",
        contract={"billing_start": day("2026-10-01")},
    )
    for on, state in states.items():
        read(contract, on, all_day=state)
    [document] = bill("2026-10-31")
    office.fuel_mixes.update(renewables=0, hard_coal=100)

    text = printed(document)

    assert "rok wcześniej: 321 kWh" in text
    assert "w 2025 r.: źródła odnawialne 40,5%, węgiel kamienny 59,5%." in text
    assert "nasze biuro, <b>pokój</b> 1" in text


@pytest.mark.parametrize(("today", "by_email"), [("2027-06-29", False), ("2027-06-30", True)])
def test_e_mail_is_the_default_for_new_customers_from_its_day(office, clerk, set_today, today, by_email):
    set_today(today)
    earlier = make_customer(email="a@example.com")
    row = {
        "name": "Nowy",
        "street": "Polna 1",
        "postcode": "00-001",
        "city": "Łódź",
        "email": "b@example.com",
    }

    for number, more in ((earlier.number, {}), ("N1", {}), ("N2", {"by_email": False})):
        CustomerSheet().store(row | {"number": number} | more)

    assert list(Customer.objects.order_by("pk").values_list("by_email", flat=True)) == [
        False,
        by_email,
        False,
    ]
    assert (
        clerk.get("/admin/customers/customer/add/").context["adminform"].form["by_email"].value() == by_email
    )


def test_a_due_date_moves_off_a_day_off(issuer):
    assert str(invoice(issuer, make_customer(), "10", on="2026-12-10").due_on) == "2026-12-28"


def test_older_debts_are_listed_apart_from_the_amount_to_pay(issuer):
    contract = household(issuer)
    older = invoice(issuer, contract.customer, "100", on="2025-06-04")
    pay(issuer, contract.customer, "30", on="2025-06-20")

    [document] = bill(on="2025-08-04")

    text = printed(document)
    assert (document.amount_due, document.unpaid) == (
        Decimal("84.89"),
        [[older.number, "2025-06-18", "70.00"]],
    )
    assert "Do zapłaty 84,89 zł" in text
    assert "poza tym dokumentem: 70,00 zł" in text


def test_a_lowering_correction_says_what_is_still_unpaid(issuer):
    """100 kWh fewer take (22.33 + 3.21 + 0.35 + 0.30) × 1.23 = 32.21 off 84.89."""
    contract = household(issuer)
    [original] = bill()
    read(contract, "2025-07-31", all_day=1100)

    [correction] = issue(correct(), on="2025-08-04")

    assert correction.unpaid == [[original.number, "2025-08-14", "52.68"]]
    assert "Nie ma nic do zapłaty" not in printed(correction)


def test_the_pdf_shows_what_power_reactive_energy_and_estimates_rest_on(issuer):
    contract = make_contract(issuer, "C21", power_kw=50, reactive=True)
    start, wh, flags = datetime(2025, 7, 1, tzinfo=WARSAW), np.full(744, 10_000), np.zeros(744, np.uint8)
    wh[24 + 9], flags[48:96] = 62_000, 2
    store_profile(point=contract.point, channel="kwh", start=start, minutes=60, watt_hours=wh, flags=flags)
    store_profile(
        point=contract.point, channel="inductive_kvarh", start=start, minutes=60, watt_hours=wh // 2
    )

    text = printed(bill()[0])

    assert "02.07.2025 09:00 – 62 kW" in text
    assert "Pobrano 3 746 kvarh i 7 492 kWh" in text
    assert "tg φ = 0,5" in text
    assert "Interwały szacowane: 48, razem 480 kWh (03.07–04.07)" in text


def test_a_shared_invoice_opens_with_a_summary_by_point(issuer):
    customer = make_customer()
    first, second = (
        household(issuer, kwh, customer=customer, contract={"shares_invoice": True}) for kwh in (200, 100)
    )

    text = printed(bill()[0])

    summary = text.partition("Zestawienie według punktów poboru")[2].partition("Poprzedni")[0]
    assert f"{first.point.code} G11 01.07.2025 – 31.07.2025 200 69,02" in summary
    assert f"{second.point.code} G11 01.07.2025 – 31.07.2025 100 42,83" in summary
