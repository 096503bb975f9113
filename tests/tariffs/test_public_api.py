import hashlib

import pytest
from django.core.management import call_command

from taryfikator.tariffs.register.quotes_api import EXAMPLE, QuoteLineSerializer, QuoteSerializer

pytestmark = pytest.mark.usefixtures("bundled")


def ask(client, body=EXAMPLE, **options):
    return client.post("/api/v1/quotes/", body, "application/json", **options)


def test_tariffs_are_listed_and_filtered(client):
    def slugs(**query):
        return [one["slug"] for one in client.get("/api/v1/tariffs/", query).json()["results"]]

    assert slugs() == ["mpwik-2008", "srk-2015", "stoen-2025"]
    assert slugs(on="2014-12-31") == ["mpwik-2008"]
    assert (
        slugs(scope="distribution")
        == slugs(company="stoen-operator")
        == slugs(tariff="stoen")
        == ["stoen-2025"]
    )
    assert list(client.get("/api/v1/tariffs/", {"on": "soon"}).json()["error"]["fields"]) == ["on"]
    assert client.post("/api/v1/tariffs/").status_code == 405


def test_a_version_comes_with_its_content_and_checksum(client):
    stoen = client.get("/api/v1/tariffs/stoen-2025/").json()

    assert (stoen["valid_to"], stoen["decision"]["published_on"]) == ("2025-12-31", "2024-12-17")
    assert stoen["content"]["rates"][0] == {
        "charge": "quality",
        "group": "A21",
        "value": "32.12",
        "unit": "MWh",
        "clause": "7.1",
    }
    assert hashlib.sha256(client.get(stoen["downloads"]["json"]).content).hexdigest() == stoen["checksum"]


def test_the_documented_quote_is_priced(client):
    answer = ask(client, headers={"accept-language": "en"}).json()

    # 17.59 + 43.69 + 5.03 + 8.83 + 2.88 + 0.33 + 0.96 + 0.83 + 16.01
    assert (answer["net"], answer["vat"], answer["gross"]) == ("96.15", "22.11", "118.26")
    assert answer["lines"][0]["name"] == "Fixed network charge"
    assert answer.keys() == QuoteSerializer().fields.keys() - {"deposit", "store"}
    assert answer["lines"][0].keys() == QuoteLineSerializer().fields.keys()


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        ("", 400, "invalid_input"),
        ("{", 400, "invalid_input"),
        ("[]", 400, "invalid_input"),
        ('{"kind": "bill", "kind": "bill"}', 400, "invalid_input"),
        ("[" * 100_000, 400, "invalid_input"),
        (" " * 1_000_001, 413, "too_large"),
        (EXAMPLE | {"usage": {"kwh": {"day": float("nan")}}}, 400, "invalid_input"),
        (EXAMPLE | {"group": "X"}, 422, "unknown_group"),
        (EXAMPLE | {"period": {"start": "2026-01-01", "end": "2026-01-31"}}, 422, "outside_validity"),
    ],
    ids=range(9),
)
def test_a_bad_request_is_refused_with_a_code(client, body, status, code):
    answer = ask(client, body)

    assert (answer.status_code, answer.json()["error"]["code"]) == (status, code)


def test_each_address_has_one_limit_for_quotes_and_pages(client, settings):
    settings.RATE_LIMITS = settings.RATE_LIMITS | {"calculations": "2/hour"}
    assert [ask(client).status_code, client.get("/tariffs/calculator/").status_code] == [200, 200]

    refused, page = ask(client, headers={"x-forwarded-for": "192.0.2.1"}), client.get("/tariffs/compare/")

    assert (refused.status_code, refused.json()["error"]["code"], page.status_code) == (429, "throttled", 429)
    assert int(refused["Retry-After"]) > 0 and int(page["Retry-After"]) > 0
    assert ask(client, REMOTE_ADDR="192.0.2.2").status_code == client.get("/tariffs/").status_code == 200


def test_the_schema_is_valid(tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=str(tmp_path / "schema.yaml"))

    assert "/api/v1/quotes/" in (tmp_path / "schema.yaml").read_text()
