"""Stoen 7.3 and 7.9–7.11, C11 at 10 kW: 73.30 fixed, 0.80 transitional and 3.12 subscription each month.

400 kWh add 97.72 variable, 12.84 quality, 1.40 OZE, 1.20 cogeneration and 2.86 capacity: 193.24 net, 237.69 gross.
"""

import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import load_workbook

from taryfikator.billing.documents.models import Basis, Document, Settlement
from taryfikator.billing.parallel.charges import DISTRIBUTION, grouped, guess_charge
from taryfikator.billing.parallel.models import Comparison, ParallelRun
from taryfikator.common.acts.undoing import undo_act
from taryfikator.common.errors import Refusal
from taryfikator.customers.models import Contract
from taryfikator.personal_data.anonymising import anonymise
from tests.factories import bill, day, draft, faults, issue, make_contract, make_customer, ppe, read

RUNS = "/admin/billing/parallelrun/"
CHARGES = {
    "Opł. stała": "73,30",
    "Opł. przejściowa": "0,80",
    "Abonament": "3,12",
    "Opł. zmienna": "97,72",
    "Opł. jakościowa": "12,84",
    "OZE": "1,40",
    "Kogeneracyjna": "1,20",
    "Opł. mocowa": "2,86",
}


@pytest.fixture
def office(clerk, issuer, set_today, django_capture_on_commit_callbacks):
    """Sends a form, lets its jobs run, and follows the answer."""
    set_today("2025-09-05")

    def send(url, data=None):
        with django_capture_on_commit_callbacks(execute=True):
            response = clerk.post(url, data or {})
        return clerk.get(response.url, follow=True) if response.status_code == 302 else response

    return send


def shop(issuer, *, ends=("2025-06-30", "2025-07-31"), **options):
    contract = make_contract(issuer, "C11", power_kw=10, **options)
    for on, state in zip(ends, (5000, 5400), strict=False):
        read(contract, on, all_day=state)
    return contract


def upload(office, *rows):
    file = SimpleUploadedFile("stary.csv", "\r\n".join(rows).encode("cp1250"))
    return office(f"{RUNS}start/", {"month": "2025-07-01", "file": file})


def answer(office, page, **changes):
    """Sends the page's form as it is offered."""
    form = page.context["form"]
    values = {name: form[name].value() for name in form.fields} | changes
    return office(page.request["PATH_INFO"], {name: one for name, one in values.items() if one is not None})


def compared(office, *rows, **columns):
    page = answer(office, upload(office, *rows), **columns)
    return answer(office, page) if "form" in page.context else page


def outcomes():
    return dict(ParallelRun.objects.latest("pk").comparisons.values_list("reference", "outcome"))


def by_rows(number, **changed):
    return [f"{number};{name};{amount}" for name, amount in (CHARGES | changed).items()]


def test_totals_are_compared_and_nothing_is_left_behind(office, issuer):
    for _ in range(4):
        shop(issuer)
    unread = shop(issuer, ends=["2025-06-30"])
    rows = ["U0001;237,69 zł", "u0002;237,70", "U0003;240,00", "U0005;237,69", "X/9;50,00", "Razem;1 003,08"]
    page = compared(office, "Sprzedaż za lipiec", "Nr umowy;Wartość brutto", *rows)

    expected = {"U0001": "agrees", "u0002": "rounding", "U0003": "differs", "U0004": "only_here"}
    assert outcomes() == expected | {"U0005": "unpriced", "X/9": "only_old"}
    assert page.context["rows"][0][0].difference == Decimal("-2.31")
    assert "Open the readings" in page.text
    assert not (Document.objects.exists() or Settlement.objects.exists() or Basis.objects.exists())
    assert not Contract.objects.exclude(billing_start=None).exists()

    read(unread, "2025-07-31", all_day=5400)
    page = office(f"{RUNS}{ParallelRun.objects.get().pk}/again/")
    assert outcomes()["U0005"] == "agrees"
    [(gross, differing)] = page.context["sums"]
    assert (gross.old, gross.ours, differing) == (Decimal("953.08"), Decimal("950.76"), 1)


