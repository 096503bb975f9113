"""Prosumers in the back office. 100 kWh make a bill of 115.62 zł, of which 61.50 zł is energy."""

import io
from datetime import date, datetime
from decimal import Decimal

import numpy as np
import openpyxl
import pytest
from django.urls import reverse

from taryfikator.billing.corrections.flagging import flag_changed_invoices, open_flags
from taryfikator.billing.corrections.forecasts import correct_forecast
from taryfikator.billing.corrections.parties import put_contract_right
from taryfikator.billing.inputs.assessed_use import assess_use
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.ledger.deposits import Refunds
from taryfikator.billing.ledger.entries import reverse_entry
from taryfikator.billing.moving.handover import move_out
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.billing.prosumers.statement import statement_of
from taryfikator.billing.prosumers.tasks import start_refunds
from taryfikator.billing.reports.journal import journal
from taryfikator.billing.reports.prosumers import deposits, stores
from taryfikator.common.errors import Refusal
from taryfikator.common.periods import WARSAW, Period
from taryfikator.customers.amending.schemes import change_scheme
from taryfikator.customers.models import ProsumerOpening, SubMeter
from taryfikator.customers.profiles import store_profile
from taryfikator.customers.sheets.prosumers import ProsumerOpeningSheet
from tests.api.calling import Caller, login_of
from tests.billing.ksef.invoicing import Xml
from tests.factories import bill, correct, day, draft, faults, issue, make_customer, pdf_text, read
from tests.paying import pay
from tests.portal.visiting import Visit
from tests.prosumers import (
    balance,
    correct_flagged,
    in_force,
    ledger,
    mend_reading,
    prosumer,
    publish_months,
    read_months,
)


@pytest.fixture
def june(issuer):
    """Read for June, in which 1000 kWh at 200 zł/MWh add 246.00."""
    contract = prosumer(issuer)
    read_months(contract, all_day=[100], export_kwh=[1000])
    publish_months(200)
    return contract


@pytest.fixture
def night_of(set_today, django_capture_on_commit_callbacks):
    def run(today):
        set_today(today)
        with django_capture_on_commit_callbacks(execute=True):
            start_refunds()

    return run


def money(document):
    return str(document.gross), str(document.from_deposit), str(document.amount_due)


def unsettled(contract):
    return [
        str(one.remaining) for one in contract.customer.ledger_entries.exclude(remaining=0).order_by("pk")
    ]


def problem_of(run):
    return str(run.problems.get().message)


def test_the_deposit_pays_its_own_invoice_after_vat(june):
    [invoice] = bill("2025-06-30", "2025-07-12")

    assert money(invoice) == ("115.62", "61.50", "54.12")
    assert unsettled(june) == ["54.12"]
    xml = Xml(invoice)
    assert xml["P_15"] + xml["SumaOdliczen"] + xml["DoZaplaty"] == ["115.62", "61.50", "54.12"]
    assert "184,50" in xml.described("Depozyt prosumencki")[0]
    text = pdf_text(pdf_of(invoice))
    assert "06.2025 1 000 200,00 200,00 1,23 246,00 61,50 61,50 0,00 0,00 184,50" in text
    assert "54,12 zł" in text
    with pytest.raises(Refusal, match="correct"):
        reverse_entry(
            entry=june.customer.ledger_entries.get(kind="deposit"), reason="x", today=invoice.issued_on
        )


def test_the_deposit_does_not_go_to_an_older_debt(june, issuer):
    bill("2025-06-30", "2025-07-12")
    read(june, "2025-07-31", all_day=300, export_kwh=1000)
    [july] = bill("2025-07-31", "2025-08-12")

    # 200 kWh cost 218.94, and their energy 123.00.
    assert unsettled(june) == ["54.12", "95.94"]
    assert [amount for _number, _due, amount in july.unpaid] == ["54.12"]


def test_a_lower_reading_gives_money_back_to_the_deposit_and_not_to_the_customer(june, issuer):
    bill("2025-06-30", "2025-07-12")
    pay(issuer, june.customer, "54.12", "2025-07-14")
    mend_reading(june, "all_day", "2025-06-30", 50)
    [correction] = correct_flagged("2025-07-20")

    # 50 kWh cost 51.66, of which 30.75 was energy.
    assert money(correction) == ("-51.66", "-30.75", "-20.91")
    assert unsettled(june) == ["-20.91"]
    assert Xml(correction)["DoRozliczenia"] == ["20.91"]
    assert in_force(june)[0].results["deposit"]["left"] == "215.25"
    assert faults() == []


