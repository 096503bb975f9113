import csv
import io
import re
from collections import Counter
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cache
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command
from django.db import connection as database
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone
from lxml import etree
from openpyxl import load_workbook

from taryfikator.billing.by_hand.writing import WrittenLine, correct_outside_invoice, write_invoice
from taryfikator.billing.connections import steps
from taryfikator.billing.corrections.drafting import correct_one_off
from taryfikator.billing.documents.models import OutsideInvoice
from taryfikator.billing.ksef.models import KsefAccount, KsefOutage, KsefSubmission
from taryfikator.billing.ksef.queue.imported_numbers import import_number
from taryfikator.billing.ledger.entries import record_opening_balance, reverse_entry, write_off
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.billing.reports import sales, tax_offices
from taryfikator.billing.reports.capacity import lump_sum_points
from taryfikator.billing.reports.journal import BY_ENTRY, journal, postings
from taryfikator.billing.reports.jpk import write_jpk
from taryfikator.billing.reports.models import AccountingSettings
from taryfikator.common.periods import WARSAW, Period, month_of
from taryfikator.tariffs.models import Company
from tests.billing.ksef.invoicing import SUBJECT, bill_of, business, issued, item, ksef_number, sell
from tests.billing.test_connections import apply, signed
from tests.factories import (
    bill,
    correct,
    day,
    household,
    issue,
    make_contract,
    make_customer,
    make_issuer,
    read,
)
from tests.paying import imported, mt940, pay
from tests.prosumers import prosumer, publish_months, read_months

SCHEMAS = Path(__file__).resolve().parents[3] / "shared/jpk"
ON = "2026-11-05"


def month(text):
    return month_of(day(f"{text}-01"))


@cache
def schema():
    return etree.XMLSchema(file=str(SCHEMAS / "jpk_v7m.xsd"))


def rows_in(content):
    """Found valid, wherever the ministry's schema lies beside the checkout."""
    root = etree.fromstring(content)
    if SCHEMAS.is_dir():
        schema().assertValid(root)
    rows = [{etree.QName(one).localname: one.text for one in row} for row in root.iter("{*}SprzedazWiersz")]
    vat = sum(Decimal(row.get(name, 0)) for row in rows for name in ("K_16", "K_18", "K_20"))
    assert [Decimal(one.text) for one in root.find(".//{*}SprzedazCtrl")] == [len(rows), vat]
    return {row["DowodSprzedazy"]: row for row in rows}


def jpk(issuer, of="2026-11"):
    return rows_in(write_jpk(issuer, month(of), now=timezone.now()))


def amounts(row):
    return {name: value for name, value in row.items() if name.startswith("K_")}


def marks(issuer, of="2026-11"):
    found = [
        row.get("NrKSeF") or next(name for name in ("OFF", "BFK", "DI") if name in row)
        for row in jpk(issuer, of).values()
    ]
    assert found == [row[-1] for row in sales.vat_register(issuer, month(of)).rows]
    return found