def test_a_row_for_each_charge_shows_which_differs_with_its_clause(office, issuer, clerk):
    shop(issuer), shop(issuer, customer=make_customer(name="=Sklep <b>"))
    second = by_rows("", **{"Opł. jakościowa": "12,56", "Razem": "192,96"})
    compared(office, "Umowa;Składnik;Netto", *by_rows("U0001"), "U0002" + second[0], *second[1:])

    assert outcomes() == {"U0001": "agrees", "U0002": "differs"}
    page = clerk.get(f"{RUNS}comparison/{Comparison.objects.get(reference='U0002').pk}/")
    differing = [(pair.key, str(pair.difference)) for pair, _ in page.context["pairs"] if pair.differs]
    assert differing == [("quality", "0.28"), (":net", "0.28")]
    assert "=Sklep &lt;b&gt;" in page.text
    run = ParallelRun.objects.get()
    assert len(clerk.get(f"{RUNS}{run.pk}/change/?charge=quality").context["rows"]) == 1
    workbook = load_workbook(io.BytesIO(clerk.get(f"{RUNS}{run.pk}/xlsx/").content))
    assert workbook["Customers"]["C2"].data_type == "s"
    row = next(row for row in workbook["Charges"].values if row[3] == "Quality charge")
    assert row[4:8] == ("Opł. jakościowa", 12.56, 12.84, 0.28)
    assert "= 12.84" in row[8] and "7.3" in row[9]


def test_the_answers_are_remembered_and_only_a_new_name_is_asked_about(office, issuer):
    shop(issuer)
    compared(office, "Umowa;Składnik;Netto", *by_rows("U0001"))
    assert "form" not in upload(office, "Umowa;Składnik;Netto", *by_rows("U0001")).context
    assert outcomes() == {"U0001": "agrees"}

    page = upload(office, "Umowa;Składnik;Netto", *by_rows("U0001", Monit="5,00"))
    assert answer(office, page).context["form"].errors == {"name_8": ["This field is required."]}
    answer(office, page, name_8="unknown")
    assert ParallelRun.objects.latest("pk").comparisons.get().difference == Decimal("-5.00")


def test_a_total_that_was_taken_for_a_charge_is_told_the_way_back(office, issuer):
    shop(issuer)
    page = answer(office, upload(office, "Kod;Razem z podatkiem", f"{ppe(1)};237,69"), column_point=0)
    assert "match the columns again and choose it as the net or gross amount" in page.text


def test_a_column_for_each_charge_with_sums_and_parts(office, issuer):
    shop(issuer)
    headings = (
        "Lp.;Kod;Lokal;Zużycie;Stała I;Stała II;Przejściowa;Abon.;Zmienna i jakościowa;OZE;Kogen.;Mocowa;VAT"
    )
    row = f"1;{ppe(1)};Total Sklep;400;70,00;3,30;0,80;3,12;110,56;1,40;1,20;2,86;44,45"
    page = compared(office, headings, row, column_point=1)
    assert outcomes() == {ppe(1): "agrees"}
    sums = {pair.key: str(pair.ours) for pair, _ in page.context["sums"]}
    assert (sums["network_variable+quality"], sums["network_fixed"], sums[":kwh"]) == (
        "110.56",
        "73.30",
        "400",
    )


def test_a_customers_contracts_are_summed_though_excel_dropped_the_zeros(office, issuer):
    customer = make_customer(number="0017")
    shop(issuer, customer=customer), shop(issuer, customer=customer)
    compared(office, "Nr klienta;Brutto", "17;237,69", "17;237,69")
    assert outcomes() == {"17": "agrees"}


@pytest.mark.parametrize(
    ("options", "period"),
    [
        ({"start": "2015-01-01"}, ("2025-07-01", "2025-07-31")),
        ({"contract": {"billing_start": day("2025-08-01")}}, ("2025-07-01", "2025-07-31")),
        ({"start": "2025-01-01", "ends": ("2025-06-28", "2025-08-02")}, ("2025-06-29", "2025-08-02")),
        (
            {"start": "2025-01-01", "ends": ("2025-06-15", "2025-07-15"), "contract": {"reading_day": 15}},
            ("2025-06-16", "2025-07-15"),
        ),
    ],
)
def test_the_period_is_the_one_that_ends_in_the_month(office, issuer, options, period):
    shop(issuer, **options | {"contract": {"previous_annual_kwh": 4000} | options.get("contract", {})})
    compared(office, "Umowa;Zużycie;Netto", "U0001;400;1,00")
    row = Comparison.objects.get()
    assert (str(row.start), str(row.end), row.pairs[0][:3]) == (*period, [":kwh", "400.00", "400"])


