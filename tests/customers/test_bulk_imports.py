"""A batch's usual rows are stored together, and must end as they would one by one."""

import random
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction

from taryfikator.common.acts.models import Act
from taryfikator.common.acts.recording import adding_to, start_import
from taryfikator.common.acts.undoing import undo_act
from taryfikator.common.jobs.running import run_here, without_workers
from taryfikator.common.tables import tasks
from taryfikator.customers.metering.bulk_readings import Row, store_plain_readings
from taryfikator.customers.models import Contract, Customer, MeterDataChange, QueuedReading, Reading
from taryfikator.customers.sheets.contracts import ContractSheet
from taryfikator.customers.sheets.customers import CustomerSheet
from taryfikator.customers.sheets.new_contracts import IN_ORDER
from taryfikator.customers.sheets.readings import ReadingSheet
from tests.factories import make_contract, make_customer, ppe, read

USUAL = {
    "customer_name": "Żaneta Łoś",
    "customer_nip": "",
    "customer_email": "",
    "street": "Polna 1, 90-001 Łódź",
    "start": "01.07.2025",
    "end": "",
    "billing_start": "",
    "group": "g11",
    "distribution_tariff": "stoen",
    "sales_tariff": "",
    "power_kw": "5",
    "connection_power_kw": "",
    "reading_day": "",
    "meter": "L",
    "multiplier": "",
    "reading": "10,5",
}
PLANNED = [
    {},
    {"customer": "K1", "customer_name": ""},
    {"customer": "stored", "customer_name": ""},
    {"customer_nip": "999-999-99-99", "customer_email": "a@example.com", "multiplier": "20"},
    {"group": "G12", "reading": "", "billing_start": "01.08.2025", "reading_day": "5"},
    {"meter": "", "reading": ""},
]
LEFT = [
    {"customer": "stored"},
    {"customer": "nobody", "customer_name": ""},
    {"customer_nip": "1"},
    {"street": ""},
    {"end": "30.06.2025"},
    {"billing_start": "30.06.2025"},
    {"distribution_tariff": ""},
    {"sales_tariff": "stoen"},
    {"group": "C11", "power_kw": "41"},
    {"connection_power_kw": "4"},
    {"reading_day": "29"},
    {"reading_day": "1,5"},
    {"multiplier": "0"},
    {"group": "G12"},
    {"meter": ""},
    {"reading": "-1"},
    {"point": ppe(900)},
    {"point": ppe(900)},
]


def contracts_file(changes):
    rows = [
        {"number": f"N{serial}", "customer": f"K{serial}", "point": ppe(500 + serial)} | USUAL | changed
        for serial, changed in enumerate(changes, 1)
    ]
    return "\n".join(";".join(cells) for cells in (rows[0], *(row.values() for row in rows))).encode()


def described(row):
    """Its values, with other rows by their names, since ids differ between the two ways."""
    fields = [field for field in row._meta.concrete_fields if not field.primary_key]
    kept = [field.attname for field in fields if field.editable]
    history = [
        (one.history_type, [name for name in kept if getattr(one, name) != getattr(row, name)])
        for one in (row.history.all() if hasattr(row, "history") else ())
    ]
    return str([*(str(getattr(row, field.name)) for field in fields), history])


def both_ways(sheet, content):
    """Checks that they agree, also in what undoing leaves. Gives the rows that the batch's plan left."""

    def stored():
        models = (*IN_ORDER, QueuedReading)
        changes = sorted(MeterDataChange.objects.values_list("point", "start", "end"))
        return [sorted(map(described, model.objects.all())) for model in models], changes

    def after(take):
        records = sheet().read(content).records
        with transaction.atomic():
            with adding_to(act := start_import("file", "")):
                take(sheet(), records)
            results = [[(one.outcome, one.errors, one.remark) for one in records], stored()]
            undo_act(act=act)
            results.append([model.objects.count() for model in IN_ORDER])
            transaction.set_rollback(True)
        return results

    assert after(sheet.take_all) == after(lambda one, records: list(map(one.take, records)))
    return [record.row for record in sheet().take_usual(sheet().read(content).records, dry_run=True)]


def test_contracts(issuer):
    make_customer(number="stored")

    left = both_ways(ContractSheet, contracts_file(PLANNED + LEFT))

    assert left == [2 + len(PLANNED) + place for place in range(len(LEFT))]


def test_a_new_customer_has_the_address_of_the_first_row_though_that_goes_alone(issuer):
    first = {"customer": "K1", "point": ppe(900)}
    sale = first | {"distribution_tariff": "", "sales_tariff": "stoen"}

    left = both_ways(
        ContractSheet, contracts_file([first, sale, {"customer": "K1", "street": "Inna 2, 90-001 Łódź"}])
    )

    assert left == [2, 3, 4]