def test_the_jpk_holds_the_months_sales_and_equals_the_register(issuer):
    october = sell(issuer, on="2026-10-31")
    sell(issuer, item("9", None), on=ON)
    exempt = item("40", 0)._replace(exemption="art. 43 ust. 1 pkt 36")
    lines = (item("100"), item("50", 8), item("10", 5), item("7", 0), exempt, item("3", None))
    mixed = sell(issuer, *lines, customer=business(name="<A> & Syn"), on=ON)
    greek = sell(issuer, customer=business(nip="", country="GR", tax_id="EL094259216"), on=ON)
    person = sell(issuer, item("123", gross=True), customer=make_customer(), on="2026-11-30")
    correction = issued(correct_one_off(original=october, reason=SUBJECT), ON)
    sell(issuer, item("9", None), kind="debit_note", on=ON)
    sell(issuer, on="2026-12-01")

    rows = jpk(issuer)

    assert {number: amounts(row) for number, row in rows.items()} == {
        mixed.number: {"K_10": "40.00", "K_13": "7.00", "K_15": "10.00", "K_16": "0.50"}
        | {"K_17": "50.00", "K_18": "4.00", "K_19": "100.00", "K_20": "23.00"},
        greek.number: {"K_19": "100.00", "K_20": "23.00"},
        person.number: {"K_19": "100.00", "K_20": "23.00"},
        correction.number: {"K_19": "-100.00", "K_20": "-23.00"},
    }
    assert [
        (row.get("KodKrajuNadaniaTIN"), row["NrKontrahenta"])
        for row in (rows[greek.number], rows[person.number])
    ] == [("EL", "094259216"), (None, "BRAK")]
    assert rows[mixed.number]["NazwaKontrahenta"] == "<A> & Syn"
    # By rate from 23% down, then exempt, outside VAT and gross.
    totals = list(sales.vat_register(issuer, month("2026-11")).with_totals())[-1]
    assert totals[6:-2] == [200, 46, 50, 4, 10, Decimal("0.5"), 7, 0, 40, 12, Decimal("369.5")]


def test_each_row_has_its_ksef_number_or_one_mark(issuer):
    numbered = sell(issuer, on="2026-11-02")
    sell(issuer, on="2026-11-03")
    sell(issuer, on="2026-11-04")
    sell(issuer, customer=make_customer(), on="2026-11-04")
    import_number(invoice=numbered.number, number=ksef_number(1))
    for kind, first in (("maintenance", 3), ("failure", 4)):
        began = datetime(2026, 11, first, 8, tzinfo=WARSAW)
        KsefOutage.objects.create(kind=kind, began_at=began, ended_at=began + timedelta(hours=3))

    assert marks(issuer) == [ksef_number(1), "DI", "OFF", "BFK"]
    AccountingSettings.objects.create(company=issuer, ksef_duty_from=day("2027-01-01"))
    assert marks(issuer) == [ksef_number(1), "BFK", "BFK", "BFK"]


def test_a_failure_covers_only_its_own_hours():
    began = datetime(2026, 11, 4, 8, tzinfo=WARSAW)
    failure = KsefOutage(began_at=began, ended_at=began + timedelta(hours=3))

    held = [failure.holds_issue(began.date(), began + timedelta(hours=hours)) for hours in (-1, 1, 4)]

    assert held == [False, True, False]


@pytest.mark.parametrize(
    ("environment", "expected"), [("production", [ksef_number(1), "DI"]), ("test", ["DI", "BFK"])]
)
def test_only_production_counts_for_the_marks(issuer, environment, expected):
    KsefAccount.objects.create(
        company=issuer, enabled=True, environment=environment, since=day("2026-02-01"), consumers=True
    )
    accepted = sell(issuer, on=ON)
    sell(issuer, customer=make_customer(), on=ON)
    KsefSubmission.objects.filter(document=accepted).update(state="accepted", number=ksef_number(1))

    assert marks(issuer) == expected


def test_an_advance_and_a_connection_go_by_their_own_days_and_energy_by_its_invoice(issuer):
    connection, today = (
        signed(apply(issuer, 500, network="medium", outlay=Decimal(200_000))),
        day("2026-04-03"),
    )
    pay(issuer, connection.customer, "1230", on="2026-02-27")
    advance = issued(
        steps.take_advance(connection=connection, gross=Decimal(1230), day=today, today=today), "2026-03-03"
    )
    built = steps.finish_building(
        connection=connection, day=day("2026-03-30"), today=today, actual_outlay=Decimal(8000)
    )
    final = issued(built, today)
    household(issuer)
    [energy] = bill(on="2026-04-04")

    february, march, april = (jpk(issuer, f"2026-0{number}") for number in (2, 3, 4))

    assert [list(one) for one in (february, march, april)] == [
        [advance.number],
        [final.number],
        [energy.number],
    ]
    row = february[advance.number]
    assert (row["DataWystawienia"], row["DataSprzedazy"], row["K_20"]) == (
        "2026-03-03",
        "2026-02-27",
        "230.00",
    )
    # A quarter of the outlay, less the advance.
    assert march[final.number]["K_19"] == "1000.00"
    register = sales.vat_register(issuer, month("2026-03"))
    assert [row[-2] for row in register.rows] == [day("2026-03-30")]
    assert f"{advance.number} (02.2026)" in register.notices[-1]
    assert balances(issuer, Period(day("2026-03-01"), today)) == {
        "201": 2460,
        "221": -460,
        "845": 0,
        "705": -2000,
    }


