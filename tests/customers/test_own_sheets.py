"""Spreadsheets as an operator keeps them, whose columns the clerk matches."""

import io
from datetime import date

import pytest
from django.contrib.auth.models import Permission
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from openpyxl import Workbook

from taryfikator.billing.ledger.sheets import OpeningBalanceSheet
from taryfikator.common.acts.models import Act
from taryfikator.common.acts.undoing import undo_act
from taryfikator.common.jobs.running import run_here, without_workers
from taryfikator.common.tables.grid import Row
from taryfikator.common.tables.headings import Headings
from taryfikator.common.tables.models import ColumnMapping, TableUpload
from taryfikator.common.tables.suggesting import likely_headings, start_for
from taryfikator.customers.models import Contract, Customer, Reading
from taryfikator.customers.registers import code_meant
from taryfikator.customers.sheets.contracts import ContractSheet
from taryfikator.customers.sheets.customers import CustomerSheet
from taryfikator.customers.sheets.readings import ReadingSheet
from tests.factories import ppe
from tests.filling import OpenForm, text_of

TENANTS = f"""Wykaz najemców;;;;;;;;;;
Stan na 30.06.2025;;;;;;;;;;

Lp.;Nr ewid.;Najemca;Adres lokalu;Punkt poboru;Taryfa;Moc [kW];Nr fabr. licznika;Stan pocz. dzień;Stan pocz. noc;Uwagi
1;N1;Anna Żak;Polna 1/2, 90-001 Łódź;{ppe(1)};G11;4;L1;1 200,5;-;pies
2;N2;Jan Bąk;Polna 1/3, 90-001 Łódź;{ppe(2)};g12;5;L2;300;100;
;Razem lokale;;;;;9;;1500,5;100;
Sporządzono w biurze;;;;;;;;;;
"""
LACKING = {
    "copy_number": 1,
    "fixed_start": "1.07.2025",
    "fixed_distribution_tariff": "stoen",
    "fixed_cycle": "6m",
}
MONTHS = """Odczyty 2025
Licznik;Lipiec;;Sierpień;
;T1;T2;T1;T2
L1;1300;;1400;
L2;350;120;390;150
;1650;120;1790;150
"""
MATCH, CONFIRM = "Read it this way", "Confirm the import"


@pytest.fixture(autouse=True)
def _autumn(set_today):
    set_today("2025-11-05")


def upload(clerk, model, content):
    file = SimpleUploadedFile("plik", content.encode("cp1250") if isinstance(content, str) else content)
    return clerk.post(reverse(f"admin:customers_{model}_import"), {"import_file": file})


def press(clerk, page, button, **typed):
    return OpenForm(clerk, "/", button, response=page).send(follow=True, **typed)


def imported(clerk, model, content, **answers):
    return press(clerk, press(clerk, upload(clerk, model, content), MATCH, **answers), CONFIRM)


def states(since="2025-07-01"):
    readings = Reading.objects.filter(date__gte=since).order_by("date", "register")
    return [f"{one.date:%d.%m} {one.register.meter} {one.register.code} {one.value}" for one in readings]


@pytest.fixture
def tenants(issuer, clerk):
    imported(clerk, "contract", TENANTS, **LACKING)


def test_one_sheet_brings_customer_point_contract_meter_and_first_reading(issuer, clerk):
    preview = press(clerk, upload(clerk, "contract", TENANTS), MATCH, **LACKING)
    assert "New: 2." in text_of(preview)
    assert "are left out: Lp., Uwagi" in text_of(preview)
    assert "totals or notes, and are left out: 7, 8" in text_of(preview)
    assert not Customer.objects.exists()

    press(clerk, preview, CONFIRM)

    contract = Contract.objects.get(number="N2")
    terms, customer = contract.terms.get(), contract.customer
    assert (customer.number, customer.name, customer.address) == ("N2", "Jan Bąk", "Polna 1/3, 90-001 Łódź")
    assert (contract.point.code, contract.point.city, contract.start) == (ppe(2), "Łódź", date(2025, 7, 1))
    assert (contract.distribution_tariff.slug, terms.group, terms.power_kw, terms.cycle) == (
        "stoen",
        "G12",
        5,
        "6m",
    )
    assert states("2025-01-01") == ["30.06 L1 all_day 1200.5", "30.06 L2 day 300", "30.06 L2 night 100"]
    assert not TableUpload.objects.exists()


