from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.editing.parts import PARTS, rows_of
from taryfikator.tariffs.editing.rule_forms import RuleForm
from taryfikator.tariffs.files.tariff_file import read_tariff
from taryfikator.tariffs.files.workbook import read_tariff_file
from taryfikator.tariffs.files.writing import tariff_xlsx
from taryfikator.tariffs.models import Decision, StatutoryFigure, TariffVersion


def url(name, *arguments):
    return reverse(f"admin:tariffs_{name}", args=arguments)


@pytest.fixture
def stoen(clerk):
    clerk.post(url("tariffversion_load"))
    return TariffVersion.objects.get(slug="stoen-2025")


def test_next_years_tariff_is_copied_edited_approved_and_published(clerk, stoen, django_user_model):
    clerk.post(
        url("tariffversion_copy", stoen.pk), {"tariff": stoen.tariff_id, "name": "Next", "slug": "next"}
    )
    draft = TariffVersion.objects.get(slug="next")
    rate = draft.rates.first()
    assert f"rate_{rate.pk}" in clerk.get(url("tariffversion_rates", draft.pk)).text
    clerk.post(url("tariffversion_rates", draft.pk), {f"rate_{rate.pk}": "0.1550"})
    assert str(draft.rates.first().value) == "0.1550"
    clerk.post(url("tariffversion_submit", draft.pk))
    decision = Decision.objects.create(kind="ure", number="1", published_on=date(2025, 12, 17))
    for day, refusal in (
        ("2025-12-30", "not 13"),
        ("2026-02-01", "not 46"),
        ("2025-12-31", "overlaps"),
        ("2026-01-01", ""),
    ):
        answer = clerk.post(
            url("tariffversion_approve", draft.pk), {"decision": decision.pk, "valid_from": day}
        )
        assert refusal in answer.text if refusal else answer.status_code == 302
    assert "Publish the version" in clerk.get(url("tariffversion_change", draft.pk)).text
    assert "second person" in clerk.post(url("tariffversion_publish", draft.pk), follow=True).text
    clerk.force_login(django_user_model.objects.create_superuser("second"))
    clerk.post(url("tariffversion_publish", draft.pk))
    draft.refresh_from_db()
    assert [one.state_on(date(2026, 1, 1)) for one in (stoen, draft)] == ["expired", "in_force"]


def test_an_extension_lengthens_a_frozen_version_and_its_file(clerk, stoen):
    decision = Decision.objects.create(
        kind="ure", number="2", amends=stoen.decision, approved_until=date(2026, 3, 31)
    )
    clerk.post(url("tariffversion_extend", stoen.pk), {"decision": decision.pk})
    exported = read_tariff(clerk.get(url("tariffversion_yaml", stoen.pk)).content).version
    assert exported.valid_to == date(2026, 3, 31)
    assert exported.model_dump() == definition_of(TariffVersion.objects.get(pk=stoen.pk)).model_dump()
    assert clerk.get(url("tariffversion_xlsx", stoen.pk)).content.startswith(b"PK")
    assert clerk.get(url("decision_change", stoen.decision_id)).status_code == 200


def test_a_figure_is_entered_with_conditions(clerk):
    entry = {"charge": "cluster_relief", "value": "5", "unit": "percent", "clause": "art. 1"}
    clerk.post(url("statutoryfigure_add"), entry | {"if_cluster_coverage_percent_above": "60"})
    figure = StatutoryFigure.objects.get()
    assert (figure.value, figure.when) == (Decimal(5), {"cluster_coverage_percent": {"above": "60"}})
    assert 'value="60"' in clerk.get(url("statutoryfigure_change", figure.pk)).text


@pytest.mark.parametrize("slug", ["stoen-2025", "rze-2001", "ruda-plaza-2008", "srk-2015", "mpwik-2008"])
def test_a_workbook_and_the_rule_forms_give_back_the_same_tariff(stoen, slug):
    version = TariffVersion.objects.get(slug=slug)
    assert read_tariff_file(tariff_xlsx(version)).version.model_dump() == definition_of(version).model_dump()
    definition = definition_of(version)
    for rule in version.rules.all():
        before = dict(rule.parameters)
        form = RuleForm(definition, rule, {field.name: field.value() for field in RuleForm(definition, rule)})
        assert (form.errors, rule.parameters) == ({}, before)


def test_parts_of_a_draft_are_edited_but_cannot_break_it(clerk, stoen):
    draft = TariffVersion.objects.get(slug="rze-2001")
    clerk.post(url("tariffversion_withdraw", draft.pk))
    assert "three_zones" in clerk.get(url("tariffversion_contents", draft.pk)).text
    for kind, model in PARTS.items():
        row = rows_of(draft, model).first()
        assert clerk.get(url("tariffversion_part", draft.pk, kind, row.pk if row else 0)).status_code == 200
    new_group = url("tariffversion_part", draft.pk, "groups", 0)
    assert "not defined" in clerk.post(new_group, {"code": "X1", "clause": "1", "calendar": "none"}).text
    clerk.post(new_group, {"code": "X1", "clause": "1", "cycles": ["1m"]})
    assert draft.groups.get(code="X1").cycles == ["1m"]


def test_the_home_page_warns_of_a_tariff_with_no_successor(clerk, stoen, monkeypatch):
    monkeypatch.setattr("django.utils.timezone.localdate", lambda *given: date(2025, 12, 1))
    assert "(stoen-2025) ends with no successor" in clerk.get(reverse("admin:index")).text
