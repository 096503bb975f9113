"""From April 2025 Crk is 0.51881 zł/kWh, so an undelivered kWh is worth 5.1881 zł, or 2.59405 above 1 kV."""

from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pytest

from taryfikator.common.periods import WARSAW
from taryfikator.complaints.bonifications.granting import grant, open_bonification, refuse
from taryfikator.complaints.bonifications.models import Bonification
from taryfikator.complaints.outages.models import Outage
from taryfikator.complaints.outages.recording import delete_outage
from taryfikator.complaints.outages.sheets import OutageSheet
from taryfikator.customers.models import DeliveryPoint
from taryfikator.customers.profiles import store_profile
from taryfikator.tariffs.models import StatutoryFigure, TariffVersion
from taryfikator.tariffs.rating.vocabulary import GROUNDS
from tests.cases import credits, last_letter, outage, watch
from tests.factories import amounts, bill, day, household, make_contract, read
from tests.quoting import refusal

STANDARDS = [ground for ground in GROUNDS if ground not in ("voltage", "outage")]


def ask(contract, ground, occurred="2025-07-20", on="2025-07-25"):
    return open_bonification(
        contract=contract, ground=ground, occurred_on=day(occurred), asked_on=day(on), today=day(on)
    )


def home(issuer, **options):
    """It takes 1 kWh an hour through July."""
    return household(issuer, kwh=744, **options)


def factory(issuer):
    """On medium voltage, it takes 100 kWh an hour through July."""
    limits = {"outage_single_unplanned": 8, "outage_yearly_unplanned": 12}
    contract = make_contract(issuer, "B21", power_kw=200, **limits)
    read(contract, "2025-06-30", all_day=0)
    read(contract, "2025-07-31", all_day=74_400)
    return contract


def worth(contract):
    return [(quantity, amount) for quantity, _rate, amount in credits(contract)]


def test_stoens_thirteen_standards(issuer):
    contract = household(issuer)
    for ground in STANDARDS:
        grant(case=ask(contract, ground), today=day("2025-07-25"), days=1)

    fiftieth, fifteenth, tenth, daily = "-143.11", "-477.03", "-715.55", "-28.62"
    assert [amount for _, amount in worth(contract)] == [
        *(fiftieth, fifteenth, fiftieth, fiftieth, tenth, fifteenth, fifteenth),
        *(tenth, fifteenth, fiftieth, daily, daily, fifteenth),
    ]


def test_rze_has_eleven_of_them_at_printed_amounts(issuer):
    TariffVersion.objects.filter(slug="rze-2001").update(valid_from=date(2001, 8, 1), status="published")
    contract, dates = (
        make_contract(issuer, start="2002-01-01", distribution="rze", sale="rze"),
        ["2002-01-10"] * 2,
    )
    for ground in STANDARDS[:11]:
        grant(case=ask(contract, ground, *dates), today=day(dates[0]), days=1)

    assert [amount[1:] for _, amount in worth(contract)] == [
        *("13.71", "68.56", "6.86", "3.71", "137.12", "68.56", "68.56", "137.12", "68.56", "6.86", "2.06")
    ]
    assert "gives no bonification" in str(refusal(ask, contract, "late_meter_check", *dates))


@pytest.mark.parametrize(("today", "overdue"), [("2025-08-25", False), ("2025-08-26", True)])
def test_a_request_has_thirty_days(issuer, clerk, set_today, today, overdue):
    ask(household(issuer), "voltage")
    set_today(today)

    assert ("Past their deadline" in clerk.get("/admin/").text) == overdue


def test_a_voltage_deviation_takes_the_days_energy_from_the_meter_and_is_granted_once(issuer):
    contract, today = home(issuer), day("2025-08-01")
    case = ask(contract, "voltage")

    grant(case=case, today=today, deviation_percent=Decimal(5), hours=None, day_kwh=None)

    assert worth(contract) == [("6", "-3.11")]  # (5/10)² × 24 kWh
    assert "średnią godzinową z odczytów obejmujących 13.07.2025" in last_letter(case)
    again = ask(contract, "voltage")
    assert "already granted" in str(refusal(grant, case=again, today=today, deviation_percent=Decimal(5)))
    refuse(case=again, grounds="Powtórzony wniosek.", today=today)
    assert amounts(bill()[0].lines.all())["bonification"] == "-3.11"


@pytest.mark.parametrize(
    ("hours", "options", "expected"),
    [
        (24, {}, []),
        (26, {}, [("2", "-10.38")]),
        (16, {"planned": True, "announced_on": date(2025, 7, 15)}, []),
        (19, {"planned": True, "announced_on": date(2025, 7, 15)}, [("3", "-15.56")]),
        # Four days' notice makes it unplanned, and is a breach of its own (3.5.5 pkt 4).
        (19, {"planned": True, "announced_on": date(2025, 7, 16)}, [("1", "-143.11")]),
    ],
)
def test_only_the_hours_beyond_the_single_limit_count(issuer, hours, options, expected):
    contract = home(issuer)
    outage([contract], "2025-07-20T06:00", hours, **options)

    ask(contract, "outage")
    watch("2025-08-01")

    assert worth(contract) == expected