def test_such_a_sheet_changes_nothing_the_second_time_and_is_undone_whole(tenants, clerk):
    again = press(clerk, upload(clerk, "contract", TENANTS), MATCH, fixed_start="01.07.2025")
    assert "New: 0. Changed: 0. Unchanged: 2." in again.text

    undo_act(act=Act.objects.get())

    assert not any(model.objects.exists() for model in (Customer, Contract, Reading))


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        ({"fixed_start": ""}, "give one value, for: First day"),
        ({"fixed_start": "31.06.2025"}, "is not a date"),
        ({"meaning_0": "meter"}, "“Lp.” is already chosen"),
        ({"kind_9": "1"}, "Say how it differs from “Stan pocz. dzień”"),
    ],
)
def test_answers_that_cannot_be_right_are_asked_again(issuer, clerk, answers, words):
    page = press(clerk, upload(clerk, "contract", TENANTS), MATCH, **LACKING | answers)

    assert words in text_of(page)
    assert not ColumnMapping.objects.exists()


def test_an_import_that_changes_nothing_counts_no_ready_contracts(tenants, clerk):
    again = press(clerk, upload(clerk, "contract", TENANTS), MATCH, fixed_start="01.07.2025")

    assert "Contracts that are ready" not in text_of(press(clerk, again, CONFIRM))


def test_short_names_of_other_registers_add_them_to_the_meter(tenants, clerk):
    rows = "L1;moc max;3\nL1;Mocowa;40\nL1;bierna ind.;50\nL1;bierna poj.;6"

    imported(clerk, "reading", f"Licznik;Strefa;Lipiec 2025\n{rows}")

    assert sorted(states()) == [
        "31.07 L1 capacitive_kvarh 6",
        "31.07 L1 capacity_kwh 40",
        "31.07 L1 inductive_kvarh 50",
        "31.07 L1 max_kw 3",
    ]


def test_a_fault_that_spoils_all_of_a_rows_readings_is_told_once(tenants, clerk):
    page = upload(clerk, "reading", "Licznik;Strefa;Lipiec 2025;Sierpień 2025\nL1;noc;1300;1400")

    preview = text_of(press(clerk, page, MATCH))

    assert "Rows with errors: 1." in preview
    assert preview.count("has no register") == 1


def test_two_names_for_one_customer_are_refused(issuer, clerk):
    page = upload(clerk, "contract", TENANTS.replace(";N2;", ";N1;"))

    assert "Row 5 gives other values" in press(clerk, page, MATCH, **LACKING | {"copy_number": 0}).text


def test_a_role_without_customers_cannot_add_them_with_contracts(issuer, client, django_user_model):
    user = django_user_model.objects.create_user("contracts", is_staff=True)
    user.user_permissions.set(Permission.objects.filter(codename__in=["add_contract", "change_contract"]))
    client.force_login(user)
    client.cookies["django_language"] = "en"

    assert (
        "Your role may not import"
        in press(client, upload(client, "contract", TENANTS), MATCH, **LACKING).text
    )


def test_readings_by_meter_with_a_column_for_each_month_and_zone(tenants, clerk):
    imported(clerk, "reading", MONTHS)

    assert states() == [
        *("31.07 L1 all_day 1300", "31.07 L2 day 350", "31.07 L2 night 120"),
        *("31.08 L1 all_day 1400", "31.08 L2 day 390", "31.08 L2 night 150"),
    ]


def test_next_months_file_needs_no_matching_and_gets_its_own_date(tenants, clerk):
    imported(clerk, "reading", "Nr fabryczny;Stan 31.07.2025\nL1;1300")

    press(clerk, upload(clerk, "reading", "Nr fabryczny;Stan 31.08.2025\nL1;1400"), CONFIRM)

    assert states() == ["31.07 L1 all_day 1300", "31.08 L1 all_day 1400"]


