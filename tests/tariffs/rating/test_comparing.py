from datetime import date
from decimal import Decimal

import pytest

from taryfikator.common.periods import Period
from taryfikator.tariffs.rating.bill import Supply
from taryfikator.tariffs.rating.comparing import compare_groups, eligible_groups
from taryfikator.tariffs.rating.terms import Terms
from taryfikator.tariffs.rating.usage import Usage
from tests.quoting import BUNDLED

STOEN = BUNDLED.tariff("stoen-2025")
FEBRUARY = Period(date(2025, 2, 1), date(2025, 2, 28))


def compare(group, tariff=STOEN, period=FEBRUARY, terms=None, **usage):
    supply = Supply(None, tariff, BUNDLED.figures, group, [(date.min, Terms(phases=1, **terms or {}))])
    return {
        offer.group: offer for offer in compare_groups(supply, [(period, Usage(annual_kwh=3000, **usage))])
    }


def variable(offer):
    return {line.zone: line.quantity for line in offer.bills[0].lines if line.code == "network_variable"}


@pytest.mark.parametrize(
    ("group", "terms", "expected"),
    [
        ("G11", {}, "G11 G12 G12w G12as"),
        ("C11", {"power_kw": 40}, "C11 C12a C12b"),
        ("C11", {}, "C11 C12a C12b"),
        ("C21", {"power_kw": 41}, "C21 C22a C22b C23"),
        ("C11em", {"power_kw": 22}, "C11 C12a C12b C11em"),
        ("B21", {"power_kw": 400}, "B21 B22 B23"),
        ("R", {"power_kw": 2}, "R"),
    ],
)
def test_only_groups_open_to_the_customer_are_compared(group, terms, expected):
    groups = eligible_groups(STOEN.versions[0], group, Terms(**terms))

    assert " ".join(one.code for one in groups) == expected


def test_a_profile_is_rated_exactly_in_each_group_and_the_cheapest_comes_first():
    offers = compare("G11", profile={"start": "2025-02-01T00:00+01:00", "minutes": 60, "kwh": [1] * 672})

    # 28 days of 14 day hours in G12; 20 working days of 16 in G12w.
    assert variable(offers["G12"]) == {"day": 392, "night": 280}
    assert variable(offers["G12w"]) == {"day": 320, "night": 352}
    # G11 150.06; G12 95.14 + 14.81; G12w 78.43 + 36.22; G12as as G11, with a fixed rate 10.87 higher.
    assert {group: str(offer.net - offers["G11"].net) for group, offer in offers.items()} == {
        "G12": "-40.11",
        "G12w": "-35.41",
        "G11": "0.00",
        "G12as": "10.87",
    }
    assert list(offers) == ["G12", "G12w", "G11", "G12as"]
    assert offers["G12"].saving == offers["G11"].gross - offers["G12"].gross
    assert not any(offer.estimated for offer in offers.values())


def test_readings_add_up_exactly_for_one_zone_and_are_estimated_for_other_hours():
    offers = compare("G12", kwh={"day": 180, "night": 95})

    assert (variable(offers["G11"]), offers["G11"].estimated) == ({"all_day": 275}, False)
    assert offers["G12w"].estimated
    assert sum(variable(offers["G12w"]).values()) == 275


def test_one_zone_is_split_by_the_usual_day():
    # 22–6 and 13–15 weigh 42 + 17 of the day's 204.
    assert variable(compare("G11", kwh={"all_day": 204})["G12"]) == {"day": 145, "night": 59}


def test_a_group_that_cannot_be_priced_comes_last_with_its_reason():
    period = Period(date(2002, 1, 1), date(2002, 2, 28))
    offers = compare("G11", BUNDLED.tariff("rze-2001"), period, {"cycle": "2m"}, kwh={"all_day": 300})

    assert [(offer.group, offer.saving) for offer in offers.values()] == [("G11", Decimal(0)), ("G12", None)]
    assert "night hours" in str(offers["G12"].problem)