def test_a_daily_average_from_a_profile_is_netted_once(issuer):
    contract = prosumer(issuer, "net_metering", installed_kw=5)
    for channel, wh in (("kwh", 500), ("export_kwh", 400)):
        start, values = datetime(2025, 6, 1, tzinfo=WARSAW), np.full(61 * 24, wh)
        store_profile(point=contract.point, channel=channel, start=start, minutes=60, watt_hours=values)
    bill("2025-07-31", "2025-08-12")
    assess_use(
        contract=contract, days=Period(day("2025-07-01"), day("2025-07-31")), adjustment_percent=Decimal(0)
    )

    run = correct(until="2025-07-31")
    assert (run.documents.count(), run.problems.count()) == (0, 0)


def test_an_invoice_to_the_wrong_customer_takes_the_deposit_and_the_refund_with_it(june, issuer):
    june.prosumer_openings.create(month=day("2024-06-01"), value=200, left=200)
    bill("2025-06-30", "2025-07-12")
    wrong, right = june.customer, make_customer()
    parties = {"customer": right, "issuer": issuer, "point": june.point}
    put_contract_right(contract=june, **parties, reason="Pomyłka", today=day("2025-07-20"))

    owed = [sum(entry.amount for entry in one.ledger_entries.all()) for one in (wrong, right)]
    assert list(map(str, owed)) == ["0.00", "14.12"]  # 54.12 less a refund of 40.00
    assert faults() == []


def test_undoing_a_move_takes_its_refund_back(june):
    move = move_out(contract=june, last_day=day("2025-06-30"), states={}, today=day("2025-07-12"))
    issue(move.run, "2025-07-12")
    june.refresh_from_db()
    june.end = None
    june.save()
    correct_flagged("2025-07-20")

    assert ledger(june, "deposit_refund") == ["-40.00", "40.00"]
    assert in_force(june)[0].results["deposit"]["left"] == "184.50"


def test_a_price_that_only_changes_the_balance_reaches_the_next_invoice_with_no_correction(june, issuer):
    bill("2025-06-30", "2025-07-12")
    publish_months(100)
    assert correct_flagged("2025-07-20") == []

    read(june, "2025-07-31", all_day=300, export_kwh=1000)
    [july] = bill("2025-07-31", "2025-08-12")

    assert money(july)[1] == "61.50"  # 123.00 less June's 61.50
    [row, _total] = deposits(issuer, Period(day("2025-07-01"), day("2025-07-31"))).with_totals()
    assert list(map(str, row[2:])) == ["184.50", "0.00", "61.50", "0.00", "0.00", "-123.00", "0.00"]
    assert faults() == []


def test_a_draft_is_made_again_if_the_deposit_changed_under_it(june):
    run = draft("2025-06-30")
    publish_months(10)

    assert issue(run, "2025-07-12") == []
    assert money(issue(run, "2025-07-12")[0])[1] == "12.30"


def test_a_missing_price_or_register_stops_that_bill_alone(june, issuer):
    late, bare = prosumer(issuer, start=date(2025, 5, 1)), prosumer(issuer)
    read_months(late, all_day=[100], export_kwh=[5])
    read_months(bare, all_day=[100])
    run = draft("2025-06-30")

    problems = {one.contract: str(one.message) for one in run.problems.all()}
    assert "no price for 05.2025" in problems[late]
    assert "energy fed back" in problems[bare]
    assert [one.customer for one in run.documents.all()] == [june.customer]


def test_an_earlier_period_that_cannot_be_rated_is_named(june):
    bill("2025-06-30", "2025-07-12")
    june.point.meters.get().registers.get(code="export_kwh").readings.get(date="2025-05-31").delete()
    read(june, "2025-07-31", all_day=300, export_kwh=1000)

    assert "depends on the period 2025-06-01 – 2025-06-30" in problem_of(draft("2025-07-31"))
    statement = statement_of(june, day("2025-08-01"))
    assert statement.problem and statement.balances["deposit"]["left"] == "184.50"