@pytest.mark.parametrize("field", ["fixed_date", "day_1"])
def test_a_typed_date_is_never_used_again(tenants, clerk, field):
    imported(
        clerk,
        "reading",
        "Urządzenie;Ile\nL1;1300",
        meaning_0="meter",
        meaning_1="value",
        **{field: "31.07.2025"},
    )

    page = upload(clerk, "reading", "Urządzenie;Ile\nL1;1400")
    assert "Give its date" in press(clerk, page, MATCH).text
    press(clerk, press(clerk, page, MATCH, **{field: "31.08.2025"}), CONFIRM)

    assert states() == ["31.07 L1 all_day 1300", "31.08 L1 all_day 1400"]


def test_a_match_is_changed_and_forgotten_and_an_old_preview_cannot_confirm_it(tenants, clerk):
    first = press(clerk, upload(clerk, "reading", MONTHS), MATCH)
    second = press(clerk, first, MATCH, meaning_3="", meaning_4="")
    assert "nothing was stored" in press(clerk, first, CONFIRM).text
    assert "New: 3." in second.text
    assert "New: 3." in upload(clerk, "reading", MONTHS).text

    press(clerk, clerk.get(reverse("admin:customers_reading_import")), "Forget this match")

    assert "confirm_form" not in upload(clerk, "reading", MONTHS).context
    assert states() == []


@pytest.mark.parametrize(
    ("row", "words"),
    [("L9;5", "no point has meter L9"), ("L2;500", "which zone of meter L2"), ("L1;dużo", "is not a number")],
)
def test_a_reading_that_fits_no_register_names_its_row(tenants, clerk, row, words):
    page = upload(clerk, "reading", f"Licznik;Stan 07.2025\n{row}")
    preview = press(clerk, page, MATCH, meaning_1="value", day_1="31.07.2025")

    assert words in text_of(preview)
    assert [one["number"] for one in preview.context["rows"]] == [2]


def test_the_table_is_found_among_a_workbooks_sheets_under_dates(tenants, clerk):
    book, saved = Workbook(), io.BytesIO()
    for row in (["Kto", "Telefon", "Pokój", "Piętro"], ["Dozorca", 600100200, 1, 2]):
        book.active.append(row)
    sheet = book.create_sheet()
    for row in (["Nr licznika", date(2025, 8, 31), date(2025, 7, 31)], ["L1", 1400, 1300.5]):
        sheet.append(row)
    book.save(saved)

    imported(clerk, "reading", saved.getvalue())

    assert states() == ["31.07 L1 all_day 1300.5", "31.08 L1 all_day 1400"]


def test_a_preview_passes_over_units_and_names_the_zones_in_words(tenants, clerk):
    page = upload(
        clerk, "reading", "Licznik;Cała doba 07.2025;Dzień 07.2025;Noc 07.2025\n;kWh;[kWh];kWh\nL2;;350;120"
    )

    preview = press(clerk, page, MATCH)

    assert [row["cells"][1] for row in preview.context["rows"]] == ["day zone", "night zone"]


def test_a_long_file_is_read_by_its_match_too(tenants, clerk, monkeypatch):
    monkeypatch.setattr("taryfikator.common.tables.admin.MOST_ROWS_WITHOUT_A_JOB", 1)
    with without_workers():
        url = press(clerk, upload(clerk, "reading", MONTHS), MATCH).request["PATH_INFO"]
        run_here(TableUpload.objects.get().job)
        assert "Match the columns" in clerk.get(url).text
        clerk.post(url)
        run_here(TableUpload.objects.get().job)

    assert len(states()) == 6


def test_a_new_match_sets_the_earlier_check_aside(tenants, clerk, monkeypatch):
    with without_workers(), monkeypatch.context() as as_long:
        as_long.setattr("taryfikator.common.tables.admin.MOST_ROWS_WITHOUT_A_JOB", 1)
        url = press(clerk, upload(clerk, "reading", MONTHS), MATCH).request["PATH_INFO"]
        run_here(TableUpload.objects.get().job)

    preview = press(clerk, clerk.get(url + "columns/"), MATCH, meaning_3="", meaning_4="")

    assert clerk.post(url).status_code == 404
    press(clerk, preview, CONFIRM)
    assert states() == ["31.07 L1 all_day 1300", "31.07 L2 day 350", "31.07 L2 night 120"]