def export(command, file, *options):
    warnings = io.StringIO()
    call_command(command, str(file), "--language=en", *options, stdout=io.StringIO(), stderr=warnings)
    return warnings.getvalue()


def test_the_command_and_the_buttons_write_the_same_file(issuer, clerk, tmp_path):
    invoice, file = sell(issuer, on=ON), tmp_path / "jpk.xml"
    warnings = export("export_jpk", file, "--month=2026-11")
    assert "The tax office is not set" in warnings and f"yet: {invoice.number}." in warnings
    assert list(rows_in(file.read_bytes())) == [invoice.number]

    add = reverse("admin:billing_accountingsettings_add")
    values = {field.name: field.initial for field in clerk.get(add).context["adminform"].form}
    values |= {"company": issuer.pk}
    assert "No tax office has this code" in clerk.post(add, values | {"tax_office": "3024"}).text
    clerk.post(add, values | {"tax_office": "0202"})
    Company.objects.update(email="biuro@example.com")

    assert "tax office" not in export("export_jpk", file, "--month=2026-11")
    files = [
        file.read_bytes(),
        clerk.get("/admin/billing/report/jpk/", {"month": "2026-11", "jpk": ""}).content,
        clerk.get(
            "/admin/billing/report/vat/", {"since": "2026-11-01", "until": "2026-11-30", "jpk": ""}
        ).content,
    ]
    assert len({re.sub(rb"\d\d:\d\d:\d\dZ", b"", one) for one in files}) == 1
    assert b"<KodUrzedu>0202<" in files[0] and b"biuro@example.com" in files[0]
    part = {"since": "2026-11-02", "until": "2026-11-30", "jpk": ""}
    assert "one whole calendar month" in clerk.get("/admin/billing/report/vat/", part).text


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("jpk.xml", ["--month=2026-11"], "Choose one with --company: "),
        ("jpk.xml", ["--month=2026-11", "--company=nikt"], "No company with the code"),
        ("jpk.xml", ["--month=2026-13", "--company=druga"], "is not a month"),
        ("jpk.xml", ["--month=2026-01", "--company=druga"], "from February 2026"),
        ("no/jpk.xml", ["--month=2026-11", "--company=druga"], "Cannot write to"),
    ],
)
def test_the_command_refuses_what_it_cannot_write(issuer, tmp_path, name, options, said):
    make_issuer("druga")

    with pytest.raises(CommandError, match=said):
        export("export_jpk", tmp_path / name, *options)

    assert not list(tmp_path.glob("jpk*"))


def test_a_company_with_no_sales_gets_an_empty_file(issuer, tmp_path):
    sell(issuer, on=ON)
    make_issuer("druga")

    export("export_jpk", tmp_path / "jpk.xml", "--month=2026-11", "--company=druga")

    assert rows_in((tmp_path / "jpk.xml").read_bytes()) == {}


@pytest.mark.skipif(not SCHEMAS.is_dir(), reason="needs the ministry's schema")
def test_the_tax_offices_are_the_schemas():
    listed = etree.parse(SCHEMAS / "KodyUrzedowSkarbowych.xsd").iter("{*}enumeration")

    assert {one.get("value") for one in listed} == tax_offices.CODES