def test_a_forecast_draws_on_the_deposit_and_the_cycles_invoice_takes_that_back(issuer):
    contract = prosumer(issuer, cycle="2m", contract={"forecasts": True, "previous_annual_kwh": 1217})
    contract.prosumer_openings.create(month=day("2025-05-01"), value=100, left=50)
    read(contract, "2025-05-31", all_day=0, export_kwh=0)
    [forecast] = bill("2025-06-30", "2025-07-02")
    read(contract, "2025-07-31", all_day=244, export_kwh=610)
    publish_months(200, 300)
    [invoice] = bill("2025-07-31", "2025-08-12")

    assert money(forecast) == ("115.62", "50.00", "65.62")
    # The cycle costs 276.70, and the deposit pays all its energy: 244 × 0.615.
    assert money(invoice) == ("161.08", "100.06", "61.02")
    assert faults() == []

    # Had both gone to the wrong customer, each would give back what it drew.
    parties = {"customer": make_customer(), "issuer": issuer, "point": contract.point}
    *zeros, anew = put_contract_right(contract=contract, **parties, reason="Pomyłka", today=day("2025-08-20"))
    assert sum(one.from_deposit for one in (forecast, invoice, *zeros)) == 0
    assert money(anew) == ("276.70", "150.06", "126.64")
    assert faults() == []


@pytest.mark.parametrize("ending", ["settled", "wrong_party"])
def test_a_corrected_forecast_draws_only_the_difference(issuer, ending, django_capture_on_commit_callbacks):
    contract = prosumer(issuer, cycle="2m", contract={"forecasts": True, "previous_annual_kwh": 1217})
    contract.prosumer_openings.create(month=day("2025-05-01"), value=100, left=50)
    read(contract, "2025-05-31", all_day=0, export_kwh=0)
    [forecast] = bill("2025-06-30", "2025-07-02")

    def drawn_after_mending(annual_kwh):
        today = day("2025-07-05")
        with django_capture_on_commit_callbacks(execute=True):
            run = correct_forecast(forecast=forecast, annual_kwh=annual_kwh, reason="Pomyłka", today=today)
        [correction] = issue_documents(list(run.documents.values_list("pk", flat=True)), today=today)
        return str(correction.from_deposit)

    # It drew all 50.00. June becomes 50 kWh × 0.615 = 30.75, and then 60 kWh × 0.615 = 36.90.
    assert [drawn_after_mending(608), drawn_after_mending(730)] == ["-19.25", "6.15"]

    if ending == "settled":
        read(contract, "2025-07-31", all_day=244, export_kwh=610)
        publish_months(200, 300)
        [last] = bill("2025-07-31", "2025-08-12")
    else:
        parties = {"customer": make_customer(), "issuer": issuer, "point": contract.point}
        [last] = put_contract_right(contract=contract, **parties, reason="Pomyłka", today=day("2025-07-20"))
    # The cycle's energy is 244 × 0.615 = 150.06.
    assert str(last.from_deposit) == {"settled": "113.16", "wrong_party": "-36.90"}[ending]
    assert faults() == []


def test_a_forecast_leaves_out_what_the_store_covers(issuer):
    options = {"cycle": "2m", "installed_kw": 5, "contract": {"forecasts": True, "previous_annual_kwh": 1217}}
    contract = prosumer(issuer, "net_metering", **options)
    contract.prosumer_openings.create(month=day("2025-05-01"), zone="all_day", kwh=500)

    assert money(bill("2025-06-30", "2025-07-02")[0])[0] == "13.53"  # (10 + 100 × 0.01) × 1.23


def test_a_refund_comes_on_time_with_no_invoice_and_the_invoice_mends_it(issuer, night_of):
    contract = prosumer(issuer, cycle="6m")
    contract.prosumer_openings.create(month=day("2024-06-01"), value=200, left=100)
    read(contract, "2025-05-31", all_day=0, export_kwh=0)
    for today, expected in (("2025-07-19", []), ("2025-07-20", ["-40.00"]), ("2025-09-25", ["-40.00"])):
        night_of(today)
        assert ledger(contract, "deposit_refund") == expected
    assert statement_of(contract, day("2025-07-01")).ended == (40, 60, 0)
    assert faults() == []

    read(contract, "2025-11-30", all_day=732, export_kwh=0)
    bill("2025-11-30", "2025-12-12")
    night_of("2025-12-21")

    # June took 120 kWh, so only 100.00 − 73.80 was left.
    assert ledger(contract, "deposit_refund") == ["-40.00", "13.80"]
    assert faults() == []


