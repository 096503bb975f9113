import ast
import re
from importlib import import_module

import pytest

from taryfikator.common.jobs.kinds import KINDS
from taryfikator.moves import MOVES, present_path
from tests.processes.harness import ROOT

PACKAGE = ROOT / "taryfikator"


@pytest.mark.parametrize(("old", "new"), MOVES.items())
def test_an_old_path_leads_to_the_very_same_object(old, new):
    module, _, name = old.partition(":")
    was, now = import_module(f"taryfikator.{module}"), import_module(f"taryfikator.{new}")

    assert getattr(was, name) is getattr(now, name) if name else was is now


def test_a_module_of_a_moved_package_follows_it():
    from taryfikator.config.backups.making import make_backup

    assert make_backup.__module__ == "taryfikator.backups.making"


def test_the_code_itself_uses_no_old_path():
    sources = "".join(path.read_text() for path in PACKAGE.rglob("*.py"))
    imported = set(re.findall(r"^\s*from taryfikator\.([\w.]+) import", sources, re.MULTILINE))

    assert [module for module in imported if present_path(module) != module] == []


def test_each_package_says_what_it_is_for():
    assert [
        path.parent
        for path in PACKAGE.rglob("__init__.py")
        if not ast.get_docstring(ast.parse(path.read_text()))
    ] == []


def test_config_stays_small():
    assert sum(len(path.read_text().splitlines()) for path in (PACKAGE / "config").rglob("*.py")) < 1200


def test_the_kinds_of_job_that_the_first_release_queued_are_still_known():
    assert set(KINDS) >= {
        "billing.arrears_letters", "billing.correct", "billing.discard", "billing.draft", "billing.email",
        "billing.impact", "billing.interest_notes", "billing.issue", "billing.ksef", "billing.leftovers",
        "billing.match_transfers", "billing.print", "billing.render", "billing.verify",
        "complaints.assess_outages", "complaints.propose", "customers.invite", "profiles.check",
        "profiles.store", "tables.check", "tables.store",
    }  # fmt: skip