def balances(issuer, days):
    """Debits less credits by account, having checked that each entry balances and that none is missing."""
    by_entry, owed = Counter(), {}
    for entry, purpose, amount in postings(issuer, days):
        by_entry[entry.pk] += amount
        if purpose == "receivables":
            owed[entry.pk] = amount
    assert not any(by_entry.values())
    assert owed == dict(
        LedgerEntry.objects.filter(issuer=issuer, booked_on__range=days).values_list("pk", "amount")
    )
    return {account: debit - credit for account, _, debit, credit in journal(issuer, days, True).rows}


def test_the_journal_posts_each_kind_of_entry(issuer):
    customer, august = household(issuer).customer, month("2025-08")
    [invoice] = bill(on="2025-08-04")
    on = day("2025-08-20")
    imported(mt940(("50.00", f"~20{invoice.number}")))
    reverse_entry(entry=pay(issuer, customer, "7"), reason="Pomyłka", today=on)
    pay(issuer, customer, "30")
    write_off(entry=invoice.ledger_entry, reason="Drobna kwota", today=on)
    record_opening_balance(customer=make_customer(), issuer=issuer, amount=Decimal(-5), day=on, due_on=on)
    for kind, amount in (("debit_note", "11"), ("interest_note", "2")):
        sell(issuer, item(amount, None), kind=kind, on=on)
    sell(issuer, on="2025-09-01")

    # Passed on: 0.70 + 0.60 + 2.86 + 0.02, of a net 69.02.
    assert {account: str(amount) for account, amount in balances(issuer, august).items()} == {
        "131": "50.00",
        "139": "30.00",
        "201": "8.00",
        "221": "-15.87",
        "299": "5.00",
        "702": "-64.84",
        "703": "-4.18",
        "751": "-2.00",
        "761": "-11.00",
        "765": "4.89",
    }


def test_every_kind_of_entry_has_an_account():
    assert set(LedgerEntry.Kind.values) - set(BY_ENTRY) == {"document", "reversal"}


def test_a_forecast_waits_among_the_prepayments_until_it_is_settled(issuer):
    contract = make_contract(issuer, cycle="6m", contract={"forecasts": True})
    contract.expected_uses.create(valid_from=contract.start, annual_kwh=1825)
    read(contract, "2025-06-30", all_day=0)
    bill(on="2025-08-04")
    read(contract, "2025-12-31", all_day=900)
    bill("2025-12-31", on="2026-01-05")

    august, whole = balances(issuer, month("2025-08")), balances(issuer, Period(day("2025-08-01"), day(ON)))

    assert august == {"201": Decimal("67.45"), "221": Decimal("-12.61"), "845": Decimal("-54.84")}
    # Distribution without the levies: 900 × (0.2233 + 0.0321) + 6 × (10.88 + 0.48).
    assert (whole["845"], whole["702"]) == (0, Decimal("-298.02"))


def test_gross_prices_leave_no_grosz_over(issuer):
    # Each part alone is 0.08 net, but the whole is 0.33.
    codes = ("energy", "capacity", "service", "excise")
    sell(issuer, *(item("0.10", gross=True)._replace(code=code) for code in codes), on=ON)

    found = balances(issuer, month("2026-11"))
    assert (found["201"], found["221"], sum(found.values())) == (Decimal("0.40"), Decimal("-0.07"), 0)


def test_the_journals_files_have_the_companys_accounts_and_text_stays_text(issuer, clerk, tmp_path):
    AccountingSettings.objects.create(company=issuer, receivables="200-{customer}", other_sales="730-1")
    sell(issuer, item("-1000.50"), customer=business(name='=1+1;"Żak"'), on=ON)

    content = clerk.get("/admin/billing/report/journal/", {"month": "2026-11", "csv": ""}).content
    for name in ("a.csv", "a.xlsx"):
        export("export_journal", tmp_path / name, "--month=2026-11")

    assert (tmp_path / "a.csv").read_bytes() == content
    _, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig")), delimiter=";")
    assert [(row[3], *row[5:7]) for row in rows] == [
        ("200-K0001", "0,00", "1230,62"),
        ("730-1", "1000,50", "0,00"),
        ("221", "230,12", "0,00"),
    ]
    assert (rows[0][0], rows[0][10]) == (ON, '\'=1+1;"Żak"')
    sheet = load_workbook(tmp_path / "a.xlsx").active
    assert (sheet["K2"].data_type, sheet["F5"].value, sheet["G5"].value) == ("s", 1230.62, 1230.62)