def test_a_refund_before_the_invoice_follows_the_measured_use(issuer, night_of):
    contract = prosumer(issuer)
    contract.prosumer_openings.create(month=day("2024-06-01"), value=200, left=100)
    read_months(contract, all_day=[100], export_kwh=[1000])
    night_of("2025-07-20")
    publish_months(200)
    [invoice] = bill("2025-06-30", "2025-07-25")

    assert ledger(contract, "deposit_refund") == ["-38.50"]
    assert str(invoice.amount_due) == "15.62"


def test_moving_out_waits_for_the_months_price_and_then_refunds_every_month(june):
    bill("2025-06-30", "2025-07-12")
    states = dict(zip(june.point.meters.get().registers.all(), map(Decimal, (150, 1500)), strict=True))
    move = move_out(contract=june, last_day=day("2025-07-15"), states=states, today=day("2025-07-16"))
    assert "no price for 07.2025" in problem_of(move.run)

    publish_months(200, 300)
    [final] = bill("2025-07-31", "2025-08-12")

    # A fifth of June's 200.00, and of July's 150.00.
    assert ledger(june, "deposit_refund") == ["-40.00", "-30.00"]
    assert (money(final)[1], in_force(june)[-1].results["deposit"]["left"]) == ("30.75", "0.00")
    assert faults() == []


@pytest.mark.parametrize("entered_late", [False, True])
def test_a_contract_signed_anew_takes_the_deposit_over(june, issuer, entered_late):
    june.end = day("2025-06-30")
    june.save()
    if entered_late:
        bill("2025-06-30", "2025-07-12")
        assert ledger(june, "deposit_refund") == ["-40.00"]
    prosumer(issuer, start=day("2025-07-01"), customer=june.customer, contract={"point": june.point})
    assert len(correct_flagged("2025-07-20")) == entered_late
    read(june, "2025-07-31", all_day=200, export_kwh=1000)
    *_, july = bill("2025-07-31", "2025-08-12")

    assert july.settlements.get().results["deposit"]["left"] == "123.00"
    assert str(balance(june)) == "108.24"
    assert faults() == []


def test_a_customer_becomes_a_prosumer_in_the_middle_of_a_month(issuer, clerk):
    contract = prosumer(issuer, "")
    read_months(contract, all_day=[300])
    values = {"day": "2025-06-21", "settlement": "net_billing_monthly", "deposit_same_month": "on"}
    clerk.post(
        reverse("admin:customers_contract_change_scheme", args=[contract.pk]),
        values | {"add_registers": "on"},
    )
    assert "energy fed back: there is no reading" in problem_of(draft("2025-06-30"))

    read(contract, "2025-06-20", export_kwh=0)
    read(contract, "2025-06-30", export_kwh=1000)
    publish_months(200)

    assert money(bill("2025-06-30", "2025-07-12")[0])[1] == "61.50"  # The last ten days' 100 kWh


def test_a_scheme_set_by_mistake_is_undone_by_a_correction(june):
    bill("2025-06-30", "2025-07-12")
    change_scheme(contract=june, day=june.start, settlement="")
    [correction] = correct_flagged("2025-07-20")

    assert money(correction) == ("0.00", "-61.50", "61.50")
    assert str(balance(june)) == "115.62"
    assert faults() == []


def test_net_metering_gives_way_to_net_billing(issuer):
    contract = prosumer(issuer, "net_metering", installed_kw=5)
    change_scheme(contract=contract, day=day("2025-07-01"), settlement="net_billing_monthly")
    read_months(contract, all_day=[100, 100], export_kwh=[1000, 0])
    publish_months(100, first=day("2025-05-01"))
    bill("2025-07-31", "2025-08-12")

    # 700 kWh at May's 100 zł/MWh, raised by 1.23, less July's energy.
    assert in_force(contract)[-1].results["deposit"]["left"] == "24.60"
    [row, _total] = stores(issuer, Period(day("2025-06-01"), day("2025-07-31"))).with_totals()
    assert row[2:] == [0, 800, 100, 700, 0, 0, 0]

    publish_months(50, first=day("2025-05-01"))
    [correction] = correct_flagged("2025-08-20")

    # At 50 zł/MWh the store gives 43.05, which is 18.45 short of July's energy.
    assert money(correction) == ("0.00", "-18.45", "18.45")
    assert faults() == []


