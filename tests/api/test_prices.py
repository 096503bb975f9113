import json

from tests.api.calling import Caller, login_of
from tests.api.test_bad_input import variants
from tests.factories import amounts, bill, make_contract, read


def shop(issuer):
    contract = make_contract(issuer, "C11", sale="srk", distribution=None)
    read(contract, "2025-06-30", all_day=0)
    read(contract, "2025-07-31", all_day=1000)
    return contract


def july(price, **more):
    return {"series": "rcem", "days": [{"day": "2025-07-01", "prices": [price]}], **more}


def test_an_offer_that_follows_a_series_is_billed(api, issuer):
    contract = shop(issuer)
    api.post("market-prices/", july("300"))
    offer = api.post("offers/", {"name": "Rynkowa"})["id"]
    dated = api.post(
        "offer-prices/", {"offer": offer, "valid_from": "2025-07-01", "series": "rcem", "margin": "-20.5"}
    )
    agreed = {"contract": contract.pk, "valid_from": "2025-07-01", "offer": offer, "excise_added": True}
    api.post("agreed-prices/", agreed)

    assert amounts(bill()[0].lines.all()) == {"energy": "279.50", "excise": "5.00"}
    assert api.refused(f"offers/{offer}/", method="delete")[0] == 400
    assert api.refused(f"offer-prices/{dated['id']}/", method="delete")[0] == 400
    assert api.rows("offer-prices/", "margin") == ["-20.5"]
    assert Caller(login_of(contract.customer)).rows("agreed-prices/", "offer") == [offer]


def test_a_price_is_corrected_only_on_purpose_and_undone(api, db):
    api.post("market-prices/", july("300"))
    assert api.post("market-prices/", july("300.0")) == {"version": None}
    assert api.refused("market-prices/", july("-1"))[1] == "conflict"

    version = api.post("market-prices/", july("-1", corrects=True))["version"]
    assert api.rows("market-prices/?series=rcem&since=2025-07-01", "prices") == [["-1"]]
    api.post(f"price-versions/{version['id']}/undo/")
    assert api.rows("market-prices/", "prices") == [["300"]]


def test_no_value_makes_the_server_fail(api, issuer, settings):
    settings.RATE_LIMITS = {"api": None}
    offer = api.post("offers/", {"name": "A"})["id"]
    api.post("market-prices/", july("300"))
    writes = {
        "market-prices/": july("1", corrects=True),
        "price-series/": {"code": "tge", "name": "TGE", "step": "quarter"},
        "offer-prices/": {"offer": offer, "valid_from": "2025-07-01", "series": "rcem", "cap": "1"},
        "agreed-prices/": {
            "contract": shop(issuer).pk,
            "valid_from": "2025-07-01",
            "prices": {"all_day": "0.5"},
        },
    }
    for path, body in writes.items():
        api.post(path, body)
        for spoilt in variants(body):
            response = api.client.post(f"/api/v1/{path}", json.dumps(spoilt), "application/json")
            assert response.status_code < 500, (path, spoilt)