def test_on_low_voltage_one_request_serves_that_place_and_no_other(issuer):
    asking, neighbour, elsewhere = home(issuer), home(issuer), home(issuer)
    DeliveryPoint.objects.filter(pk=elsewhere.point_id).update(street="ul. Inna 2")
    elsewhere.point.refresh_from_db()
    everyone = [asking, neighbour, elsewhere]
    outage(everyone, "2025-07-20T06:00", 26)
    assert not Bonification.objects.exists()

    ask(asking, "outage", occurred="2025-07-21")
    watch("2025-07-25")
    outage(everyone, "2025-07-20T06:00", 26)

    assert list(map(worth, everyone)) == [[("2", "-10.38")], [("2", "-10.38")], []]
    assert Bonification.objects.count() == 2


def test_above_1_kv_it_is_granted_unasked_and_the_year_adds_up_in_any_order(issuer):
    in_order, reversed_order = factory(issuer), factory(issuer)
    outages = [("2025-07-10T00:00", 7), ("2025-07-14T00:00", 0.05), ("2025-07-20T00:00", 9)]
    for contract, order in ((in_order, outages), (reversed_order, outages[::-1])):
        for began, hours in order:
            outage([contract], began, hours)

    # The last is 1 h over the single limit, but 7 + 9 is 4 h over the yearly one. Three minutes do not count.
    assert worth(in_order) == [("400", "-1037.62")]
    assert worth(reversed_order) == [("100", "-259.41"), ("300", "-778.22")]
    assert "must stay" in str(refusal(delete_outage, outage=Outage.objects.latest("started_at")))


def test_a_profile_gives_the_same_hours_a_week_before(issuer):
    contract = factory(issuer)
    start, by_hour = datetime(2025, 7, 13, tzinfo=WARSAW), np.arange(24) * 1000
    store_profile(point=contract.point, channel="kwh", start=start, minutes=60, watt_hours=by_hour)

    outage([contract], "2025-07-20T06:30", 10)

    assert worth(contract) == [("30", "-77.82")]  # 14:30 to 16:30 is 7 + 15 + 8 kWh
    assert "tydzień wcześniej" in last_letter(Bonification.objects.get())


def test_where_the_week_before_was_not_read_it_says_what_it_used(issuer):
    contract = factory(issuer)

    outage([contract], "2025-08-20T00:00", 9)

    assert worth(contract) == [("100", "-259.41")]
    assert "2025-07-02 – 2025-07-31" in str(Bonification.objects.get().sizing)


def test_a_missing_figure_shows_on_the_case_until_it_is_entered(issuer):
    contract, crk = (
        factory(issuer),
        StatutoryFigure.objects.filter(charge="market_price", valid_from="2025-04-01"),
    )
    crk.update(value=None)
    outage([contract], "2025-07-20T00:00", 9)
    case = Bonification.objects.get()
    assert ("is missing" in str(case.problem), str(case.due_on)) == (True, "2025-08-19")

    crk.update(value=Decimal("518.81"))
    watch("2025-08-01", case)

    assert (case.state, case.problem, len(worth(contract))) == ("granted", None, 1)


def test_a_request_with_no_outage_behind_it_waits_for_the_clerk(issuer):
    case = ask(home(issuer), "outage")

    watch("2025-07-26", case)

    assert (case.state, str(case.problem)) == ("due", "No outage is recorded for this point on that day.")


def test_a_file_of_outages_is_imported_once_and_a_bad_row_stores_nothing(issuer):
    first, second = (home(issuer).point.code for _ in range(2))
    content = (
        f"PPE;Od;Do\n{first};20.07.2025 06:00;21.07.2025 08:00\n{second};2025-07-20 6:00;21.07.2025 08:00\n"
    )
    for row in (f"{first};20.07.2025 07:00;20.07.2025 08:00", f"{first};26.10.2025 02:30;26.10.2025 08:00"):
        assert OutageSheet().import_file((content + row).encode()).has_validation_errors()
    assert not Outage.objects.exists()

    for _ in range(2):
        assert not OutageSheet().import_file(content.encode("cp1250")).has_validation_errors()

    assert Outage.objects.get().points.count() == 2


def test_an_outage_that_a_clerk_granted_is_not_granted_again_when_it_is_recorded(issuer):
    contract = factory(issuer)
    grant(case=ask(contract, "outage"), today=day("2025-07-26"), undelivered_kwh=Decimal(100))

    outage([contract], "2025-07-20T00:00", 9)
    watch("2025-12-30")

    assert worth(contract) == [("100", "-259.41")]
    assert "already granted" in str(Bonification.objects.get(state="due").problem)