def import_openings(*rows):
    heading = "Nr umowy;Miesiąc;Wartość energii;Depozyt;Strefa;kWh"
    result = ProsumerOpeningSheet().import_file("\r\n".join([heading, *rows]).encode("cp1250"))
    return [str(error) for record in result.table.records for error in record.errors]


def test_opening_balances_come_from_a_spreadsheet_and_go_back_to_one(june, issuer):
    metered = prosumer(issuer, "net_metering", "G12", installed_kw=5)
    rows = ["U0001;05.2025;100,00;123,00;;", "U0001;kwiecień 2025;50;10;;", "U0002;2025-03;;;nocna;40"]

    assert import_openings(*rows) == import_openings(*rows) == []
    assert statement_of(june, day("2025-06-01")).balances["deposit"]["left"] == "133.00"
    assert statement_of(metered, day("2025-06-01")).balances["store"]["left"] == 40
    sheet = ProsumerOpeningSheet()
    again = sheet.import_file(sheet.workbook(sheet.rows_of(ProsumerOpening.objects.all())))
    assert again.totals["skip"] == 3


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("U0009;05.2025;1;1;;", "U0009"),
        ("U0001;13.2025;1;1;;", "not a month"),
        ("U0001;06.2025;1;1;;", "dwunastu"),
        ("U0001;05.2024;1;1;;", "dwunastu"),
        ("U0001;05.2025;;1;;", "obie kwoty"),
        ("U0001;05.2025;;;;100", "obie kwoty"),
        ("U0001;05.2025;10;200;;", "zamienione"),
        ("U0001;05.2025;1;-1;;", "większa lub równa 0"),
        ("U0001;05.2025;1;1,0005;;", "2 cyfry po przecinku"),
    ],
)
def test_a_wrong_opening_balance_stores_nothing(june, row, words):
    [error] = import_openings("U0001;04.2025;1;1;;", row)

    assert words in error
    assert not ProsumerOpening.objects.exists()


def test_a_late_opening_balance_flags_every_invoice(issuer, clerk):
    contract = prosumer(issuer)
    read_months(contract, all_day=[100, 100], export_kwh=[0, 0])
    bill("2025-07-31", "2025-08-12")
    values = {"contract": contract.pk, "month": "05.2025", "value": "100", "left": "70"}
    clerk.post(reverse("admin:customers_prosumeropening_add"), values)

    assert [money(one)[1] for one in correct_flagged("2025-08-20")] == ["61.50", "8.50"]


def test_a_flag_on_one_month_is_put_on_the_later_ones(june):
    read(june, "2025-07-31", all_day=300, export_kwh=1000)
    bill("2025-07-31", "2025-08-12")
    publish_months(100)
    flag_changed_invoices()

    assert open_flags().count() == 2
    assert statement_of(june, day("2025-08-20")).awaits_correction


def test_verify_finds_a_refund_that_no_invoice_gives(june):
    bill("2025-06-30", "2025-07-12")
    Refunds(june, june.customer_id, june.issuer_id).post({day("2024-06-01"): Decimal(5)}, day("2025-07-13"))

    assert any("refunds in the ledger" in text for _check, text in faults())


def test_only_the_portal_has_the_deposit_in_a_phones_layout(june):
    [invoice] = bill("2025-06-30", "2025-07-12")

    assert '<table class="data months">' in Visit(june.customer).get("prosumer").text
    assert pdf_text(pdf_of(invoice)).count("Wykorzystano") == 1


