from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from taryfikator.customers.metering.doubts import estimated_value
from taryfikator.customers.metering.queue import settle_reading
from taryfikator.customers.metering.readings import record_reading
from taryfikator.customers.models import Meter, MeterDataChange, ProfileMonth, Reading
from taryfikator.customers.models.queue import QueuedReading
from tests.factories import bill, day, draft, household, make_contract, ppe, read
from tests.quoting import refusal


def upload(clerk, point, kwh):
    hours = [f"2025-07-{day:02} {hour}:00" for day in range(1, 32) for hour in range(1, 25)]
    text = "Data; Wartość kWh;Rodzaj;\n" + "".join(f"{hour};{kwh};pobór;\n" for hour in hours)
    data = {"file": SimpleUploadedFile("a.csv", text.encode()), "point": point.pk}
    preview = clerk.post("/admin/customers/profilemonth/upload/", data, follow=True)
    clerk.post(preview.redirect_chain[-1][0], follow=True)
    return preview.context["rows"][0]


def test_a_tauron_file_ends_as_a_two_zone_invoice(issuer, clerk):
    point = make_contract(issuer, "G12").point
    assert [upload(clerk, point, "1,000")["outcome"] for _ in range(2)] == ["new", "unchanged"]

    [invoice] = bill()

    # Day is 6–13 and 15–22: fourteen hours against ten of night, for 31 days.
    assert {434, 310} <= {line.quantity for line in invoice.lines.all()}
    assert "744" in clerk.get(f"/admin/customers/profilemonth/{ProfileMonth.objects.get().pk}/change/").text
    assert not MeterDataChange.objects.exists()
    assert upload(clerk, point, "2,000")["outcome"] == "changes stored values"
    assert MeterDataChange.objects.values_list("start", "end").get() == (date(2025, 7, 1), date(2025, 7, 31))


@pytest.mark.parametrize(
    ("value", "typed", "stored"), [(1100, "1390", 1390), (9000, "9000", 9000), (9000, "", 1400)]
)
def test_a_doubtful_reading_holds_its_bill_until_settled(issuer, clerk, value, typed, stored):
    register, day = household(issuer).point.meters.get().registers.get(), date(2025, 8, 31)
    bill()

    assert (
        record_reading(register=register, day=day, value=Decimal(value), method="remote").outcome == "queued"
    )
    assert not draft("2025-08-31").documents.exists()
    url = f"/admin/customers/queuedreading/{register.queued.get().pk}/settle/"
    assert url in clerk.get("/admin/customers/queuedreading/").text
    assert "queuedreading" in clerk.get("/admin/").text
    assert clerk.get(url).status_code == 200
    clerk.post(url, {"value": typed})

    assert register.readings.get(date=day).value == stored
    assert not register.queued.exists()


def test_a_replaced_meter_and_a_keyed_round_add_up(issuer, clerk):
    old = read(make_contract(issuer), "2025-06-30", all_day=5000)
    replacement = {
        "day": "2025-07-10",
        "number": "N1",
        "multiplier": 1,
        "old_all_day": 5100,
        "new_all_day": 0,
    }
    clerk.post(f"/admin/customers/meter/{old.pk}/replace/", replacement)
    url = "/admin/customers/reading/round/?day=2025-07-31"
    [field] = clerk.get(url).context["states"].fields
    clerk.post(url, {field: "40"})

    [invoice] = bill()

    assert 140 in {line.quantity for line in invoice.lines.all()}


def record(meter, on, **states):
    return [
        record_reading(
            register=meter.registers.get(code=code), day=day(on), value=Decimal(value), method="remote"
        ).outcome
        for code, value in states.items()
    ]


def changes():
    return [(str(one.start), str(one.end)) for one in MeterDataChange.objects.order_by("pk")]


def test_a_dial_rolls_over(issuer):
    meter = read(make_contract(issuer), "2025-06-30", all_day=99990)
    meter.digits = 5
    meter.save()

    assert record(meter, "2025-07-31", all_day=15) == ["new"]
    assert bill()[0].settlements.get().kwh == 25
    assert "dial" in str(refusal(record, meter, "2025-08-31", all_day=100_000))


def test_a_missing_zone_waits_in_the_queue_and_is_estimated_there(issuer, clerk):
    contract = make_contract(issuer, "G12")
    read(contract, "2025-06-30", day=0, night=0)
    meter = read(contract, "2025-07-31", day=310, night=93)
    bill()

    record(meter, "2025-08-31", day=600)

    queued = QueuedReading.objects.get()
    assert (queued.register.code, queued.value) == ("night", None)
    assert draft("2025-08-31").problems.get().code == "queued_reading"
    clerk.post(f"/admin/customers/queuedreading/{queued.pk}/settle/", {"estimate": "", "value": "1"})
    [invoice] = bill("2025-08-31")
    closing = [row["closing"] for row in invoice.settlements.get().shown["readings"]]
    assert [(one["value"], one["method"]) for one in closing] == [("600", "remote"), ("186", "estimated")]
    record(meter, "2025-09-30", day=900, night=280)
    assert not QueuedReading.objects.exists()


