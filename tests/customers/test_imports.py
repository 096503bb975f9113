from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from taryfikator.customers.models import Contract, Customer, Reading
from taryfikator.customers.sheets.contracts import ContractSheet
from taryfikator.customers.sheets.customers import CustomerSheet
from taryfikator.customers.sheets.readings import ReadingSheet
from tests.factories import ppe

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
        (f"{ppe(1)};30.07.2025;nocna;-1", "Wskazanie"),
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