def test_customers(issuer):
    make_customer(number="stored")
    rows = ["K1;Ala;Polna 1;90001;Łódź;", "K2;Ola;Polna 2, 90-001 Łódź;;;2270803624"]
    rows += ["stored;Ela;Polna 1;90001;Łódź;", "K3;Ula;Polna 1;;;", "K4;Iza;Polna 1;90001;Łódź;1"]

    assert both_ways(
        CustomerSheet, "\n".join(["number;name;street;postcode;city;pesel", *rows]).encode()
    ) == [4, 5, 6]


def test_readings(issuer):
    """Each meter has used 400 kWh a month by day, so up to 2,000 kWh in July is beyond doubt."""
    cases = [
        ["31.07.2025;T1;2800", "31.07.2025;T2;60"],
        ["31.07.2025;day;900", "31.07.2025;night;60", "31.08.2025;day;1000", "31.08.2025;night;70"],
        ["31.05.2025;day;400", "30.06.2025;day;800"],
        ["31.07.2025;day;2900", "31.07.2025;night;60"],
        ["31.07.2025;day;900", "31.07.2025;night;60", "31.08.2025;day;899", "31.08.2025;night;70"],
        ["30.06.2025;day;801"],
    ]
    lines = ["point;date;zone;value"]
    for rows in cases:
        contract = read(make_contract(issuer, "G12"), "2025-05-31", day=400, night=40)
        point = read(contract, "2025-06-30", day=800, night=50).point
        lines += [f"{point.code};{row}" for row in rows]

    assert both_ways(ReadingSheet, "\n".join(lines).encode()) == list(range(10, 17))


def test_seeded_readings(issuer):
    """Usual steps mixed with jumps, steps back, missing zones, repeats, and days that may have been billed."""
    chance, lines = random.Random(11), ["point;date;zone;value;method"]
    for _meter in range(12):
        contract = read(make_contract(issuer, "G12"), "2025-04-30", day=400, night=400)
        code = read(contract, "2025-06-30", day=800, night=800).point.code
        days = chance.choices(["31.05 31.07", "30.06 31.07", "31.07", "31.07 31.08"], [1, 2, 3, 3])[0]
        states = {"day": 800, "night": 800}
        for day in days.split():
            for zone in chance.sample(list(states), chance.choices([2, 1], [9, 1])[0]):
                step = {"31.05": -200, "30.06": 0}.get(
                    day, chance.choices([150, 600, 5000, -1], [9, 5, 1, 1])[0]
                )
                states[zone] += step
                lines.append(f"{code};{day}.2025;{zone};{states[zone]};{chance.choice(['', 'physical'])}")

    left = both_ways(ReadingSheet, "\n".join(lines).encode())

    assert 0 < len(left) < len(lines) - 1


def test_plain_readings_are_stored_without_a_sheet(issuer):
    sound, lower = (
        read(make_contract(issuer, "G11"), "2025-06-30", all_day=one).point.code for one in (5, 9)
    )
    rows = [Row(date(2025, 7, 31), "all_day", Decimal(7), "remote", None)]

    assert store_plain_readings({sound: rows, lower: rows}) == {sound}
    assert Reading.history.get(date="2025-07-31").method == "remote"


@pytest.fixture
def checked(issuer, admin_user, monkeypatch):
    """Checks a file as a job, two rows to a batch and one slow row to a transaction."""
    monkeypatch.setattr(tasks, "BATCH", 2)
    monkeypatch.setattr(tasks, "SECONDS_HELD", 0)

    def check(changes):
        file = SimpleUploadedFile("plik.csv", contracts_file(changes))
        upload = tasks.check_table(sheet=ContractSheet, file=file, user=admin_user, page_of=str)
        run_here(upload.job)
        upload.refresh_from_db()
        return upload

    with without_workers():
        yield check


def test_a_check_knows_the_customers_and_points_of_earlier_batches(checked):
    later = {"customer": "K1", "customer_name": ""}

    findings = checked(
        [{}, {}, later, later | {"customer_email": "a@example.com"}, {"point": ppe(501)}]
    ).findings

    assert findings["counts"] == {"new": 4, "invalid": 1}
    assert (findings["rows"][0]["number"], Customer.objects.count()) == (6, 0)


def test_storing_goes_on_between_a_batchs_usual_rows_and_its_others(checked, admin_user, monkeypatch):
    make_customer(number="stored")
    upload = checked([{"customer": "stored"}, {}, {}, {"customer": "stored"}, {}])
    tasks.store_table(upload_id=upload.pk, user=admin_user)
    upload.refresh_from_db()

    def die(*_):
        raise OSError

    with monkeypatch.context() as dying:
        dying.setattr(ContractSheet, "take", die)
        run_here(upload.job)
    assert [one.number for one in Contract.objects.all()] == ["N2"]
    run_here(upload.job)

    upload.refresh_from_db()
    assert (upload.findings["counts"], upload.pending, upload.is_idle) == ({"new": 5}, [], True)
    assert (Act.objects.get().parts.count(), Reading.history.filter(history_user=admin_user).count()) == (
        5,
        5,
    )
