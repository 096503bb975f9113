import pytest

from taryfikator.customers.models import ProfileMonth, Reading
from tests.factories import household


@pytest.fixture
def contract(issuer):
    return household(issuer)


def reading(contract, date, value, **more):
    return {"ppe": contract.point.code, "register": "all_day", "date": date, "value": value} | more


def series(contract, **more):
    start = "2025-10-31T23:00:00+01:00"
    return {"ppe": contract.point.code, "start": start, "minutes": 60, "values": ["1.5", None, 0.0015]} | more


def test_each_reading_gets_its_outcome_and_its_author(api, issuer, contract):
    plain, doubtful = household(issuer), household(issuer)
    rows = [
        reading(contract, "2025-07-31", "1210.50"),
        reading(contract, "2025-06-30", 1000),
        reading(plain, "2025-08-31", "1400", method="remote"),
        reading(doubtful, "2025-08-31", "900"),
    ]

    answer = api.post("readings/", {"readings": rows})["readings"]

    assert [one["outcome"] for one in answer] == ["changed", "unchanged", "new", "queued"]
    assert [bool(one["doubt"]) for one in answer] == [False, False, False, True]
    assert api.rows(f"readings/?ppe={contract.point.code}&since=2025-07-01", "value") == ["1210.50"]
    assert api.rows("readings/?since=2025-08-01", "method") == ["remote"]
    assert Reading.history.filter(history_user__username="admin").count() == 2


def test_wrong_readings_are_named_by_row_and_none_is_stored(api, issuer, contract):
    good = reading(household(issuer), "2025-08-31", "1400")
    other = reading(contract, "2025-08-31", "1400")

    def faults(*rows):
        return api.refused("readings/", {"readings": rows})[2:]

    assert faults(
        good, other | {"ppe": "X"}, other | {"register": "night"}, other | {"date": "2099-01-01"}
    ) == (
        "readings.1",
        "readings.2",
        "readings.3",
    )
    assert faults(good, good | {"value": "1401"}) == ("readings.1",)
    assert faults(good, other | {"value": "1,5", "metod": "remote"}) == (
        "readings.1.metod",
        "readings.1.value",
    )
    assert faults(*[good] * 1001) == faults() == ("readings",)
    assert Reading.objects.count() == 4


def test_a_profile_is_cut_into_months_and_keeps_gaps_and_flags(api, contract):
    body = {"profiles": [series(contract, estimated=[2])]}

    assert [api.post("profiles/", body)["changed_months"] for _ in range(2)] == [2, 0]
    october, november = api.get("profiles/?since=2025-10-15")["results"]

    # October has an hour twice.
    assert (len(october["values"]), october["values"][-1]) == (31 * 24 + 1, "1.500")
    assert (november["values"][:3], november["estimated"]) == ([None, "0.002", None], [1])
    assert november["start"] == "2025-11-01T00:00:00+01:00"


def test_wrong_series_are_named_by_row_and_none_is_stored(api, contract):
    wrong = [
        {"ppe": "X"},
        {"start": "2025-10-26T02:00:00"},
        {"start": "2025-10-26T02:15:00+02:00"},
        {"values": ["1", "-1"]},
        {"uncertain": [3]},
    ]

    faults = api.refused(
        "profiles/", {"profiles": [series(contract), *(series(contract, **one) for one in wrong)]}
    )

    assert [name.removeprefix("profiles.") for name in faults[2:]] == [
        "1.ppe",
        "2.start",
        "3.start",
        "4.values.1",
        "5.uncertain",
    ]
    assert api.refused("profiles/", {"profiles": [series(contract)] * 2})[2:] == ("profiles.1",)
    assert not ProfileMonth.objects.exists()
