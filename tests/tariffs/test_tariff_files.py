from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction

from taryfikator.tariffs.bundled import bundled_figures, bundled_tariffs
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.definitions import definition_of, store_draft
from taryfikator.tariffs.files.tariff_file import read_tariff
from taryfikator.tariffs.installing import install_bundled
from taryfikator.tariffs.models import Group, Rate, Rule, StatutoryFigure, TariffVersion, ZoneWindow
from tests.quoting import refusal

SMALL = """\
format: 1
company: {slug: galeria, name: Galeria Żółć}
tariff: {slug: galeria, name: Sprzedaż, scope: sale}
version: {slug: galeria-2025, name: Rok 2025, valid_from: 2025-01-01}
groups:
  - {code: C11, clause: 7.10}
rules:
  - {rule: per_energy, charge: energy, clause: 4}
rates:
  - {charge: energy, unit: kWh, clause: 6, values: {C11: 0.5500}}
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1250"])
def test_numbers_and_clauses_keep_their_digits(encoding):
    file = read_tariff(SMALL.replace("\n", "\r\n").encode(encoding))

    assert str(file.version.rates[0].value) == "0.5500"
    assert file.version.groups[0].clause == "7.10"
    assert file.company.name == "Galeria Żółć"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0.5500", "cheap", "line 10: rates.value: must be a number"),
        ("unit: kWh", "unit: kW/h", "line 10: rates.unit: must be one of"),
        ("{C11: 0.5500}", "{C12: 0.5500}", "names C12"),
        ("{C11: 0.5500}", "{C11: 1, C11: 2}", "Line 10: C11 is listed twice"),
        ("per_energy", "by_magic", "line 8: rules: must be one of"),
        ("clause: 6,", "clause: 6, when: {moon: full},", "moon is not one of"),
        ("clause: 4}", "clause: 4", "Line 9"),
        ("format: 1", "format: 2", "format: must be one of: 1"),
        ("clause: 4", "clause: *a", "aliases"),
        ("clause: 4", "clause: " + "[" * 50, "nested more than 10"),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, words):
    assert words in str(refusal(read_tariff, SMALL.replace(old, new).encode()))


def test_a_huge_file_is_refused():
    assert "larger than 2 MB" in str(refusal(read_tariff, b"#" * 2_000_001))


def test_the_database_gives_back_what_the_files_hold(bundled):
    assert set(bundled_tariffs()) == {"stoen-2025", "rze-2001", "ruda-plaza-2008", "srk-2015", "mpwik-2008"}
    for slug, file in bundled_tariffs().items():
        stored = definition_of(TariffVersion.objects.get(slug=slug))
        assert stored.model_dump(mode="json") == file.version.model_dump(mode="json")
    assert StoredCatalogue().figures.rates == bundled_figures()


def test_a_version_with_no_first_day_is_not_in_force(bundled):
    waiting = TariffVersion.objects.exclude(status="published")

    assert set(waiting.values_list("slug", flat=True)) == {"rze-2001", "ruda-plaza-2008"}


def test_installing_again_leaves_a_clerks_changes_alone(bundled):
    StatutoryFigure.objects.filter(charge="interest").first().delete()

    assert install_bundled() == (0, 0)


def test_a_taken_code_is_refused(db):
    store_draft(read_tariff(SMALL.encode()))

    assert "galeria-2025 is taken" in str(refusal(store_draft, read_tariff(SMALL.encode())))


@pytest.mark.parametrize(
    "change",
    [
        lambda version: TariffVersion.objects.filter(pk=version.pk).update(gross_prices=True),
        lambda version: version.rates.update(value=Decimal(1)),
        lambda version: Rate.objects.create(version=version, charge="energy", unit="kWh", clause="1"),
        lambda version: Rate.objects.filter(version__slug="rze-2001").update(version=version),
        lambda version: Rule.objects.filter(version=version).delete(),
        lambda version: Group.objects.filter(version=version).update(clause="x"),
        lambda version: ZoneWindow.objects.filter(calendar__version=version).update(hours="1-2"),
    ],
)
def test_the_database_refuses_to_change_a_published_version(bundled, change):
    with pytest.raises(IntegrityError, match="published tariff version"), transaction.atomic():
        change(TariffVersion.objects.get(slug="stoen-2025"))
