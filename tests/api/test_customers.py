import pytest

from taryfikator.customers.models import Contract, ContractTerms, Customer, MeterDataChange
from tests.factories import ADDRESS, household, make_contract, make_customer, ppe


@pytest.fixture
def new_contract(api, issuer):
    return {
        "number": "U1",
        "customer": make_customer().pk,
        "point": api.post("delivery-points/", {"ppe": ppe(1)})["id"],
        "issuer": "galeria",
        "distribution_tariff": "stoen",
        "start": "2025-07-01",
        "terms": [{"valid_from": "2025-07-01", "group": "C11", "power_kw": "39.5"}],
    }


def test_a_customer_is_checked_as_in_the_admin_and_keeps_who_changed_it(api):
    firm = ADDRESS | {"number": "K1", "name": "Żabka", "kind": "business"}

    assert (
        api.refused("customers/", firm)
        == api.refused("customers/", firm | {"nip": "9999999998"})
        == (400, "invalid_input", "nip")
    )
    made = api.post("customers/", firm | {"nip": "999-999-99-99"})
    assert api.refused("customers/", firm | {"nip": "9999999999"}) == (400, "invalid_input", "number")
    for _ in range(2):
        api.ok("patch", f"customers/{made['id']}/", {"phone": "123"})

    assert made["nip"] == "9999999999"
    assert [one.history_user.username for one in Customer.history.all()] == ["admin", "admin"]
    assert api.rows("customers/?search=LODZ+zabka") == [made["id"]] and api.rows("customers/?search=x") == []


def test_a_point_has_a_sound_code_of_its_own(api):
    assert api.post("delivery-points/", {"ppe": "pl 01"})["standard_ppe"] is False
    for code in ("PL01", "590380100000000014"):
        assert api.refused("delivery-points/", {"ppe": code}) == (400, "invalid_input", "ppe")
    assert api.rows("delivery-points/?ppe=pl01", "ppe") == ["PL01"]


def test_pages_follow_one_another_in_both_orders(api):
    ids = [make_customer().pk for _ in range(5)]

    for ordering, expected in (("id", ids), ("-id", ids[::-1])):
        seen, link = [], f"customers/?page_size=2&ordering={ordering}"
        while link:
            page = api.get(link)
            seen, link = seen + [row["id"] for row in page["results"]], page["next"]
        assert seen == expected and api.rows(page["previous"]) == expected[2:4]


def test_a_contract_is_stored_whole_or_not_at_all(api, new_contract):
    terms = new_contract["terms"][0]

    def refused(*rows):
        return api.refused("contracts/", new_contract | {"terms": rows})

    assert refused(terms | {"power_kw": "40.5"}) == (422, "not_eligible")
    assert refused(terms | {"valid_from": "2025-07-02"}) == (400, "invalid_input")
    assert refused(terms, terms) == (400, "invalid_input", "terms.1")
    assert not Contract.objects.exists() and not Contract.history.exists()
    assert api.post("contracts/", new_contract)["terms"][0]["power_kw"] == "39.5"
    assert "Contract U1 covers" in api.call("post", "contracts/", new_contract | {"number": "U2"}).text


def test_dated_terms_start_as_a_copy_and_must_cover_the_first_day(api, new_contract):
    contract = api.post("contracts/", new_contract)
    url, first = f"contracts/{contract['id']}/", contract["terms"][0]["id"]

    later = api.post("contract-terms/", {"contract": contract["id"], "valid_from": "2025-09-01", "phases": 3})

    assert (later["group"], later["power_kw"], later["phases"]) == ("C11", "39.5", 3)
    assert api.refused(f"contract-terms/{later['id']}/", {"power_kw": 41}, "patch") == (422, "not_eligible")
    assert api.refused(f"contract-terms/{first}/", method="delete") == (400, "invalid_input")
    assert api.refused(f"contract-terms/{first}/", {"contract": contract["id"]}, "patch")[2:] == ("contract",)
    assert api.refused(url, {"start": "2025-06-01"}, "patch") == (400, "invalid_input")
    for _ in range(2):
        assert api.call("delete", f"contract-terms/{later['id']}/", key="a").status_code == 204
    assert api.ok("patch", url, {"end": "2025-12-31"})["terms"] == contract["terms"]
    assert api.rows("contracts/?on=2025-12-31") == [contract["id"]] and not api.rows(
        "contracts/?on=2026-01-01"
    )


def test_a_group_changes_once_a_year_unless_there_are_grounds(api, issuer):
    contract = household(issuer)
    url, change = f"contracts/{contract.pk}/change-group/", {"applied_on": "2025-07-10"}

    changed = api.post(url, change | {"group": "G12", "valid_from": "2025-08-01", "exception": "Aneks"})
    back = change | {"group": "G11", "valid_from": "2025-09-01"}

    assert [one["group"] for one in changed["terms"]] == ["G11", "G12"]
    assert changed["meters_to_replace"] == [contract.point.meters.get().pk]
    assert api.refused(url, back) == (422, "not_allowed")
    latest = ContractTerms.history.latest()
    assert (latest.history_user.username, latest.history_change_reason) == ("admin", "Aneks")


def test_the_cycle_and_power_are_changed_and_power_is_ordered(api, issuer):
    home, shop = make_contract(issuer), make_contract(issuer, "C21", start="2025-01-01", power_kw=50)
    change = {"valid_from": "2025-08-01", "applied_on": "2025-07-10"}
    order = {"year": 2026, "ordered_on": "2025-08-01", "monthly_kw": ["70"] * 12}

    cycled = api.post(f"contracts/{home.pk}/change-cycle/", change | {"cycle": "6m"})
    api.post(f"contracts/{shop.pk}/change-power/", change | {"power_kw": "60", "exception": "Aneks"})
    ordered = api.post(f"contracts/{shop.pk}/order-power/", order)

    assert [one["cycle"] for one in cycled["terms"]] == ["1m", "6m"]
    assert [(one["valid_from"], one["power_kw"]) for one in ordered["terms"]] == [
        ("2025-01-01", "50"),
        ("2025-08-01", "60"),
        ("2026-01-01", "70"),
    ]


def test_a_meter_is_installed_changed_and_replaced(api, issuer):
    contract = make_contract(issuer)
    new = {"point": contract.point_id, "number": "L1", "registers": ["all_day"]}
    assert api.refused("meters/", new | {"registers": ["noon"]}) == (400, "invalid_input", "registers")
    assert api.refused("meters/", new | {"registers": ["day", "day"]}) == (
        400,
        "invalid_input",
        "registers.1",
    )
    url = f"meters/{api.post('meters/', new)['id']}/"
    change = {
        "date": "2025-07-15",
        "number": "L2",
        "last_states": {"all_day": "90"},
        "first_states": {"all_day": "0"},
    }

    assert api.refused(f"{url}replace/", change | {"last_states": {}}) == (
        400,
        "invalid_input",
        "last_states",
    )
    api.post(f"{url}replace/", change)
    assert not MeterDataChange.objects.exists()
    api.ok("patch", url, {"multiplier": "20"})

    assert api.rows("meters/?installed=true", "number") == ["L2"]
    assert api.rows("readings/", "value") == ["90", "0"]
    assert MeterDataChange.objects.count() == 1
