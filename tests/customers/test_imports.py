from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction

from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import run_here, without_workers
from taryfikator.common.tables import finished
from taryfikator.common.tables.tasks import STORE
from taryfikator.customers.models import Contract, Customer, MeterDataChange, Reading
from taryfikator.customers.models.queue import QueuedReading
from taryfikator.customers.sheets.contracts import ContractSheet
from taryfikator.customers.sheets.customers import CustomerSheet
from taryfikator.customers.sheets.readings import ReadingSheet
from tests.factories import make_contract, ppe, read

CUSTOMERS = "Numer odbiorcy;Nazwa;NIP;Ulica;Kod pocztowy;Miasto\nK1;Żabka;999-999-99-99;Polna 1;90001;Łódź\n"
CONTRACTS = (
    "Numer umowy;Numer odbiorcy;PPE;Od;Grupa;Taryfa dystrybucyjna;Moc umowna, kW;Licznik;Mnożna\n"
    f"U1;K1;{ppe(1)};01.07.2025;c12B;stoen;12,5;L1;20\n"
)
READINGS = f"PPE;Data odczytu;Strefa;Wskazanie\n{ppe(1)};31.07.2025;dzienna;12 345,6\n{ppe(1)};31.07.2025;nocna;987\n"
SHEETS = {"customer": CustomerSheet, "contract": ContractSheet, "reading": ReadingSheet}


def outcomes(sheet, text):
    result = sheet().import_file(text.encode() if isinstance(text, str) else text)
    return [" ".join(map(str, row.record.errors)) or row.import_type for row in result.rows]


def upload(client, model, text):
    file = SimpleUploadedFile("file.csv", text.encode("cp1250"))
    return client.post(f"/admin/customers/{model}/import/", {"format": 0, "import_file": file})


@pytest.fixture
def tenant(issuer):
    assert outcomes(CustomerSheet, CUSTOMERS) + outcomes(ContractSheet, CONTRACTS) == ["new", "new"]
    return Contract.objects.get()


def test_a_contracts_row_makes_its_point_terms_and_meter(tenant):
    terms, meter = tenant.terms.get(), tenant.point.meters.get()

    assert (tenant.customer.kind, tenant.customer.nip, tenant.customer.postcode) == (
        "business",
        "9999999999",
        "90-001",
    )
    assert (terms.group, terms.power_kw, meter.multiplier) == ("C12b", Decimal("12.5"), 20)
    assert [register.code for register in meter.registers.all()] == ["day", "night"]


def test_the_preview_stores_nothing_and_confirming_stores_it_all(tenant, clerk):
    preview = upload(clerk, "reading", READINGS)
    assert "New: 2" in preview.text
    assert not Reading.objects.exists()

    confirmation = preview.context["confirm_form"].initial
    clerk.post("/admin/customers/reading/process_import/", confirmation)

    assert sorted(reading.value for reading in Reading.objects.all()) == [987, Decimal("12345.6")]
    assert (
        "already been imported"
        in clerk.post("/admin/customers/reading/process_import/", confirmation, follow=True).text
    )


def test_errors_are_shown_by_the_files_row_and_block_the_import(tenant, clerk):
    page = upload(clerk, "reading", f"{READINGS}\n{ppe(2)};31.07.2025;nocna;<b>5\n")

    assert [row["number"] for row in page.context["rows"]] == [5]
    assert "&lt;b&gt;5" in page.text
    assert "confirm_form" not in page.context


def test_an_unreadable_file_gets_its_reason(tenant, clerk):
    assert "lack: Zone, Reading" in upload(clerk, "reading", "PPE;Data\n1;2").text


