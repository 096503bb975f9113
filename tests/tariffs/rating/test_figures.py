"""Statutory figures, entered apart from the bundled file."""

from datetime import date
from decimal import Decimal

import pytest

from taryfikator.common.periods import DAY
from taryfikator.tariffs.bundled import FileCatalogue, bundled_tariffs
from tests.factories import amounts
from tests.quoting import BUNDLED, due, metered, price, refusal, srk, stoen

STEPS = {
    "interest": """2000-11-01 30; 2001-12-15 20; 2002-07-25 16; 2003-02-01 13; 2003-09-25 12.25; 2005-01-10 13.5;
        2005-10-15 11.5; 2008-12-15 13; 2014-12-23 8; 2016-01-01 7; 2020-03-18 6.5; 2020-04-09 6; 2020-05-29 5.6;
        2021-10-07 6; 2021-11-04 6.75; 2021-12-09 7.25; 2022-01-05 7.75; 2022-02-09 8.25; 2022-03-09 9;
        2022-04-07 10; 2022-05-06 10.75; 2022-06-09 11.5; 2022-07-08 12; 2022-09-08 12.25; 2023-09-07 11.5;
        2023-10-05 11.25; 2025-05-08 10.75; 2025-07-03 10.5; 2025-09-04 10.25; 2025-10-09 10; 2025-11-06 9.75;
        2025-12-04 9.5; 2026-03-05 9.25""",
    "commercial_interest": """2016-01-01 9.5; 2020-01-01 11.5; 2020-07-01 10.1; 2022-01-01 11.75; 2022-07-01 16;
        2023-01-01 16.75; 2024-01-01 15.75; 2025-07-01 15.25; 2026-01-01 14; 2026-07-01 13.75; 2027-01-01 -""",
    "market_price": """2007-04-01 119.70†; 2008-04-01 128.80†; 2009-04-01 155.44; 2010-04-01 -;
        2023-04-01 523.71†; 2024-04-01 759.29; 2025-04-01 518.81†; 2026-04-01 -""",
    "average_wage": """2008-01-01 2691.03; 2009-01-01 -; 2014-01-01 3650.06†; 2015-01-01 -; 2024-01-01 7155.48;
        2025-01-01 8181.72; 2026-01-01 8903.56; 2027-01-01 -""",
    "quality": "2026-01-01 0.0331; 2026-02-01 0.0332; 2027-01-01 -",
}


@pytest.mark.parametrize("code", STEPS)
def test_a_figure_changes_on_its_day_and_is_marked_if_unconfirmed(code):
    def on(day):
        figure = BUNDLED.figures.find(code, day, {})
        return f"{figure.value}{'†' if figure.unconfirmed else ''}" if figure else "-"

    before = "-"
    for first, value in map(str.split, STEPS[code].split(";")):
        day = date.fromisoformat(first)
        assert (on(day - DAY), on(day)) == (before, value)
        before = value


@pytest.mark.parametrize(
    ("annual_kwh", "capacity"), [(499, "4.29"), (1200, "10.31"), (2800, "17.18"), (2801, "24.05")]
)
def test_levies_and_the_quality_rate_follow_the_statutory_figures(annual_kwh, capacity):
    file = bundled_tariffs()["stoen-2025"]
    extended = FileCatalogue(file._replace(version=file.version.model_copy(update={"valid_to": None})))
    february = ("2026-02-01", "2026-02-28")

    bill = stoen("G11", metered(annual_kwh=annual_kwh), february, catalogue=extended, phases=1)
    works = stoen("C21", metered(capacity_kwh=1000), february, catalogue=extended, power_kw=50)

    levies = {"quality": "33.20", "transitional": "0.00", "renewables": "7.30", "cogeneration": "3.00"}
    assert amounts(bill.lines).items() >= (levies | {"capacity": capacity}).items()
    assert due(works, "capacity") == "219.40"


@pytest.mark.parametrize(
    ("day", "vat", "excise"),
    [("2018-12-31", 23, "20"), ("2019-01-01", 23, "5"), ("2022-01-01", 5, "4.60"), ("2023-01-01", 23, "5")],
)
def test_vat_and_excise_are_those_of_the_day(day, vat, excise):
    bill = srk("C11", metered(), (day, day))

    assert (bill.vat_sums[0].rate, bill.excise[0].amount) == (vat, Decimal(excise))


def test_a_sellers_bonification_has_the_vat_of_the_energy_that_it_reduces():
    assert price("bonification", "srk-2015", "2022-05-02", ground="complaint_refused").vat_sums[0].rate == 5


@pytest.mark.parametrize("period", [("2024-12-31", "2025-01-31"), ("2025-12-01", "2026-01-01")])
def test_a_day_outside_the_tariffs_validity_is_refused(period):
    assert refusal(stoen, "G11", metered(), period, phases=1).code == "outside_validity"


def test_only_rzes_decision_sets_no_latest_start():
    files = bundled_tariffs()

    assert [slug for slug, file in files.items() if file.version.approval.no_latest_start] == ["rze-2001"]
