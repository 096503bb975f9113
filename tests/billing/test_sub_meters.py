"""A main point billed net of the points behind it, and the main meter's monthly balance."""

from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pytest
from django.urls import reverse

from taryfikator.billing.corrections.averaging import correct_by_average
from taryfikator.billing.corrections.flagging import flag_changed_invoices, open_flags
from taryfikator.billing.documents.snapshots import stored_inputs
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.billing.reports.main_meters import balances
from taryfikator.common.errors import Refusal
from taryfikator.common.periods import WARSAW, Period
from taryfikator.customers.metering.queue import vouch_for_reading
from taryfikator.customers.models import Contract, DeliveryPoint, Register, SubMeter
from taryfikator.customers.profiles import store_profile
from taryfikator.customers.sheets.readings import ReadingSheet
from taryfikator.customers.sheets.sub_meters import SubMeterSheet
from tests.billing.ksef.invoicing import Xml, business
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
    pdf_text,
    ppe,
    read,
)

JULY = Period(date(2025, 7, 1), date(2025, 7, 31))


def behind(parent, child, start="2025-07-01", **fields):
    return SubMeter.objects.create(parent=parent.point, point=child.point, start=day(start), **fields)


def billed(contract):
    return contract.settlements.in_force().latest("start")


def by_zone(contract):
    return dict(billed(contract).results["kwh"])


def two_zones(issuer, day_kwh, night_kwh):
    contract = make_contract(issuer, "G12")
    read(contract, "2025-06-30", day=0, night=0)
    read(contract, "2025-07-31", day=day_kwh, night=night_kwh)
    return contract


