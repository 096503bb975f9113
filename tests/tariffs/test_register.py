import hashlib
import io
from datetime import date

import pytest
from django.core.files.base import ContentFile
from django.db import IntegrityError, transaction
from openpyxl import load_workbook

from taryfikator.tariffs.bundled import bundled_tariffs
from taryfikator.tariffs.files.tariff_file import read_tariff
from taryfikator.tariffs.models import Company, Decision, Publication, StatutoryFigure
from taryfikator.tariffs.presenting.differences import rate_changes
from taryfikator.tariffs.presenting.typical import effects
from taryfikator.tariffs.presenting.words import months_text
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.tariff import Version
from tests.factories import pdf_text
from tests.quoting import BUNDLED
from tests.versions import approve, draft_copy, publish_copy, submit, version, words

TODAY = date(2026, 1, 1)


def listed(client, **query):
    return [entry["row"].slug for entry in client.get("/tariffs/", query).context["entries"]]


def test_the_version_in_force_is_found_for_any_day(client, bundled):
    publish_copy(version("srk-2015"), "srk-2025", "2025-07-01")

    assert listed(client) == ["mpwik-2008", "srk-2025", "srk-2015", "stoen-2025"]
    assert listed(client, on="2025-06-30") == ["mpwik-2008", "srk-2015", "stoen-2025"]
    assert listed(client, on="2026-01-01") == ["mpwik-2008", "srk-2025"]
    assert listed(client, on="2008-04-30") == []
    assert "Wpisz poprawną datę" in client.get("/tariffs/", {"on": "2025-02-30"}).text


@pytest.mark.parametrize("advance", [lambda draft: None, submit, lambda draft: approve(draft, "2026-01-01")])
def test_an_unpublished_version_is_nowhere_to_be_seen_even_by_staff(admin_client, bundled, advance):
    advance(draft_copy(version("mpwik-2008"), "secret"))

    for tail in ("/", ".pdf", ".xlsx", ".json", "/decision.pdf"):
        assert admin_client.get(f"/tariffs/versions/secret{tail}").status_code == 404
    assert admin_client.get("/api/v1/tariffs/secret/").status_code == 404
    for address in (
        "/tariffs/",
        "/tariffs/versions/mpwik-2008/",
        "/tariffs/compare/?old=mpwik-2008&new=secret",
        "/tariffs/calculator/?version=secret&group=C11",
        "/api/v1/tariffs/",
    ):
        assert "Wersja secret" not in admin_client.get(address).text
    request = {"kind": "reconnection", "tariffs": ["secret"], "date": "2026-01-01", "voltage": "low"}
    assert admin_client.post("/api/v1/quotes/", request, "application/json").json()["error"] == {
        "code": "unknown_tariff",
        "message": "Nie ma taryfy secret. Dostępne: mpwik-2008, srk-2015, stoen-2025.",
    }


def test_a_version_shows_its_decision_rates_zones_fees_and_bonifications(client, bundled):
    text = words(client.get("/tariffs/versions/stoen-2025/"))

    for printed in (
        "DRE.WPR.4211.11.8.2024.AMi1",
        "nr 276 (4520)",
        "Opłata G11 G12 G12w G12as",
        "Opłata sieciowa zmienna – dzienna 0,2427 0,2451 0,2233 zł/kWh 7.4",
        "nocna 0–6, 13–15, 22–24 dzienna 6–13, 15–22",
        "Pomiar jakości energii 156,19 zł/szt. 5.1 lp. 9",
        "1/250 przeciętnego wynagrodzenia za dobę 3.5.5 pkt 11",
    ):
        assert printed in text


def test_months_are_named_in_runs_across_the_new_year():
    assert [months_text(months) for months in ([10, 11, 12, 1, 2, 3], [3, 10], [])] == [
        "październik–marzec",
        "marzec, październik",
        "cały rok",
    ]


def test_the_downloads_share_a_checksum_that_nothing_changes(client, bundled):
    address = "/tariffs/versions/mpwik-2008"
    content = client.get(f"{address}.json").content
    checksum = hashlib.sha256(content).hexdigest()
    Company.objects.filter(slug="mpwik-rzeszow").update(name="=Nowa <b>nazwa</b>")

    assert client.get(f"{address}.json").content == content
    assert read_tariff(content).version.model_dump() == bundled_tariffs()["mpwik-2008"].version.model_dump()
    assert checksum in client.get(f"{address}/").text
    assert "<b>" not in client.get(f"{address}/").text
    pdf = pdf_text(client.get(f"{address}.pdf").content)
    assert checksum in pdf and "0,1937 0,1937 zł/kWh" in pdf and "=Nowa <b>nazwa</b>" in pdf
    about, rates = load_workbook(io.BytesIO(client.get(f"{address}.xlsx").content)).worksheets[:2]
    assert checksum in [cell.value for cell in about["B"]]
    assert (about["B2"].data_type, rates["A2"].value, rates["D2"].value) == ("s", "C21", 0.1937)
    with pytest.raises(IntegrityError), transaction.atomic():
        Publication.objects.update(content="{}")


