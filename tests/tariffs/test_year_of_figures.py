"""The page of a year's figures, its reminder and its file. All figures for 2027 are made up."""

from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.editing import checks
from taryfikator.tariffs.figures.files import import_figures
from taryfikator.tariffs.models import StatutoryFigure
from tests.factories import day, make_staff
from tests.new_law import ESTATE, FIGURES_2027, install_tariffs, tenant
from tests.quoting import refusal
from tests.versions import draft_copy, version, words

PAGE = "/admin/figures/2027/"
CAPACITY = {"capacity": "0.25", "capacity_1": "5", "capacity_2": "12", "capacity_3": "19", "capacity_4": "27"}
ZONES = {"valid_from": "2027-01-01", "valid_to": "2027-12-31", "unit": "kWh", "clause": "PSE 2027"}
ZONES |= {"form-TOTAL_FORMS": 2, "form-INITIAL_FORMS": 0, "form-0-days": "working", "form-1-days": "all"}
ZONES |= {"form-0-zone": "peak", "form-0-value": "0.1", "form-0-hours": "16-20"}
ZONES |= {"form-1-zone": "rest", "form-1-value": "0.02"}


@pytest.fixture(autouse=True)
def new_years_eve(issuer, set_today):
    set_today("2026-12-31")
    install_tariffs()
    tenant(issuer, "2026-12-01", {})


def rows():
    return list(StatutoryFigure.objects.values_list())


def missing(clerk):
    return [row["need"].key for row in clerk.get(PAGE).context["rows"] if row["is_due"]]


def test_the_reminder_stays_until_nothing_that_is_due_is_missing(clerk):
    before = rows()
    assert missing(clerk) == ["renewables", *CAPACITY, "quality", "quality_zones", "market_price_2025"]

    clerk.post(PAGE, {"capacity_1": "5"})
    assert "Missing figures for 2027 8" in words(clerk.get("/admin/"))
    clerk.post(PAGE, CAPACITY | {"renewables": "9", "quality": "0.04", "market_price_2025": "450"})
    clerk.post(f"{PAGE}quality/", ZONES)

    home = words(clerk.get("/admin/"))
    assert (missing(clerk), "Missing figures" in home) == ([], False)
    assert "half-year 1" in home
    assert "expected by March 31, 2027" in words(clerk.get(PAGE))
    assert rows()[: len(before)] == before


def test_a_form_sent_twice_adds_once_and_another_value_is_refused(clerk):
    for _twice in range(2):
        clerk.post(PAGE, {"renewables": "9.00"})

    assert "already entered otherwise, as 9.00" in words(
        clerk.post(PAGE, {"renewables": "8", "capacity_1": "5"})
    )
    assert StatutoryFigure.objects.filter(valid_from="2027-01-01").exclude(unit="factor").count() == 1


def test_a_value_in_the_wrong_unit_is_asked_about(clerk):
    before = rows()

    assert "far from the last value, 7.30" in words(clerk.post(PAGE, {"renewables": "0.0073"}))
    assert rows() == before
    clerk.post(PAGE, {"renewables": "0.0073", "sure": "on"})
    assert "renewables" not in missing(clerk)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"form-1-hours": "18-22"}, "given twice"),
        ({"form-1-hours": "20-22"}, "in no quality zone"),
        ({"form-0-hours": "4pm"}, "whole hours"),
    ],
)
def test_quality_zones_must_cover_each_hour_once(clerk, change, reason):
    before = rows()

    assert reason in words(clerk.post(f"{PAGE}quality/", ZONES | change))
    assert rows() == before


def test_a_new_rate_of_interest_leaves_the_old_row_alone(clerk):
    old, before = StatutoryFigure.objects.get(charge="interest", valid_to=None), rows()

    form = {"value": "9", "valid_from": "2027-02-04", "clause": "M.P."}
    clerk.post(f"/admin/tariffs/statutoryfigure/{old.pk}/follow/", form)

    figures = StoredCatalogue().figures
    assert [figures.figure("interest", day(on)).value for on in ("2027-02-03", "2027-02-04")] == [
        Decimal("9.25"),
        9,
    ]
    assert rows()[:-1] == before


