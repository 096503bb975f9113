"""Messages from and for CSIRE. They are made up."""

from contextlib import suppress
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from taryfikator.billing.corrections.flagging import flag_changed_invoices, open_flags
from taryfikator.common.errors import Refusal
from taryfikator.common.meter_files.csire import midnight, read_records
from taryfikator.config.management.commands.inspect_file import describe_file
from taryfikator.customers.metering.csire.exporting import export_messages, xml_of
from taryfikator.customers.metering.csire.importing import import_records, withdraw_message
from taryfikator.customers.metering.csire.profiles import stored_days
from taryfikator.customers.metering.csire.unmeasured import Unmeasured
from taryfikator.customers.metering.models import CsireMessage
from taryfikator.customers.models import Meter, Reading
from taryfikator.customers.profiles import store_profile
from tests.factories import bill, day, household, make_contract, ppe, read

SCHEMAS = Path(__file__).resolve().parents[3] / "shared" / "csire"
TODAY, OURS, THEIRS = day("2025-11-05"), "19X000000000001C", "19X000000000002A"


def message(*records, sent="2025-11-01T08:00:00+01:00"):
    header = f"<Header><t:MessageTimestamp>{sent}</t:MessageTimestamp></Header>"
    body = "\n".join(records)
    spaces = 'xmlns="urn:pl:oire:unk_7_1_1_4:v1" xmlns:t="urn:pl:oire:technical:v1"'
    return (
        f'<?xml version="1.0" encoding="UTF-8"?><N {spaces}>{header}<Payload>\n{body}</Payload></N>'.encode()
    )


def tags(**values):
    return "".join(f"<{name}>{value}</{name}>" for name, value in values.items() if value is not None)


def subject(serial):
    return tags(DataSubject=tags(MeteringPointData_Basic=tags(MeteringPointCode=ppe(serial))))


def product(volumes, code="CK1125", qualities=None):
    rows = (
        tags(EnergyProductMeasurement=tags(SEQ=place, Volume=one, QQ=(qualities or {}).get(place, "CK0031")))
        for place, one in enumerate(volumes, 1)
    )
    resolution = "CK0098" if len(volumes) > 25 else "CK0099"
    return tags(EnergyProduct=tags(ProductType=code, ResolutionDuration=resolution) + "".join(rows))


def profile(*products, on="2025-07-01", version=None, serial=1):
    basic = tags(PeriodStart=midnight(day(on)).isoformat(), DataVersionNumber=version) + "".join(products)
    return tags(DailyMeteringPointMeasurements=subject(serial) + tags(BasicData=basic))


def readings(version=1, multiplier=1, at="2025-08-01T00:00:00+02:00", previous=None, **states):
    def register(obis, value):
        told = tags(
            MeasurementSource="CK0830",
            MeasurementDateTime=at,
            MeterRegisterValue=value,
            MeterMultiplier=multiplier,
        )
        if previous is not None:
            told += tags(
                PreviousMeasurementDateTime="2025-06-30T23:59:59+02:00", PreviousMeterRegisterValue=previous
            )
        return tags(MeteringRegister=tags(RegisterType=obis, EnergyMeasurement=told))

    meter = tags(MeterNumber="LU0001") + "".join(register(*one) for one in states.items())
    return tags(NewMeasurements=subject(1) + tags(BasicData=tags(DataVersionNumber=version), Meter=meter))


def imported(*records, **options):
    return dict(import_records(records=read_records(message(*records, **options)), name="a.xml").counts)


def stored(contract, on="2025-07-01"):
    found = stored_days([(contract.point_id, "kwh", day(on))])
    return next((one.watt_hours.tolist() for one in found.values()), None)


def flagged():
    flag_changed_invoices()
    return open_flags().count()


def url(name, *arguments):
    return reverse(f"admin:customers_csiremessage_{name}", args=arguments)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_long_day_adds_up_from_its_billing_products_and_a_missing_zero_is_a_gap(encoding):
    taken = product(["0.0004"] * 99 + ["0"], qualities={1: "CK0032", 2: "CK0034", 100: "CK0035"})
    others = product(["0.5"] * 100, "CK1126"), product(["-9"] * 25, "CK1127"), product(["9"] * 100, "CK1128")
    content = message(profile(taken, *others, on="2025-10-26")).decode().encode(encoding)

    [series] = describe_file(content)["series"]

    # 99 × 0.4 Wh is 39.6 Wh, though each alone would round to nothing.
    assert [series[name] for name in ("intervals", "missing", "import_kwh", "export_kwh")] == [
        99,
        1,
        "0.040",
        "50.000",
    ]
    assert series["end"] == "2025-10-27T00:00:00+01:00"
    assert read_records(content)[0].channels["kwh"].flags[:3].tolist() == [1, 2, 0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (message(profile(product(["1"] * 96), on="2025-03-30")), "Line 2: The element SEQ"),
        (message(profile(product(["-1"]))), "Line 2: The element Volume"),
        (message(profile(product(["1"], qualities={1: "X"}))), "The element QQ"),
        (message(profile(product(["1"], "CK1128"))), "no billing profile"),
        (message(*[profile()] * 1001), "up to 1000 records"),
        (message(profile()).replace(b"<N ", b"<!DOCTYPE a><N "), "DOCTYPE"),
        (message(profile())[:-9], "The XML is damaged"),
        (message(), "neither daily profiles nor"),
    ],
    ids=range(8),
)
def test_a_bad_message_is_refused_with_its_cause(content, cause):
    with pytest.raises(Refusal, match=cause):
        describe_file(content)