def test_the_files_own_days_are_priced_and_a_long_cycle_that_is_not_due_is_not_missed(office, issuer):
    shop(issuer, start="2025-06-11", ends=("2025-06-10", "2025-07-20"))
    read(make_contract(issuer, start="2025-01-01", cycle="6m"), "2025-06-30", all_day=1)
    compared(office, "Umowa;Od;Do;Netto", "U0001;11.06.2025;20.07.2025;1,00")
    row = Comparison.objects.get()
    assert (row.start, row.end, row.outcome) == (day("2025-06-11"), day("2025-07-20"), "differs")


@pytest.mark.parametrize(
    "rows", [("Umowa;Netto", "U0001;90,00"), ("Umowa;Od;Do;Netto", "U0001;1.7.25;31.7.25;90")]
)
def test_a_forecast_is_not_taken_for_the_end_of_a_long_cycle(office, issuer, rows):
    contract = make_contract(issuer, start="2025-02-01", cycle="6m", contract={"forecasts": True})
    for on, state in (("2025-01-31", 0), ("2025-06-30", 500), ("2025-07-31", 600)):
        read(contract, on, all_day=state)
    compared(office, *rows)
    assert outcomes() == {"U0001": "unpriced"}
    assert not ParallelRun.objects.get().billed_elsewhere.exists()


def test_bad_rows_are_named_and_nothing_is_compared(office, issuer):
    page = compared(office, "Umowa;Netto", "U1;12,00", "U2;dużo", ";3,00", "U4;", "U5;1,00")
    for text in (
        "Row 3: Net amount: “dużo” is not",
        "Row 4: Contract number: is required",
        "Row 5: The amount is missing",
    ):
        assert text in page.text
    assert outcomes() == {}


def test_the_old_systems_month_is_not_billed_again(office, issuer):
    contract = shop(issuer)
    read(contract, "2025-08-31", all_day=5800)
    too_early = draft()
    page = compared(office, "Umowa;Brutto", "U0001;237,69")
    assert "would bill the old system's days again: 1." in page.text
    for attempt in (lambda: draft("2025-08-31"), lambda: issue(too_early)):
        with pytest.raises(Refusal, match=r"parallel run for 07\.2025"):
            attempt()

    hand_over = f"{RUNS}{ParallelRun.objects.get().pk}/hand-over/"
    assert "will not be billed again" in office(hand_over).text
    undo_act(act=ParallelRun.objects.get().handover)
    assert Contract.objects.get().billing_start is None
    office(hand_over), office(hand_over)
    [invoice] = bill("2025-08-31")
    assert (invoice.start, invoice.end) == (day("2025-08-01"), day("2025-08-31"))
    assert faults() == []


def test_a_month_that_the_old_system_only_worked_out_is_billed_here(office, issuer):
    shop(issuer)
    compared(office, "Umowa;Brutto", "U0001;237,69")
    office(f"{RUNS}{ParallelRun.objects.get().pk}/billed-here/")
    assert [str(invoice.gross) for invoice in bill()] == ["237.69"]


def test_anonymising_takes_the_comparison_and_the_file(office, issuer):
    gone = shop(issuer, contract={"end": day("2025-07-31")})
    shop(issuer)
    compared(office, "Umowa;Brutto", "U0001;237,69", "U0002;237,69")
    run = ParallelRun.objects.get()
    office(f"{RUNS}{run.pk}/hand-over/")
    anonymise(customer=gone.customer, today=date(2040, 1, 1))
    assert outcomes() == {"U0002": "agrees"} and not ParallelRun.objects.get().file
    office(f"{RUNS}{run.pk}/remove/")
    assert not Comparison.objects.exists()


def test_sums_that_share_a_charge_are_compared_as_one():
    key_of = grouped(["quality", "network_variable+quality", "energy", "-"])
    assert key_of["quality"] == key_of["network_variable"] == "network_variable+quality"
    assert (key_of["energy"], "-" in key_of) == ("energy", False)
    assert [
        guess_charge(name) for name in ("Dystrybucja", "Energia bierna poj. pojemnościowa", "Stawka OZE")
    ] == [
        DISTRIBUTION,
        "reactive_capacitive",
        "-",
    ]


def test_the_demo_has_an_example(demo_data):
    counts = list(Comparison.objects.values_list("outcome", flat=True))
    assert set(counts) == {"agrees", "differs", "rounding", "only_old", "only_here"}
    assert counts.count("agrees") > 30