def test_a_corrected_value_does_not_return_with_its_file(issuer):
    meter = household(issuer).point.meters.get()
    record(meter, "2025-08-31", all_day=139)
    settle_reading(queued=QueuedReading.objects.get(), value=Decimal(1390), user=None)

    assert record(meter, "2025-08-31", all_day=139) == ["unchanged"]
    assert record(meter, "2025-08-15", all_day=1400) == ["queued"]


def test_an_absent_reading_is_estimated_in_a_round_and_put_right_by_the_next(issuer, clerk):
    meter = household(issuer, kwh=310).point.meters.get()
    register = meter.registers.get()
    clerk.post(
        "/admin/customers/reading/round/?day=2025-08-31",
        {f"register_{register.pk}": "", "estimate": register.pk},
    )
    estimate = register.readings.get(method="estimated")
    assert estimate.value == 1620

    assert record(meter, "2025-09-30", all_day=1432) == ["queued"]
    settle_reading(queued=QueuedReading.objects.get(), value=Decimal(1432), user=None)

    # 122 kWh in 61 days, of which August has 31.
    assert [one.value for one in estimate.history.all()] == [1372, 1620]
    assert changes() == [("2025-08-01", "2025-09-30")]


def test_an_estimate_follows_the_same_days_of_last_year(issuer):
    contract = make_contract(issuer, start="2024-01-01")
    for on, value in (("2023-12-31", 0), ("2024-12-31", 1000), ("2025-01-31", 1620), ("2025-12-31", 2000)):
        meter = read(contract, on, all_day=value)

    assert estimated_value(meter.registers.get(), day("2026-01-31")) == 2620


def test_inserting_and_deleting_readings_and_changing_a_meter_are_recorded(issuer, clerk):
    meter = household(issuer).point.meters.get()
    record(meter, "2025-08-31", all_day=1400)
    assert changes() == []

    record(meter, "2025-08-10", all_day=1250)
    clerk.post(
        f"/admin/customers/reading/{Reading.objects.get(date='2025-07-31').pk}/delete/", {"post": "yes"}
    )
    form = {"point": meter.point_id, "number": meter.number, "multiplier": 2}
    register = {"TOTAL_FORMS": 1, "INITIAL_FORMS": 1, "0-id": meter.registers.get().pk, "0-code": "all_day"}
    clerk.post(
        f"/admin/customers/meter/{meter.pk}/change/",
        form | {f"registers-{k}": v for k, v in register.items()},
    )

    assert changes() == [
        ("2025-08-01", "2025-08-31"),
        ("2025-07-01", "2025-08-10"),
        ("2025-06-30", "2025-08-31"),
    ]


def test_a_profile_for_days_billed_from_registers_is_a_change(issuer, clerk):
    upload(clerk, household(issuer).point, "1")

    assert changes() == [("2025-07-01", "2025-07-31")]


def test_a_reading_in_the_future_is_an_error_of_its_form(issuer, clerk):
    register = household(issuer).point.meters.get().registers.get()
    form = {"register": register.pk, "date": "2099-01-01", "value": 5, "method": "physical"}

    assert "in the future" in clerk.post("/admin/customers/reading/add/", form).text


def test_a_profiles_page_shows_its_gaps_and_empty_months(issuer, clerk):
    point = make_contract(issuer).point
    hours = [f"2025-07-{number:02} {hour}:00" for number in range(1, 32) for hour in range(24)]
    rows = [f"{point.code};{hour};1\n" for hour in [*hours[:30], *hours[32:], "2025-09-01 0:00"]]
    file = SimpleUploadedFile("a.csv", f"ppe;start;kwh\n{''.join(rows)}".encode())
    clerk.post(clerk.post("/admin/customers/profilemonth/upload/", {"file": file}).url)

    page = clerk.get(f"/admin/customers/profilemonth/{ProfileMonth.objects.earliest('month').pk}/change/")

    assert "02.07.2025 06:00 – 02.07.2025 08:00" in page.text
    assert [bool(rows) for _, rows in page.context["months"]] == [True, False, True]
    assert "no value" in str(draft().problems.get().message)


def test_one_unknown_point_stops_the_whole_profile_file(issuer, clerk):
    known = make_contract(issuer).point.code
    text = f"ppe;start;kwh\n{known};2025-07-01 0:00;1\n{ppe(99)};2025-07-01 0:00;1"
    url = clerk.post(
        "/admin/customers/profilemonth/upload/", {"file": SimpleUploadedFile("a", text.encode())}
    ).url

    assert f"no delivery point {ppe(99)}" in clerk.get(url).text
    clerk.post(url)
    assert not ProfileMonth.objects.exists()


def test_a_reserve_meter_is_not_added_to_the_main_one(issuer):
    contract = household(issuer)
    reserve = Meter.objects.create(point=contract.point, number="R", reserve=True)
    read(contract, "2025-06-30", meter=reserve, all_day=0)
    read(contract, "2025-07-31", meter=reserve, all_day=205)

    assert bill()[0].settlements.get().kwh == 200


def test_readings_of_a_meter_that_was_overlooked_are_a_change(issuer):
    second = Meter.objects.create(point=household(issuer).point, number="L2")
    second.registers.create(code="all_day")

    record(second, "2025-06-30", all_day=0)

    assert changes() == [("2025-06-30", "2025-07-31")]