@given(
    st.sampled_from([profile(product(["1"])), readings(O180=5, previous=1)]),
    st.integers(0, 900),
    st.binary(max_size=3),
)
def test_a_damaged_message_is_read_or_refused(record, place, damage):
    content = message(record)
    with suppress(Refusal):
        assert describe_file(content[:place] + damage + content[place + 1 :])["kind"]


def test_a_correction_flags_the_invoice_and_an_older_version_does_not_undo_it(issuer):
    contract = make_contract(issuer)
    july = [profile(product(["1"] * 24), on=f"2025-07-{number:02}", version=1) for number in range(1, 32)]
    assert imported(*july) == {"new": 31}
    bill()
    assert (imported(*july), flagged(), CsireMessage.objects.count()) == ({"unchanged": 31}, 0, 1)

    correction = profile(product(["2"] * 23 + ["0"], qualities={24: "CK0035"}), version=2)
    assert (imported(correction), flagged()) == ({"corrected": 1}, 1)
    assert imported(july[0], sent="2025-11-03T08:00:00+01:00") == {"outdated": 1}
    assert stored(contract) == [2000] * 23 + [-1]

    first, second = CsireMessage.objects.order_by("pk")
    with pytest.raises(Refusal, match="Withdraw it first"):
        withdraw_message(message=first, today=TODAY)
    withdraw_message(message=second, today=TODAY)
    assert stored(contract) == [1000] * 24
    withdraw_message(message=first, today=TODAY)
    assert stored(contract) is None


def test_with_no_versions_the_later_message_wins(issuer):
    contract = make_contract(issuer)
    imported(profile(product(["2"] * 24)), sent="2025-11-02T08:00:00Z")
    assert (imported(profile(product(["1"] * 24))), stored(contract)) == ({"outdated": 1}, [2000] * 24)


def states():
    return sorted((str(one.date), one.register.code, str(one.value)) for one in Reading.objects.all())


def test_readings_go_to_the_meters_zones_and_end_the_day_before_midnight(issuer):
    meter = Meter.objects.create(point=make_contract(issuer, "G12").point, number="LU0001")
    for code in ("night", "day"):
        meter.registers.create(code=code)
    record = readings(O180="50", O181="30.0000", O182="20.5000", previous=10)

    assert imported(readings(multiplier=40, O181=30)) == imported(readings(O180=50)) == {"left_out": 1}
    assert imported(record) == {"new": 1}
    assert states() == [
        ("2025-06-30", "day", "10"),
        ("2025-06-30", "night", "10"),
        ("2025-07-31", "day", "30"),
        ("2025-07-31", "night", "20.5"),
    ]
    assert describe_file(message(record))["rows"][1] == {
        "point": ppe(1),
        "date": "2025-07-31",
        "zone": "1.8.1",
        "value": "30.0000",
    }
    withdraw_message(message=CsireMessage.objects.get(), today=TODAY)
    assert states() == []


def test_a_corrected_reading_flags_the_invoice(issuer):
    household(issuer)
    bill()
    assert (imported(readings(version=2, O181=1000, O182=190)), flagged()) == ({"corrected": 1}, 1)
    assert imported(readings(version=1, O180=1200)) == {"outdated": 1}
    assert states()[-1] == ("2025-07-31", "all_day", "1190")
    withdraw_message(message=CsireMessage.objects.get(), today=TODAY)
    assert states()[-1] == ("2025-07-31", "all_day", "1200")


def test_a_clerk_previews_a_message_even_on_the_page_for_profiles(issuer, clerk):
    contract = make_contract(issuer)
    file = SimpleUploadedFile(
        "a.xml", message(profile(product(["1"] * 24)), profile(product(["1"]), serial=7))
    )
    preview = clerk.post("/admin/customers/profilemonth/upload/", {"file": file}, follow=True)
    assert f"There is no delivery point {ppe(7)}" in preview.text
    assert stored(contract) is None
    assert "Imported." in clerk.post(preview.request["PATH_INFO"], follow=True).text
    assert stored(contract) == [1000] * 24
    assert "withdrawn on" in clerk.post(url("withdraw", CsireMessage.objects.get().pk), follow=True).text