def test_a_figure_in_use_is_overwritten_only_on_purpose(clerk):
    levy = StatutoryFigure.objects.get(charge="renewables")
    url = f"/admin/tariffs/statutoryfigure/{levy.pk}/change/"
    form = {"charge": "renewables", "value": "9", "unit": "MWh", "clause": "URE", "valid_from": "2027-01-01"}

    assert "Invoices may have used this figure" in words(clerk.post(url, form))
    assert StatutoryFigure.objects.get(pk=levy.pk).value == Decimal("7.30")
    clerk.post(url, form | {"is_correction": "on"})
    assert StatutoryFigure.objects.get(pk=levy.pk).value == 9


def test_a_clerk_sees_the_page_but_adds_nothing(client):
    client.force_login(make_staff("clerk"))

    assert (client.get(PAGE).status_code, client.post(PAGE, {"renewables": "9"}).status_code) == (200, 403)


def test_figures_go_from_one_installation_to_another(clerk, tmp_path):
    before = rows()
    import_figures(FIGURES_2027)
    entered = StoredCatalogue().figures.rates
    (file := tmp_path / "2027.yaml").write_bytes(clerk.get(f"{PAGE}export/").content)
    StatutoryFigure.objects.filter(pk__gt=before[-1][0]).delete()

    page = clerk.post(
        f"{PAGE}import/", {"file": SimpleUploadedFile("2027.yaml", file.read_bytes())}, follow=True
    )
    call_command("load_figures", file)

    assert "Figures added: 5." in words(page)
    assert StoredCatalogue().figures.rates == entered


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        (b"9.00", b"dziewiec", "line 3: figures.value: must be a number"),
        (b"zone: rest, value: 0.0200", b"zone: rest, value: null", "has no value"),
        (b"charge: capacity", b"charge: mocowa", "is not a known figure"),
        (
            b"9.00, unit: MWh, valid_from: 2027",
            b"9.00, unit: MWh, valid_from: 2026",
            "already entered otherwise",
        ),
    ],
)
def test_a_bad_file_adds_nothing(old, new, reason):
    before = rows()

    assert reason in str(refusal(import_figures, FIGURES_2027.replace(old, new)))
    assert rows() == before


def test_the_register_and_the_calculator_say_why_the_subscription_is_not_charged(clerk):
    note = (
        "subscription is not charged from 2026-10-01: the law ended it for distributors (Dz.U. 2026 poz. 1182"
    )
    form = {"start": "2026-10-01", "end": "2026-10-31", "kwh_all_day": 100, "cycle": "1m"}

    page = clerk.get("/tariffs/versions/estate-2026/")
    result = clerk.post("/tariffs/calculator/?version=estate-2026&group=G11", form)

    assert note in words(page)
    assert note in words(result)
    assert "Mondays, Tuesdays, Wednesdays, Thursdays, Fridays, Saturdays" in words(page)
    assert "Sundays, holidays" in words(page)
    seller = words(clerk.get("/tariffs/versions/shop-2025/"))
    assert ("Subscription" in seller, "is not charged" in seller) == (True, False)


def test_weekdays_are_stored_and_edited(clerk):
    assert definition_of(version("estate-2026")).calendars == ESTATE.version.calendars
    draft = draft_copy(version("estate-2026"))
    window = draft.calendars.get().windows.first()
    form = {"calendar": window.calendar_id, "zone": "day", "hours": "5-1", "days": "all"}

    clerk.post(
        f"/admin/tariffs/tariffversion/{draft.pk}/contents/hours/{window.pk}/",
        form | {"weekdays": ["saturday"]},
    )

    assert definition_of(version("next")).calendars[0].windows[0].days == ("saturday",)


@pytest.mark.parametrize(("start", "warns"), [("2026-09-04", False), ("2026-11-01", True)])
def test_the_check_warns_of_a_new_sellers_subscription_in_whole_months(start, warns):
    draft = draft_copy(version("shop-2025"), valid_from=day(start))
    assert not any("whole months" in str(one) for one in checks.warnings(draft))
    draft.rules.filter(rule="per_month").update(parameters={"charge": "subscription", "count": "whole"})

    assert any("whole months" in str(one) for one in checks.warnings(version("next"))) == warns


def test_last_years_printed_levy_is_not_passed_on_in_silence():
    dated = draft_copy(version("estate-2026"), "dated", valid_from=day("2027-03-01"))
    undated = draft_copy(version("estate-2026"))
    undated.valid_from = day("2027-03-01")

    assert not dated.rates.filter(charge="renewables").exists()
    assert any("printed as in the version of 2026" in str(one) for one in checks.warnings(undated))
