"""Each archive here is a release's backup of its demo, with made-up data. Never edit or remove one."""

import json
from collections import Counter
from importlib.metadata import version
from pathlib import Path

import pytest

from taryfikator.backups import archive
from tests.config.installations import new_installation

BACKUPS = sorted(Path(__file__).parent.glob("*.tar.gz"))
# Rows that later releases may add to, but never lose.
KEPT = ("customers_customer", "customers_contract", "customers_reading", "billing_line", "complaints_case")


def contents(path):
    """How many rows each table has, and the issued documents by number."""
    with path.open("rb") as file:
        (_, manifest), *members = archive.members(file)
    columns, rows, documents = json.loads(manifest)["tables"]["billing_document"], Counter(), {}
    for name, content in members:
        if name.startswith("tables/"):
            rows[name.split("/")[1]] += content.count(b"\n")
        if name.startswith("tables/billing_document/"):
            for row in (dict(zip(columns, json.loads(line), strict=True)) for line in content.splitlines()):
                documents[row["number"]] = row["gross"]
    return rows, documents


def test_this_release_has_its_backup():
    assert f"{version('taryfikator')}.tar.gz" in [path.name for path in BACKUPS]


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("path", BACKUPS, ids=lambda path: path.name)
@pytest.mark.slow
def test_a_releases_data_opens_whole_and_verifies(path, tmp_path):
    with new_installation(tmp_path / "data") as manage:
        manage("restore", path)
        assert "The books are in order." in manage("verify", "--language=en")
        manage("backup", tmp_path / "now.tar.gz")

    (rows_then, documents_then), (rows_now, documents_now) = contents(path), contents(tmp_path / "now.tar.gz")
    assert len(documents_then) > 100
    assert documents_now == documents_then
    assert [table for table in KEPT if not 0 < rows_then[table] <= rows_now[table]] == []