def excise(issuer, *months):
    return [[tuple(map(str, row)) for row in sales.excise(issuer, month(one)).rows] for one in months]


def test_excise_goes_by_the_payment_term_or_with_nothing_due_by_the_issue(issuer):
    contract = household(issuer, kwh=1500, group="C11", distribution=None, sale="srk")
    bill(on="2025-08-25")
    read(contract, "2025-07-31", all_day=2300)
    issue(correct(), on="2025-10-25")

    assert excise(issuer, "2025-08", "2025-09", "2025-10", "2025-11") == [
        [],
        [("5", "1.500", "7.50")],
        [("5", "-0.200", "-1.00")],
        [],
    ]


def test_lump_sum_points_are_counted_once_each_by_band(issuer):
    for kwh in (499, 500, 1200, 1201, 2800, 2801):
        household(issuer, kwh=kwh)
    bill()
    make_contract(issuer, "C11", power_kw=16, cycle="6m", contract={"previous_annual_kwh": 9000})
    make_contract(issuer, "C11", power_kw=17)
    make_contract(issuer, "C11", distribution=None, sale="srk")
    make_contract(issuer, start="2025-10-01")
    make_contract(issuer, start="2025-01-01", contract={"end": day("2025-06-30")})
    left = make_contract(issuer, contract={"end": day("2025-08-15"), "previous_annual_kwh": 100})
    make_contract(issuer, start="2025-08-16", contract={"point": left.point})

    table = lump_sum_points(issuer, day("2025-08-20"))

    assert ([row[1] for row in table.rows], table.notices) == ([1, 2, 2, 2, 1], [])
    # The tariff ended with 2025.
    assert lump_sum_points(issuer, day("2026-01-01")).notices[0].endswith(": 10.")


def test_a_point_counts_under_the_tariffs_of_its_last_day(issuer):
    distribution = make_contract(issuer).distribution_tariff
    joined = make_contract(issuer, "C11", distribution=None, sale="srk", power_kw=10)
    joined.tariff_changes.create(valid_from=day("2025-10-01"), distribution_tariff=distribution)

    counts = [
        list(lump_sum_points(issuer, day(on)).with_totals())[-1][1] for on in ("2025-09-30", "2025-10-01")
    ]

    assert counts == [1, 2]


def test_written_invoices_and_corrections_of_another_systems_are_filed(issuer):
    parties = {"issuer": issuer, "customer": business(), "days": month("2026-11")}
    lease = WrittenLine("Najem", Decimal(500), "exempt", exemption="art. 43 ust. 1 pkt 36")
    written = issued(write_invoice(**parties, lines=[lease]), ON)
    change = {"was": [WrittenLine("Energia", Decimal(300))], "lines": [WrittenLine("Energia", Decimal(200))]}
    old = OutsideInvoice("E/7/2026", day("2026-05-04"))
    correction = issued(
        correct_outside_invoice(**parties, **change, invoice=old, reason="Odczyt", today=day(ON)), ON
    )

    assert {number: amounts(row) for number, row in jpk(issuer).items()} == {
        written.number: {"K_10": "500.00"},
        correction.number: {"K_19": "-100.00", "K_20": "-23.00"},
    }
    assert {row[5] for row in sales.vat_register(issuer, month("2026-11")).rows} == {None, "E/7/2026"}
    assert balances(issuer, month("2026-11")) == {"201": 377, "221": 23, "705": -400}