@pytest.mark.parametrize(
    ("answers", "is_remarked_on"),
    [
        ({}, True),
        ({"fixed_billing_start": "1.07.2025"}, True),
        ({"fixed_start": "1.06.2025", "fixed_billing_start": "1.07.2025"}, True),
        ({"fixed_start": "1.07.2024", "fixed_billing_start": "1.07.2025"}, False),
        ({"fixed_previous_annual_kwh": ""}, False),
    ],
)
def test_an_earlier_yearly_use_beside_a_new_contract_is_remarked_on(issuer, clerk, answers, is_remarked_on):
    answers = LACKING | {"fixed_previous_annual_kwh": "3000"} | answers

    preview = text_of(press(clerk, upload(clerk, "contract", TENANTS), MATCH, **answers))

    assert "New: 2." in preview
    assert ("give its true first day" in preview) == is_remarked_on


@pytest.mark.parametrize(
    ("typed", "code"), [("T1", "morning_peak"), ("1.8.2", "afternoon_peak"), ("III", "off_peak")]
)
def test_zones_are_numbered_from_the_peaks(typed, code):
    assert code_meant(typed, ["off_peak", "afternoon_peak", "morning_peak"]) == code


@pytest.mark.parametrize(
    ("heading", "day"),
    [
        ("Stan na 31.07.2025 r.", "2025-07-31"),
        ("2025-02", "2025-02-28"),
        ("noc VII 2025", "2025-07-31"),
        ("lip-25", "2025-07-31"),
        ("15 września 2025", "2025-09-15"),
        ("Październik T1", "2024-10-31"),
        ("Stan 30.06", "2024-06-30"),
        ("1.8.1", None),
        ("Marka", None),
        ("31.02.2025", None),
    ],
)
def test_the_day_that_a_heading_names(heading, day):
    found = Headings(0, Row(2, [heading]), 1, [], [Row(1, ["Rok 2024"])]).day_at(0)

    assert (found and str(found)) == day


@pytest.mark.parametrize(
    ("sheet", "text", "meanings"),
    [
        (
            CustomerSheet,
            "Symbol kontrahenta;Kontrahent;NIP firmy;Tel.;Poczta el.\nK1;Sklep Ala;9999999999;600;a@example.com",
            "number name nip phone email",
        ),
        (
            ContractSheet,
            "Umowa nr;Klient;Kod odbiorcy;Obowiązuje od;Gr. tar.;Moc [MW];Adres nabywcy;Zużycie roczne\n"
            "U/1;Ala Kot;7;01.07.2025;C12a;0,01;Polna 1;2000",
            "number customer_name customer start group - customer_street previous_annual_kwh",
        ),
        (
            ReadingSheet,
            "Nr licznika;Stan licznika strefa I;Strefa II;Zużycie noc;Data spisania\n7;10;20;5;31.07.2025",
            "meter 1 2 - date",
        ),
        (
            ReadingSheet,
            f"Kod punktu;Całodobowa;Dzienna;Nocna;Poza szczytem;1.8.3\n{ppe(1)};11;12;13;14;15",
            "point all_day day night off_peak 3",
        ),
        (ReadingSheet, "Licznik;Stan dzień;Stan noc\nA;błąd;-\nB;10;-\nC;?;5", "meter 1 2"),
        (ContractSheet, "Nr umowy;Energia bierna;Klasa mocowa\nU/1;tak;K2", "number reactive capacity_class"),
        (OpeningBalanceSheet, "Najemca;Nr najemcy;Dług do zapłaty\nAla Kot;N1;7,20 zł", "- customer amount"),
    ],
)
def test_guesses(db, sheet, text, meanings):
    headings = likely_headings(sheet(), text.encode())[0]
    matching = start_for(sheet(), headings).matching

    found = {place: key for key, place in matching.places.items()}
    found |= {place: texts.get("zone", "?") for place, texts in matching.repeats}
    assert " ".join(found.get(place, "-") for place in range(len(headings.names))) == meanings
