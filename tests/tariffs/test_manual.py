"""The manual names only what exists, and leaves out no rule, parameter or field."""

import re
from pathlib import Path

import pytest

from taryfikator.tariffs.bundled import bundled_tariffs
from taryfikator.tariffs.rating.events.services import Task
from taryfikator.tariffs.rating.profile import Profile
from taryfikator.tariffs.rating.quotes import EVENTS, BillRequest, QuotedContract
from taryfikator.tariffs.rating.rules import RULES
from taryfikator.tariffs.rating.usage import Exemption, Usage
from taryfikator.tariffs.rating.vocabulary import GROUNDS

ROOT = Path(__file__).parents[2]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def names_in(text):
    return set(re.findall(r"`([^`\n]+)`", text))


def clauses(slug):
    """Point, subject, rule and tests of each row."""
    return [
        line[2:-2].split(" | ") for line in page(f"clauses/{slug}").splitlines() if line.startswith("| ")
    ][1:]


@pytest.mark.parametrize("slug", bundled_tariffs())
def test_each_clause_has_a_test_that_exists_or_a_reason_to_need_none(slug):
    for point, _, rule, tests in clauses(slug):
        assert ("test_" in tests) != rule.startswith("No software: "), point
        for name in names_in(tests):
            file, _, function = name.partition("::")
            sources = [path.read_text() for path in (ROOT / "tests").rglob(file.removeprefix("tests/"))]
            assert any(f"def {function}(" in source if function else source for source in sources), name


@pytest.mark.parametrize("slug", bundled_tariffs())
def test_a_tariffs_table_names_exactly_the_rules_that_it_uses(slug):
    named = {name for _, _, rule, _ in clauses(slug) for name in names_in(rule)}

    assert named == {rule.rule for rule in bundled_tariffs()[slug].version.rules}


def test_the_format_lists_every_rule_and_parameter():
    wanted = {name for rule in RULES.values() for name in rule.model_fields} - {"rule"} | set(RULES)

    assert wanted - names_in(page("tariff-format")) == set()


def test_the_page_on_quotes_lists_every_field():
    models = (BillRequest, QuotedContract, Usage, Exemption, Profile, Task, *EVENTS.values())
    wanted = {name for model in models for name in model.model_fields} | set(EVENTS) | set(GROUNDS)

    assert wanted - names_in(page("quotes")) == set()