@pytest.fixture
def operator(issuer):
    """One point, with the long day's profile and a dial that rolled over."""
    contract = make_contract(issuer)
    meter = Meter.objects.create(point=contract.point, number="A<1", digits=4, multiplier=2)
    read(contract, "2025-09-30", meter=meter, all_day=9990)
    read(contract, "2025-10-26", meter=meter, all_day="5.5", max_kw=3)
    values, flags = np.array([-1, *[1234] * 99]), np.array([0, 1, 2, *[0] * 97], np.uint8)
    start = midnight(day("2025-10-26"))
    store_profile(
        point=contract.point, channel="kwh", start=start, minutes=15, watt_hours=values, flags=flags
    )
    return contract


def export(contract):
    days = {"start": day("2025-10-01"), "end": day("2025-10-31"), "today": TODAY}
    company = contract.distribution_tariff.company
    return export_messages(company=company, sender=OURS, recipient=THEIRS, **days)


def exported(contract):
    return export(contract).messages


def texts(one, name):
    return [found.text for found in etree.fromstring(xml_of(one)).iter(f"{{*}}{name}")]


def test_an_operator_sends_each_day_once_and_a_change_as_the_next_version(operator):
    profiles, first = exported(operator)
    assert texts(profiles, "QQ")[:4] == ["CK0035", "CK0032", "CK0034", "CK0031"]
    assert texts(profiles, "Volume") == ["0.0000", *["1.2340"] * 99]
    told = [
        texts(first, name)
        for name in ("MeterNumber", "TotalVolume", "MeterRegisterEventType", "MaxConsumedPower")
    ]
    assert told == [["A<1"], ["31.0000"], ["CK0575"], ["6.0000"]]
    assert [one.value for one in read_records(xml_of(first))[0].states] == [Decimal("5.5"), 6]
    assert exported(operator) == []

    read(operator, "2025-10-26", all_day=6)
    [second] = exported(operator)
    assert texts(second, "DataVersionNumber") == ["2"]
    assert texts(second, "CorrectedReferenceTransactionId") == texts(first, "ReferenceTransactionId")
    withdraw_message(message=second, today=TODAY)
    assert texts(exported(operator)[0], "DataVersionNumber") == ["2"]


def test_losses_by_percentage_are_in_the_billing_profile_and_the_readings_summary(operator):
    operator.terms.update(
        transformer_losses="add", loss_percent=Decimal(3), reactive_loss_percent=Decimal(10)
    )
    read(operator, "2025-09-30", inductive_kvarh=0)
    read(operator, "2025-10-26", inductive_kvarh=4)
    profiles, readings = exported(operator)
    assert texts(profiles, "ProductType") == ["CK1125", "CK1128"]
    volumes = list(map(Decimal, texts(profiles, "Volume")))
    # 99 × 1.234 = 122.166 kWh, and 3% more is 125.83098.
    assert (sum(volumes[:100]), sum(volumes[100:])) == (Decimal("125.831"), Decimal("122.166"))
    assert texts(profiles, "QQ")[0] == "CK0035"
    # 31 kWh and 8 kvarh were measured, and 6 kW.
    assert texts(readings, "LossVolume") == ["0.9300", "3.1000"]
    assert texts(readings, "TotalVolume") == ["31.9300", "11.1000"]
    assert texts(readings, "MaxConsumedPower") == ["6.1800"]


def test_measured_losses_are_taken_off_as_in_the_bill(issuer):
    contract = make_contract(issuer, start="2025-10-01", transformer_losses="subtract")
    read(contract, "2025-09-30", all_day=0, transformer_loss_kwh=0)
    read(contract, "2025-10-31", all_day=400, transformer_loss_kwh=10)
    [readings] = exported(contract)
    assert (texts(readings, "LossVolume"), texts(readings, "TotalVolume")) == (["-10.0000"], ["390.0000"])


@pytest.mark.parametrize(("is_read", "kwh"), [(True, "70.2"), (False, "72")])
def test_a_months_measured_losses_are_worked_out_once_for_all_its_days(issuer, monkeypatch, is_read, kwh):
    contract = make_contract(issuer, start="2025-10-01", transformer_losses="subtract")
    read(contract, "2025-09-30", all_day=0, transformer_loss_kwh=0)
    if is_read:
        read(contract, "2025-10-31", all_day=400, transformer_loss_kwh=10)
    start, values = midnight(day("2025-10-06")), np.array([1000] * 72)
    flags = np.zeros(72, np.uint8)
    store_profile(
        point=contract.point, channel="kwh", start=start, minutes=60, watt_hours=values, flags=flags
    )
    asked, loss = [], Unmeasured.loss
    monkeypatch.setattr(Unmeasured, "loss", lambda *given: asked.append(given) or loss(*given))
    profiles = exported(contract)[0]
    # Three days of 24 kWh, less 10 in 400 once that is known. The billing product comes first in each day.
    volumes, each = list(map(Decimal, texts(profiles, "Volume"))), 48 if is_read else 24
    assert sum(one for place, one in enumerate(volumes) if place % each < 24) == Decimal(kwh)
    # Once for the profile, and once for the closing reading.
    assert len(asked) == 1 + is_read


