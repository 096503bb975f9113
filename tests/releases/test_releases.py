"""Each archive here was written by a release, with made-up data. Never edit or remove one.

`VERSION.tar.gz` is that release's demo. `1.0.0-mid-work.tar.gz` is the demo stopped in the middle of its work: drafts,
ten unfinished jobs, a KSeF submission in each state, stored PDFs, transfers in the queue and open cases.
"""

import io
import json
import subprocess
import tarfile
from collections import defaultdict
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import pytest

from taryfikator.backups import archive
from tests.config.installations import new_installation
from tests.processes.harness import ROOT

FOLDER = Path(__file__).parent
MID_WORK, FIRST_RELEASE = FOLDER / "1.0.0-mid-work.tar.gz", "d02b8563844e08a7a28e470e41fd20c8e2c0abaa"
DEMOS = sorted(set(FOLDER.glob("*.tar.gz")) - {MID_WORK})
KEYS = ("history_id", "id", "case_ptr_id")
IN_ORDER = "The books are in order."
# What an upgrade works out anew: keys for sorting and searching, and the roles' permissions.
DERIVED_COLUMNS = {"sort_key", "search_text"}
DERIVED_TABLES = {"auth_group_permissions"}


def meaning_of(value):
    """PostgreSQL spells JSON in its own way."""
    with suppress(ValueError):
        return json.loads(value) if isinstance(value, str) and value.startswith(("{", "[", '"')) else value
    return value


def contents(path):
    """Each table's rows by their ids, and the stored files."""
    with path.open("rb") as file:
        (_, manifest), *members = archive.members(file)
    columns, tables = json.loads(manifest)["tables"], defaultdict(dict)
    for name, content in members:
        if name.startswith("tables/"):
            table = name.split("/")[1]
            for line in content.splitlines():
                row = dict(zip(columns[table], map(meaning_of, json.loads(line)), strict=True))
                tables[table][next((row[key] for key in KEYS if key in row), repr(row))] = row
    return tables, {name: content for name, content in members if name.startswith("documents/")}


def assert_whole(manage, path, now):
    manage("backup", now)
    (tables, files), (tables_now, files_now) = contents(path), contents(now)
    assert len(tables["billing_document"]) > 100
    changed = {
        (table, column)
        for table in tables.keys() - DERIVED_TABLES
        for key, row in tables[table].items()
        for column in row.keys() - DERIVED_COLUMNS
        if tables_now[table].get(key, {}).get(column, "lost") != row[column]
    }
    # A later release may have found a bundled figure in its source.
    assert sorted(changed - {("tariffs_statutoryfigure", "unconfirmed")}) == []
    assert files_now == files


def source_of(commit, folder):
    found = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=False)
    if found.returncode:
        pytest.skip("This checkout lacks the release's commit.")
    with tarfile.open(fileobj=io.BytesIO(found.stdout)) as source:
        source.extractall(folder, filter="data")
    return folder


def test_this_release_has_its_backup():
    assert FOLDER / f"{version('taryfikator')}.tar.gz" in DEMOS


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("path", [*DEMOS, MID_WORK], ids=lambda path: path.name)
@pytest.mark.slow
def test_a_releases_backup_opens_whole_and_verifies(path, tmp_path):
    with new_installation(tmp_path / "data") as manage:
        manage("restore", path)
        assert_whole(manage, path, tmp_path / "now.tar.gz")
        assert IN_ORDER in manage("verify", "--language=en")


@pytest.mark.django_db(transaction=True)
@pytest.mark.slow
def test_the_first_release_is_upgraded_in_place_and_its_work_goes_on(tmp_path):
    first_release = source_of(FIRST_RELEASE, tmp_path / "source")
    with new_installation(tmp_path / "data") as manage:
        manage("restore", MID_WORK, source=first_release)
        assert "Applying billing.0002" in manage("migrate")
        manage("load_tariffs")
        assert_whole(manage, MID_WORK, tmp_path / "now.tar.gz")
        assert IN_ORDER in manage(
            "shell", "--no-imports", "-c", "from tests.releases.going_on import go_on; go_on()"
        )
