"""Drafts started from a pattern and filled by pasting, through the pages."""

import pytest

from taryfikator.tariffs.models import Company, TariffVersion
from taryfikator.tariffs.patterns.forms import PatternForm
from tests.versions import url


@pytest.fixture
def company(db):
    return Company.objects.create(name="Osiedle", slug="osiedle", issues_invoices=True)


def untouched(form):
    """What a browser sends for a form that nobody changed."""
    return {field.name: field.value() for field in form if field.value() not in (None, False)}


def start(clerk, groups, **typed):
    """The draft, or the page if it was refused."""
    usual = {"company": Company.objects.first().pk, "valid_from": "2026-02-01", "clock": "local"}
    ticks = {f"group_{code}": "on" for code in groups.split()}
    answer = clerk.post(url("tariffversion_new"), untouched(PatternForm()) | usual | ticks | typed)
    return TariffVersion.objects.latest("pk") if answer.status_code == 302 else answer


def paste(clerk, draft, text, **mended):
    """Pastes it and confirms the grid, with these fields changed."""
    page = url("tariffversion_paste", draft.pk)
    grid = clerk.post(page, {"text": text}).context["grid"]
    return clerk.post(page, untouched(grid) | {"text": text, "confirmed": "1"} | mended)
