from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from taryfikator.customers.models import MeterDataChange, ProfileMonth
from taryfikator.customers.readings import record_reading
from tests.factories import bill, draft, household, make_contract, read


def upload(clerk, point, kwh):
    hours = [f"2025-07-{day:02} {hour}:00" for day in range(1, 32) for hour in range(1, 25)]
    text = "Data; Wartość kWh;Rodzaj;\n" + "".join(f"{hour};{kwh};pobór;\n" for hour in hours)
    data = {"file": SimpleUploadedFile("a.csv", text.encode()), "point": point.pk}
    preview = clerk.post("/admin/customers/profilemonth/upload/", data, follow=True)
    assert preview.context["rows"][0]["missing"] == 0
    clerk.post(preview.redirect_chain[-1][0], follow=True)


def test_a_tauron_file_ends_as_a_two_zone_invoice(issuer, clerk):
    point = make_contract(issuer, "G12").point
    upload(clerk, point, "1,000")
    upload(clerk, point, "1,000")

    [invoice] = bill()

    # Day is 6–13 and 15–22: fourteen hours against ten of night, for 31 days.
    assert {434, 310} <= {line.quantity for line in invoice.lines.all()}
    assert "744" in clerk.get(f"/admin/customers/profilemonth/{ProfileMonth.objects.get().pk}/change/").text
    assert not MeterDataChange.objects.exists()
    upload(clerk, point, "2,000")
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
    [field] = clerk.get(url).context["form"].fields
    clerk.post(url, {field: "40"})

    [invoice] = bill()

    assert 140 in {line.quantity for line in invoice.lines.all()}