def profiled(issuer, watt_hours, minutes=60, group="G11"):
    """The pattern repeats through July."""
    contract, values = make_contract(issuer, group), np.resize(watt_hours, 744 * 60 // minutes)
    start = datetime(2025, 7, 1, tzinfo=WARSAW)
    store_profile(point=contract.point, channel="kwh", start=start, minutes=minutes, watt_hours=values)
    return contract


def mend_reading(contract, value):
    register = Register.objects.get(meter__point=contract.point)
    vouch_for_reading(register=register, day=JULY.end, value=Decimal(value), method="physical", user=None)


def test_from_entry_to_a_valid_invoice_and_its_correction(issuer, clerk):
    main, tenant = household(issuer, 500, customer=business()), household(issuer, 200)
    plain = household(issuer, 300)
    form = {"point": tenant.point_id, "parent": main.point_id, "start": "2025-07-01", "deducted": "on"}
    assert clerk.post(reverse("admin:customers_submeter_add"), form).status_code == 302
    bill()

    invoice = billed(main).document
    assert (billed(main).kwh, billed(tenant).kwh) == (300, 200)
    # The same as a neighbour's who used 300 kWh, down to the bands of yearly use.
    assert amounts(invoice.lines.all()) == amounts(billed(plain).lines.all())
    assert [use.split(": ")[1][:7] for use in Xml(invoice).described("Zużycie")] == ["300 kWh"]
    assert f"{tenant.point.code}, 200 kWh" in Xml(invoice).described("Podliczniki")[0]
    assert f"{tenant.point.code}, 200 kWh" in pdf_text(pdf_of(invoice))

    mend_reading(tenant, 1150)
    flag_changed_invoices()
    assert {flag.settlement.contract for flag in open_flags()} == {main, tenant}
    issue(correct(since=None))

    correction = billed(main).document
    assert (billed(main).kwh, billed(tenant).kwh) == (350, 150)
    xml = Xml(correction)
    assert (xml["RodzajFaktury"], xml["NrFaKorygowanej"]) == (["KOR"], [invoice.number])
    # With the month's 16.64, 350 kWh are 108.32 + 24.91 of VAT, and 300 kWh were 95.21 + 21.90.
    assert xml.totals["P_15"] == str(correction.gross) == "16.12"
    assert faults() == []


def test_zone_by_zone_and_other_zones_in_the_parents_proportions(issuer):
    main = two_zones(issuer, 600, 400)
    behind(main, two_zones(issuer, 100, 50))
    behind(main, household(issuer, 200))
    bill()

    assert by_zone(main) == {"day": 600 - 100 - 120, "night": 400 - 50 - 80}


def test_profiles_are_taken_off_interval_by_interval(issuer):
    main = profiled(issuer, [400, 200, 200, 200], minutes=15)
    behind(main, profiled(issuer, [100, 0, 0, 100], minutes=15))
    behind(main, profiled(issuer, [400]))
    bill()

    usage = stored_inputs(billed(main))[2]
    assert usage.profile.kwh[:4].tolist() == [150, 100, 100, 50]
    assert billed(main).kwh == 298  # 744 h × 0.4 kWh
    assert faults() == []


def test_a_profile_keeps_its_shape_when_the_sub_meter_has_only_registers(issuer):
    main = profiled(issuer, [1000], group="G12")
    behind(main, two_zones(issuer, 96, 48))
    bill()

    # Each day has 14 hours of the day zone (6-13 and 15-22), and 10 of the night's.
    assert by_zone(main) == {"day": 31 * 14 - 96, "night": 31 * 10 - 48}


def test_power_and_reactive_energy_stay_as_metered(issuer):
    def workshop():
        contract = make_contract(issuer, "C21", power_kw=50, phases=3, reactive=True)
        read(contract, "2025-06-30", all_day=0, inductive_kvarh=0, capacitive_kvarh=0, capacity_kwh=0)
        read(
            contract,
            "2025-07-31",
            all_day=10000,
            inductive_kvarh=6000,
            capacitive_kvarh=0,
            capacity_kwh=5000,
            max_kw=60,
        )
        return contract

    main, alone = workshop(), workshop()
    behind(main, household(issuer, 4000))
    bill()

    net, whole = amounts(billed(main).lines.all()), amounts(billed(alone).lines.all())
    assert billed(main).kwh == 6000
    assert [net[code] for code in ("reactive_inductive", "power_excess")] == [
        whole[code] for code in ("reactive_inductive", "power_excess")
    ]
    assert billed(main).lines.get(code="capacity").quantity == 3000


def test_only_the_days_behind_the_main_meter_count(issuer):
    main, tenant = household(issuer, 500), household(issuer, 200)
    read(tenant, "2025-07-20", all_day=1120)
    behind(main, tenant, "2025-07-21")
    bill()

    assert billed(main).kwh == 420


def test_a_sub_meter_read_two_days_late_is_split_by_days(issuer):
    main, tenant = household(issuer, 500), make_contract(issuer)
    read(tenant, "2025-06-30", all_day=0)
    read(tenant, "2025-08-02", all_day=330)
    behind(main, tenant)
    bill("2025-08-02")

    assert billed(main).kwh == 500 - 310


@pytest.mark.parametrize(("closing", "words"), [(None, "there is no reading"), (600, "more than the main")])
def test_a_missing_reading_or_a_negative_result_stops_the_parent_and_names_the_child(issuer, closing, words):
    main, tenant, other = household(issuer, 500), make_contract(issuer), household(issuer)
    read(tenant, "2025-06-30", all_day=0)
    if closing:
        read(tenant, "2025-07-31", all_day=closing)
    behind(main, tenant)
    run = draft()

    problem = str(run.problems.get(contract=main).message)
    assert tenant.point.code in problem and words in problem
    assert other.settlements.exists() and not main.settlements.exists()


def test_a_draft_is_computed_again_when_a_sub_meter_changes(issuer):
    main, tenant = household(issuer, 500), household(issuer, 200)
    behind(main, tenant)
    run = draft()
    read(tenant, "2025-07-31", all_day=1100)

    assert issue(run) == []
    assert main.settlements.get().kwh == 400


def test_a_stopped_sub_meter_is_mended_by_a_fault_which_reaches_both_invoices(issuer, clerk):
    main, tenant = household(issuer, 500), household(issuer, 200)
    behind(main, tenant)
    read(main, "2025-08-31", all_day=2000)
    read(tenant, "2025-08-31", all_day=1200)
    bill("2025-08-31", "2025-09-04")
    august = {"since": day("2025-08-01"), "until": day("2025-08-31")}

    with pytest.raises(Refusal, match="Record a fault"):
        correct_by_average(contract=tenant, **august, reason="próba", today=day("2025-09-10"))
    assert not tenant.assessed_uses.exists()

    form = {
        "meter": tenant.point.meters.get().pk,
        "kind": "energy",
        "start": "2025-08-01",
        "end": "2025-08-31",
    }
    assert clerk.post(reverse("admin:customers_meterfault_add"), form).status_code == 302
    issue(correct(since=None, until="2025-09-10"), "2025-09-10")

    # July's 200 kWh in 31 days stand for August's.
    assert (billed(main).kwh, billed(tenant).kwh) == (300, 200)
    assert faults() == []


def test_a_link_entered_late_and_then_deleted_is_corrected_both_ways(issuer):
    main, tenant = household(issuer, 500), household(issuer, 200)
    bill()
    link = behind(main, tenant)
    [down] = issue(correct(since=None))
    link.delete()
    [up] = issue(correct(since=None))

    assert down.gross == -up.gross < 0 and billed(main).kwh == 500


@pytest.mark.parametrize(
    ("bought", "limit", "lost", "marked"),
    [(1000, None, 50, False), (1001, None, 51, True), (1001, 8, 51, False), (940, None, -10, True)],
)
def test_the_balance_marks_a_loss_that_is_out_of_line(issuer, bought, limit, lost, marked):
    main = Contract(number="G", point=DeliveryPoint.objects.create(code=ppe(99), loss_limit_percent=limit))
    read(main, "2025-06-30", all_day=0)
    reading = f"PPE;Data;Strefa;Stan\n{main.point.code};31.07.2025;all_day;{bought}"
    assert ReadingSheet().import_file(reading.encode()).totals["new"] == 1
    shop, kiosk = household(issuer, 700), household(issuer, 100)
    for parent, child in ((main, shop), (shop, kiosk), (main, household(issuer, 250))):
        behind(parent, child)
    assert [one.lost for one in balances(JULY)] == [None, None]
    bill()

    inner, outer = balances(JULY)
    assert (inner.bought, inner.sold, inner.is_out_of_line) == (700, 700, False)
    assert (outer.bought, outer.sold, outer.lost, outer.is_out_of_line) == (bought, 950, lost, marked)


def test_the_balance_has_a_page(issuer, clerk):
    behind(household(issuer, 500), household(issuer, 200), deducted=False)
    bill()
    url = reverse("admin:billing_report_show", args=["main-meters"])

    page = clerk.get(url, {"since": "2025-07-01", "until": "2025-07-31"}).text
    assert "60.0" in page and "The loss is above the limit." in page


def test_the_sheet_refuses_a_circle_and_reads_its_own_export(issuer):
    first, second = (household(issuer).point.code for _ in range(2))
    head, row = "PPE;Licznik główny;Od\n", f"{first};{second};01.07.2025\n"

    assert (
        SubMeterSheet()
        .import_file(f"{head}{row}{second};{first};01.08.2025".encode())
        .has_validation_errors()
    )
    assert not SubMeter.objects.exists()
    SubMeterSheet().import_file(f"{head}{row}".encode())
    sheet = SubMeterSheet()
    assert SubMeter.objects.get().deducted
    assert sheet.import_file(sheet.workbook(sheet.rows_of(SubMeter.objects.all()))).totals["skip"] == 1