def test_importing_twice_adds_nothing_and_a_changed_value_keeps_the_old(tenant):
    outcomes(ReadingSheet, READINGS)

    assert outcomes(ReadingSheet, READINGS.replace("987", "990")) == ["skip", "update"]
    assert [old.value for old in Reading.objects.get(register__code="night").history.all()] == [990, 987]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (f"{ppe(2)};31.07.2025;nocna;1", "no delivery point"),
        (f"{ppe(1)};30.07.2025;szczytowa;1", "no register “peak”"),
        (f"{ppe(1)};31.07.2025;nocna;1", "Row 3 gives other values"),
        (f"{ppe(1)};31.07.2099;nocna;1", "in the future"),
        (f"{ppe(1)};30.07.2025;nocna;-1", "does not fit the dial"),
    ],
)
def test_one_bad_reading_stores_none(tenant, row, words):
    assert words in outcomes(ReadingSheet, READINGS + row)[-1]
    assert not Reading.objects.exists()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("12,5", "41", "up to 40 kW"),
        ("c12B", "G99", "no group G99"),
        ("K1", "K2", "Not found"),
        ("U1", "U2", "U1"),
    ],
)
def test_a_contract_that_does_not_fit_is_refused(tenant, old, new, words):
    assert words in outcomes(ContractSheet, CONTRACTS.replace(old, new))[0]


@pytest.mark.parametrize("model", SHEETS)
def test_an_export_imports_again_unchanged(tenant, clerk, model):
    outcomes(ReadingSheet, READINGS)

    exported = clerk.get(f"/admin/customers/{model}/export/").content

    assert set(outcomes(SHEETS[model], exported)) == {"skip"}


@pytest.mark.parametrize("path", ["import/", "export/", "import/template/"])
def test_staff_without_permission_can_neither_import_nor_export(client, django_user_model, path):
    client.force_login(django_user_model.objects.create_user("nobody", is_staff=True))

    assert client.get(f"/admin/customers/customer/{path}").status_code == 403


@pytest.mark.parametrize("typed", ["lodz", "ŁÓDŹ", "zabka"])
def test_search_ignores_case_and_diacritics(tenant, clerk, typed):
    found = clerk.get("/admin/customers/customer/", {"q": typed}).context["cl"].result_list

    assert list(found) == [Customer.objects.get()]


def test_the_preview_counts_doubtful_rows_apart(tenant, clerk):
    outcomes(ReadingSheet, READINGS)

    page = upload(clerk, "reading", READINGS.replace("31.07", "31.08").replace("987", "900"))

    assert "New: 1. Changed: 0. Unchanged: 0. Doubtful: 1." in page.text
    assert "lower than the 987" in page.text


@pytest.fixture
def as_jobs(monkeypatch):
    """Uploads with jobs for anything over one row, in batches of one."""
    monkeypatch.setattr("taryfikator.common.tables.admin.MOST_ROWS_WITHOUT_A_JOB", 1)
    monkeypatch.setattr("taryfikator.common.tables.tasks.BATCH", 1)
    with without_workers():
        yield


def test_a_long_file_is_checked_by_one_job_and_stored_by_another(tenant, clerk, admin_user, as_jobs):
    url = upload(clerk, "reading", READINGS).url
    assert "data-progress" in clerk.get(url).text
    assert "passed its check" in clerk.post(url, follow=True).text
    job = run_here(Job.objects.get())

    assert (job.done, job.total, Reading.objects.count()) == (100, 100, 0)
    assert "New: 2" in clerk.get(url).text

    clerk.post(url)
    clerk.post(url)
    storing = Job.objects.exclude(pk=job.pk).get()
    STORE.work(storing, storing.chunks.get().items)  # A worker that died just before the end.
    run_here(storing)

    assert "New: 2. Changed: 0. Unchanged: 0." in clerk.get(url).text
    assert [one.history_user for one in Reading.history.all()] == [admin_user, admin_user]
    assert not QueuedReading.objects.exists()
    assert clerk.get(url.replace("reading", "customer")).status_code == 404


def test_a_long_file_with_a_bad_row_cannot_be_confirmed(tenant, clerk, as_jobs):
    url = upload(clerk, "reading", f"{READINGS}{ppe(1)};31.07.2025;nocna;1\n{ppe(1)};x;nocna;1").url
    run_here(Job.objects.get())

    page = clerk.post(url, follow=True)

    assert [row["number"] for row in page.context["rows"]] == [4, 5]
    assert "Row 3 gives other values" in page.text
    assert (Job.objects.count(), Reading.objects.count()) == (1, 0)