@pytest.mark.parametrize(
    ("before", "method", "after"),
    [(5000, "physical", 4990), (9990, "physical", 1500), (20, "estimated", 9990)],
)
def test_a_dial_that_went_back_is_not_sent_as_nearly_a_full_turn(issuer, before, method, after):
    contract = make_contract(issuer)
    meter = Meter.objects.create(point=contract.point, number="A1", digits=4)
    read(contract, "2025-09-30", meter=meter, all_day=before)
    Reading.objects.update(method=method)
    read(contract, "2025-10-31", meter=meter, all_day=after)
    messages, report = export(contract)
    assert messages == []
    assert "is lower than the one before it" in str(report.remarks)


def test_a_point_with_no_meter_sends_each_months_lump_sum(issuer):
    contract = make_contract(issuer, "R", start="2025-10-22", power_kw=2, monthly_hours=155)
    [first] = exported(contract)
    told = ("MeasurementDataType", "PeriodStartDate", "PeriodEndDate", "Volume")
    # 2 kW × 155 hours × 10/31 of the month.
    assert [texts(first, name) for name in told] == [["CK0556"], ["2025-10-22"], ["2025-10-31"], ["100.0000"]]
    assert exported(contract) == []
    contract.terms.update(power_kw=Decimal(3))
    [second] = exported(contract)
    assert (texts(second, "DataVersionNumber"), texts(second, "Volume")) == (["2"], ["150.0000"])


def as_of_2024(root):
    """The production schema ends BasicData with a list of corrected transactions. That of 2024 has one, third."""
    for listed in list(root.iter("{*}CorrectedReferenceTransactionIdList")):
        basic, [corrected] = listed.getparent(), listed
        assert basic[-1] is listed
        basic.remove(listed)
        basic.insert(2, corrected)
    return root


@pytest.mark.skipif(not SCHEMAS.exists(), reason="PSE's schemas are not in ../shared/csire")
def test_first_versions_and_corrections_are_valid_against_the_schemas(issuer, operator):
    unmetered = make_contract(issuer, "R", power_kw=2, monthly_hours=100)
    first = exported(operator)
    operator.terms.update(transformer_losses="subtract", loss_percent=Decimal(3))
    unmetered.terms.update(power_kw=Decimal(3))
    for one, name in zip([*first, *exported(operator)], ["6_1_1_1", "6_2_1_1"] * 2, strict=True):
        schema = etree.XMLSchema(file=str(SCHEMAS / "xsdfiles" / f"{name}.xsd"))
        assert schema.validate(as_of_2024(etree.fromstring(xml_of(one)))), schema.error_log
    assert texts(one, "DataVersionNumber") == ["2", "2"]


def test_a_clerk_writes_the_files_and_hears_what_is_left_out(operator, clerk):
    operator.terms.update(transformer_losses="add")
    values = {"company": operator.distribution_tariff.company_id, "start": "2025-10-26", "end": "2025-10-26"}
    values |= {"sender": OURS.lower(), "recipient": THEIRS, "reason": "CK0871"}
    assert "has 16 characters" in clerk.post(url("write"), values | {"sender": "19X"}).text
    page = clerk.post(url("write"), values)
    assert "the tariff prints no percentage" in page.text
    content = clerk.get(url("file", page.context["files"][0].pk)).content
    assert (b"CK1128" in content, b"CK1125" in content) == (True, False)
    assert clerk.get(url("write")).context["form"].initial["sender"] == OURS


@pytest.mark.parametrize(
    ("registers", "expected"),
    [
        ("day night", {"day": "1", "night": "2", "export_kwh": "7"}),
        (
            "day night export_day export_night",
            {"day": "1", "night": "2", "export_day": "3", "export_night": "4"},
        ),
        ("day night export_day raw_day raw_night", {"raw_day": "1", "raw_night": "2"}),
    ],
)
def test_a_prosumers_dials_go_to_the_registers_that_the_meter_has(issuer, registers, expected):
    meter = Meter.objects.create(point=make_contract(issuer, "G12").point, number="LU0001")
    for code in registers.split():
        meter.registers.create(code=code)
    imported(readings(O181=1, O182=2, O281=3, O282=4))
    assert {code: value for _, code, value in states()} == expected