def test_a_corrective_note_that_carries_vat_is_another_document(issuer):
    note = sell(issuer, item("100", None), kind="debit_note", on=ON)
    taxed = issued(correct_one_off(original=note, reason=SUBJECT, bill=bill_of(item("100"))), ON)

    [row] = jpk(issuer).values()

    assert (row["DowodSprzedazy"], row["DI"], amounts(row)) == (
        taxed.number,
        "1",
        {"K_19": "100.00", "K_20": "23.00"},
    )
    assert balances(issuer, month("2026-11")) == {"201": 123, "221": -23, "761": -100}


def test_a_deposit_pays_after_vat_from_its_own_account(issuer):
    read_months(prosumer(issuer), all_day=[100], export_kwh=[1000])
    publish_months(200)
    bill("2025-06-30", on=ON)

    [row], found = jpk(issuer).values(), balances(issuer, month("2026-11"))

    # 100 kWh at 0.50 are 61.50 with VAT, of a bill of 115.62.
    assert amounts(row) == {"K_19": "94.00", "K_20": "21.62"}
    assert [str(found[account]) for account in ("201", "249", "701")] == ["54.12", "61.50", "-50.00"]


def test_excise_counts_netted_energy_that_bears_it(issuer):
    read_months(
        prosumer(issuer, "net_metering", installed_kw=5, excise_on_netted=True),
        all_day=[1000],
        export_kwh=[500],
        raw_all_day=[1100],
    )
    bill("2025-06-30", on="2025-07-04")

    # 600 kWh are sold, the store covers 400, and 100 were netted within their hours.
    assert excise(issuer, "2025-07") == [[("5", "1.100", "5.50")]]
    assert balances(issuer, month("2025-07"))["704"] == Decimal("-2.50")


def test_excise_as_a_line_of_its_own_is_counted_once(issuer):
    contract = household(issuer, kwh=1500, group="C11", distribution=None, sale="srk")
    contract.agreed_prices.create(valid_from=contract.start, excise_added=True, discount_percent=10)
    bill(on="2025-08-25")
    read(contract, "2025-07-31", all_day=2700)
    issue(correct(), on="2025-10-25")

    assert excise(issuer, "2025-09", "2025-10", "2025-11") == [
        [("5", "1.500", "7.50")],
        [],
        [("5", "0.200", "1.00")],
    ]
    assert balances(issuer, month("2025-08"))["704"] == Decimal("-7.50")


def test_no_file_asks_the_database_for_each_row(issuer):
    def queries(on):
        with CaptureQueriesContext(database) as asked:
            jpk(issuer, on)
            journal(issuer, month(on)).as_csv()
            lump_sum_points(issuer, day("2025-07-01"))
        return len(asked)

    counts = []
    for households, on in ((1, "2026-10"), (3, "2026-11")):
        for _ in range(households):
            household(issuer)
        for invoice in bill(on=f"{on}-05"):
            pay(issuer, invoice.customer, "10", on=f"{on}-06")
        counts.append(queries(on))

    assert counts[0] == counts[1]


@pytest.mark.parametrize(("language", "named"), [("pl", "Maj 2012"), ("en", "May 2012")])
def test_months_are_offered_in_the_pages_language(clerk, issuer, settings, language, named):
    clerk.cookies[settings.LANGUAGE_COOKIE_NAME] = language

    page = clerk.get("/admin/billing/report/journal/", {"month": "05.2012"})

    assert f'<option value="2012-05" selected>{named}<'.lower() in page.text.lower()
    assert clerk.get("/admin/billing/report/journal/", {"month": "x"}).context["form"].has_error("month")


@pytest.mark.parametrize("name", ["vat", "journal", "excise", "levies"])
def test_the_files_of_a_closing_are_of_the_last_month_and_named_after_it(issuer, clerk, set_today, name):
    set_today("2026-12-20")
    file = clerk.get(f"/admin/billing/report/{name}/", {"xlsx": ""})
    assert f"{name}_2026-11.xlsx" in file["Content-Disposition"]