def test_a_decisions_file_is_public_with_its_version(client, bundled):
    address = "/tariffs/versions/srk-2015/decision.pdf"
    assert client.get(address).status_code == 404
    Decision.objects.get(versions__slug="srk-2015").file.save("uchwała.pdf", ContentFile(b"%PDF-1"))

    assert address in client.get("/tariffs/versions/srk-2015/").text
    assert client.get(address).content == b"%PDF-1"


def test_two_versions_are_compared_in_zloty_per_cent_and_bills(client, bundled):
    def edit(draft):
        draft.rates.filter(charge="energy", group="C11").update(value="0.2137")
        draft.groups.filter(code="C21").update(cycles=["2m"])

    publish_copy(version("mpwik-2008"), "mpwik-2010", "2010-01-01", edit=edit)

    text = words(client.get("/tariffs/compare/", {"old": "mpwik-2008", "new": "mpwik-2010"}))

    # 0.02 / 0.1937, on 1,000 kWh a month.
    assert "0,1937 zł/kWh 0,2137 zł/kWh +0,0200 +10,33%" in text
    shown, folded = text.split("Rachunki bez zmian", 1)
    assert "C11 12 000 kWh rocznie, 12 kW 193,70 213,70 +20,00 +10,33%" in shown
    assert "C21 150 000 kWh rocznie, 60 kW 2 421,25 2 421,25 0,00 0,00%" in folded
    assert " 0,00%" not in shown
    assert "Grupa C21 okresy rozliczeniowe: 1 miesiąc okresy rozliczeniowe: 2 miesiące" in text


def test_a_subscription_that_the_law_ended_is_marked_beside_its_rates(client, bundled):
    publish_copy(version("stoen-2025"), "stoen-2026", "2026-01-01", "2026-12-31")

    text = words(client.get("/tariffs/versions/stoen-2026/"))

    assert "Opłata abonamentowa niepobierana od 01.10.2026" in text
    assert text.count("niepobierana") == text.count("Opłata abonamentowa niepobierana")
    # One ended before the law, and the other is a seller's.
    for slug in ("stoen-2025", "srk-2015"):
        assert "niepobierana" not in words(client.get(f"/tariffs/versions/{slug}/"))


def test_a_comparison_follows_a_change_in_the_statutory_figures(client, bundled):
    publish_copy(version("stoen-2025"), "stoen-2026", "2026-01-01", "2026-12-31")
    address = "/tariffs/compare/?old=stoen-2025&new=stoen-2026"
    assert "+3,80 +108,57%" in words(client.get(address))

    StatutoryFigure.objects.filter(charge="renewables").update(value="7.00")

    assert "+3,50 +100,00%" in words(client.get(address))


def changes(old, new, **heading):
    def made(rates, **heading):
        groups = [{"code": code, "clause": "1"} for code in ("A", "B")]
        rates = [{"charge": "energy", "unit": "kWh", "clause": "1"} | rate for rate in rates]
        return parse(
            Version, {"slug": "v", "name": "v", "scope": "sale", "groups": groups, "rates": rates} | heading
        )

    found = rate_changes(made(old), made(new, **heading), [], TODAY)
    return [
        (one.group, *(None if n is None else f"{n:f}" for n in (one.change, one.percent))) for one in found
    ]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ([{"value": "200", "unit": "MWh"}], [{"value": "0.2100"}], [("", "0.0100", "5.00")]),
        ([{"value": "0.2"}], [{"value": "150", "unit": "MWh"}], [("", "-50", "-25.00")]),
        ([{"value": "0"}], [{"value": "1"}], [("", "1", None)]),
        ([{"value": None}], [{"value": "1"}], [("", None, None)]),
        ([{"value": "1"}], [{"value": "2", "unit": "month"}], [("", None, None)]),
        ([{"value": "1"}], [{"value": "2", "gross": True}], [("", None, None)]),
        (
            [{"value": "1", "group": "A"}],
            [{"value": "1", "group": "B"}],
            [("A", None, None), ("B", None, None)],
        ),
        (
            [{"value": "2"}],
            [{"value": "3", "group": "A"}, {"value": "1", "group": "B"}],
            [("A", "1", "50.00"), ("B", "-1", "-50.00")],
        ),
        (
            [{"value": "1"}],
            [{"value": "2", "valid_to": "2026-06-30"}, {"value": "3", "valid_from": "2026-07-01"}],
            [("", "1", "100.00"), ("", "2", "200.00")],
        ),
    ],
)
def test_rates_are_subtracted_only_where_that_means_something(old, new, expected):
    assert changes(old, new) == expected


@pytest.mark.parametrize("slug", ["stoen-2025", "rze-2001", "srk-2015"])
def test_every_metered_group_has_a_typical_bill(slug):
    real = bundled_tariffs()[slug].version

    found = effects(real, real, BUNDLED.figures, TODAY)

    assert {one.group for one in found} == {group.code for group in real.groups} - {"R"}
    assert {(one.problem, one.change) for one in found} == {(None, 0)}
    if slug == "stoen-2025":
        # G11, 150 kWh a month at 0.2619; 10.88 + 2.88 + 0.33; and 11.44 in half of the months.
        assert str(found[0].old) == "59.10"