def test_the_portal_shows_the_hours_before_and_after_netting(issuer, clerk):
    contract, other = prosumer(issuer), prosumer(issuer)
    for channel, values in (("kwh", [250] * 96), ("export_kwh", [0] * 48 + [1000] * 4 + [0] * 44)):
        start = datetime(2025, 6, 1, tzinfo=WARSAW)
        store_profile(
            point=contract.point, channel=channel, start=start, minutes=15, watt_hours=np.array(values * 30)
        )
    publish_months(200)
    bill("2025-06-30", "2025-07-12")
    visit = Visit(contract.customer)

    page = visit.get("prosumer", day="2025-06-10")
    noon = page.context["hours"][12]
    assert (noon.taken, noon.fed_in, noon.net_taken, noon.net_fed_in, noon.value) == (
        1,
        4,
        0,
        3,
        Decimal("0.6"),
    )
    assert "22.14" in page.text  # 90 kWh × 0.20 × 1.23
    assert visit.url("prosumer") in visit.get("home").text
    workbook = openpyxl.load_workbook(io.BytesIO(visit.get("prosumer", day="2025-06-10", xlsx="").content))
    assert workbook.active.max_row == 1 + 30 * 24
    assert "no data for this day" in visit.get("prosumer", day="0001-01-01").text
    assert visit.get("prosumer", contract=other.pk).status_code == 404
    link = reverse("admin:billing_depositrefund_account", args=[contract.pk])
    assert link in clerk.get(contract.customer.page_url).text
    assert "22.14" in clerk.get(link).text


def test_the_api_takes_an_opening_balance_and_gives_the_deposit(june, issuer, admin_user):
    api, other = Caller(admin_user), prosumer(issuer)
    opening = {"contract": june.pk, "month": "2025-05-01", "value": "10.00", "left": "12.30"}
    api.post("prosumer-openings/", opening)
    assert api.refused("prosumer-openings/", opening | {"month": "2025-05-09"})[0] == 400
    [invoice] = bill("2025-06-30", "2025-07-12")

    given = api.get(f"invoices/{invoice.pk}/")
    assert (given["from_deposit"], given["settlements"][0]["deposit"]["left"]) == ("61.50", "196.80")
    own = Caller(login_of(june.customer))
    assert own.rows("prosumers/") == [june.pk]
    assert own.get(f"prosumers/{june.pk}/")["periods"] == [{"deposit": given["settlements"][0]["deposit"]}]
    assert own.refused(f"prosumers/{other.pk}/", method="get")[0] == 404


def tenant_of(main, issuer):
    tenant = prosumer(issuer, "")
    SubMeter.objects.create(parent=main.point, point=tenant.point, start=main.start)
    return tenant


def test_a_prosumers_deposit_pays_only_what_is_left_after_its_sub_meters(issuer):
    main = prosumer(issuer)
    read_months(main, all_day=[300], export_kwh=[1000])
    read_months(tenant := tenant_of(main, issuer), all_day=[200])
    publish_months(200)
    assert money(bill("2025-06-30", "2025-07-12")[0]) == ("115.62", "61.50", "54.12")

    mend_reading(tenant, "all_day", "2025-06-30", 100)
    correct_flagged("2025-07-20")
    assert (in_force(main)[0].kwh, in_force(main)[0].results["deposit"]["left"]) == (200, "123.00")
    assert faults() == []


def test_a_sub_meter_is_taken_off_before_the_hours_are_netted(issuer):
    main = prosumer(issuer)
    tenant, start = tenant_of(main, issuer), datetime(2025, 6, 1, tzinfo=WARSAW)
    for contract, channel, two_hours in (
        (main, "kwh", [1000, 500]),
        (main, "export_kwh", [0, 400]),
        (tenant, "kwh", [750, 300]),
    ):
        values = np.resize(two_hours, 720)
        store_profile(point=contract.point, channel=channel, start=start, minutes=60, watt_hours=values)
    publish_months(200)
    bill("2025-06-30", "2025-07-12")

    # 360 × 0.25 kWh are taken, and 360 × 0.2 fed in: 72 × 0.20 zł × 1.23 pays part of the energy.
    [june] = in_force(main)
    assert (june.kwh, str(june.document.from_deposit)) == (90, "17.71")


def test_the_journal_posts_a_deposits_payment_and_its_refund(june, issuer):
    move = move_out(contract=june, last_day=day("2025-06-30"), states={}, today=day("2025-07-12"))
    issue(move.run, "2025-07-12")

    rows = journal(issuer, Period(day("2025-07-01"), day("2025-07-31")), by_account=True).rows
    sides = {account: (str(debit), str(credit)) for account, _, debit, credit in rows}
    # 61.50 of energy, and a fifth of the month's 200.00.
    assert (sides["249"], sides["201"]) == (("101.50", "0.00"), ("115.62", "101.50"))