def test_a_changed_multiplier_is_recorded_for_the_days_read(tenant):
    outcomes(ReadingSheet, READINGS)
    outcomes(ContractSheet, CONTRACTS)
    assert not MeterDataChange.objects.exists()

    outcomes(ContractSheet, CONTRACTS.replace("L1;20", "L1;40"))

    assert str(MeterDataChange.objects.get().end) == "2025-07-31"


@pytest.mark.parametrize(
    ("column", "typed", "stored"),
    [
        ("nip", "PL 999-999-99-99", "9999999999"),
        ("nip", "9999999998", None),
        ("pesel", "2270803624", "02270803624"),
        ("pesel", "02270803629", None),
        ("regon", "12345675", "012345675"),
        ("regon", "012345676", None),
    ],
)
def test_identifiers_are_checked_and_get_their_zeros_back(db, column, typed, stored):
    [outcome] = outcomes(
        CustomerSheet, f"number;name;street;postcode;city;{column}\nK1;A;B 1;00-001;C;{typed}"
    )

    assert list(Customer.objects.values_list(column, flat=True)) == ([stored] if stored else [])
    assert stored or column.upper() in outcome


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("PL0037-12", "not a standard PPE"),
        ("590380100000000014", "not a valid PPE"),
        ("5,9E+17", "Excel has turned"),
    ],
)
def test_an_old_ppe_is_taken_with_a_warning_and_a_broken_one_is_not(tenant, clerk, code, words):
    page = upload(clerk, "contract", CONTRACTS.replace(ppe(1), code).replace("U1", "U2"))

    assert words in page.text
    assert ("confirm_form" in page.context) == code.startswith("PL")


def test_a_batch_ends_as_its_rows_would_one_by_one(issuer, django_assert_max_num_queries):
    rows = [
        ["31.07.2025;day;150", "31.07.2025;night;60"],
        ["31.07.2025;day;150", "31.07.2025;night;40"],
        ["31.07.2025;day;150"],
        ["30.06.2025;day;101", "30.06.2025;night;50"],
        ["15.06.2025;day;90", "15.06.2025;night;40"],
        ["31.07.2025;day;150", "31.08.2025;night;60"],
        ["31.07.2099;day;150", "31.07.2099;night;60"],
        ["31.07.2025;day;150", "31.07.2025;night;60", "31.07.2025;peak;1"],
    ]
    lines = ["point;date;zone;value"]
    for some in rows:
        point = read(make_contract(issuer, "G12"), "2025-06-30", day=100, night=50).point
        lines += [f"{point.code};{row}" for row in some]
    sheet = ReadingSheet()

    def after(take, lines):
        records = sheet.read("\n".join(lines).encode()).records
        with transaction.atomic():
            take(records)
            stored = [
                sorted(Reading.history.values_list("register", "date", "value", "method")),
                sorted(QueuedReading.objects.values_list("register", "date")),
                sorted(MeterDataChange.objects.values_list("point", "start", "end")),
            ]
            transaction.set_rollback(True)
        return [record.outcome for record in records], stored

    assert after(sheet.take_all, lines) == after(lambda records: list(map(sheet.take, records)), lines)
    with django_assert_max_num_queries(14):
        assert after(sheet.take_all, lines[:3])[0] == ["new", "new"]


def test_readings_stored_in_bulk_bear_the_clerks_name(tenant, clerk, admin_user, as_jobs, monkeypatch):
    monkeypatch.setattr("taryfikator.common.tables.tasks.BATCH", 200)
    url = upload(clerk, "reading", READINGS).url
    run_here(Job.objects.get())
    clerk.post(url)
    run_here(Job.objects.latest("pk"))

    assert [one.history_user for one in Reading.history.all()] == [admin_user, admin_user]


def test_a_higher_room_adds_to_a_finished_imports_page(tenant, clerk, monkeypatch):
    monkeypatch.setattr(finished, "_sections", [])
    finished.after_import(ReadingSheet)(lambda _, act: f"Saved {len(finished.ids_saved_by(act, Reading))}")
    confirmation = upload(clerk, "reading", READINGS).context["confirm_form"].initial

    assert "Saved 2" in clerk.post("/admin/customers/reading/process_import/", confirmation, follow=True).text
