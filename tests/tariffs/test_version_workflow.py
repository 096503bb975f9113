from datetime import date
from decimal import Decimal

import pytest
from django.contrib.auth.models import Permission
from django.core.exceptions import ValidationError
from django.urls import reverse

from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.editing import drafts, workflow
from taryfikator.tariffs.files.tariff_file import read_tariff
from taryfikator.tariffs.models import Company, Decision, StatutoryFigure, TariffVersion
from tests.factories import day, make_contract, make_issuer
from tests.versions import publish_copy, url, words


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
    for start, refusal in (
        ("2025-12-30", "not 13"),
        ("2026-02-01", "not 46"),
        ("2025-12-31", "overlaps"),
        ("2026-01-01", ""),
    ):
        answer = clerk.post(
            url("tariffversion_approve", draft.pk), {"decision": decision.pk, "valid_from": start}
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
    assert "Extended to: – → March 31, 2026" in words(clerk.get(url("tariffversion_events", stoen.pk)))
    assert "March 31, 2026" in words(clerk.get("/tariffs/versions/stoen-2025/"))
    assert clerk.get(url("decision_change", stoen.decision_id)).status_code == 200


def test_a_figure_is_entered_with_conditions(clerk):
    entry = {"charge": "cluster_relief", "value": "5", "unit": "percent", "clause": "art. 1"}
    clerk.post(url("statutoryfigure_add"), entry | {"if_cluster_coverage_percent_above": "60"})
    figure = StatutoryFigure.objects.get()
    assert (figure.value, figure.when) == (Decimal(5), {"cluster_coverage_percent": {"above": "60"}})
    assert 'value="60"' in clerk.get(url("statutoryfigure_change", figure.pk)).text


def test_the_home_page_warns_of_a_tariff_with_no_successor(clerk, stoen, set_today):
    set_today("2025-12-01")
    assert "(stoen-2025) ends with no successor" in clerk.get(reverse("admin:index")).text


def test_the_home_page_warns_of_a_yearly_figure_that_is_due(clerk, stoen, set_today):
    make_contract(make_issuer())
    due = "Missing figures for 2027"
    # A year comes into sight 60 days ahead, and by then the market price for 2025 is overdue.
    for today, warned in (("2026-11-01", False), ("2026-11-02", True), ("2026-11-30", True)):
        set_today(today)
        assert (due in clerk.get(reverse("admin:index")).text) is warned


def approval(clerk, slug, **given):
    version = TariffVersion.objects.get(slug=slug)
    answer = clerk.post(url("tariffversion_approve", version.pk), {"decision": version.decision_id} | given)
    return answer.text if answer.status_code == 200 else TariffVersion.objects.get(slug=slug).valid_to


def test_rzes_decision_sets_only_the_earliest_start_and_its_own_end(clerk, stoen):
    assert "day on which the decision was published" in approval(clerk, "rze-2001", valid_from="2001-09-01")
    assert "before it is made" in approval(
        clerk, "rze-2001", valid_from="2001-09-01", published_on="2001-06-18"
    )
    given = {"published_on": "2001-06-20"}
    assert "not 13" in approval(clerk, "rze-2001", valid_from="2001-07-03", **given)
    assert "only until" in approval(
        clerk, "rze-2001", valid_from="2001-09-01", valid_to="2002-07-01", **given
    )
    assert Decision.objects.get(versions__slug="rze-2001").published_on is None
    assert approval(clerk, "rze-2001", valid_from="2001-09-01", **given) == date(2002, 6, 30)


def test_rudas_decision_runs_for_twelve_months_from_a_start_within_45_days(clerk, stoen):
    given = {"published_on": "2008-12-10"}
    assert "not 46" in approval(clerk, "ruda-plaza-2008", valid_from="2009-01-25", **given)
    assert approval(clerk, "ruda-plaza-2008", valid_from="2009-01-24", **given) == date(2010, 1, 23)


def test_each_amendment_supersedes_the_one_before(stoen):
    for slug, published_on, start in (
        ("first", "2025-03-10", "2025-04-01"),
        ("second", "2025-06-10", "2025-07-01"),
    ):
        decision = Decision.objects.create(
            kind="ure", number=slug, amends=stoen.decision, published_on=day(published_on)
        )
        publish_copy(stoen, slug, start, "2025-12-31", decision=decision)

    versions = TariffVersion.objects.filter(tariff=stoen.tariff).order_by("valid_from")
    assert [(str(one.last_day), one.state_on(day("2025-08-01"))) for one in versions] == [
        ("2025-03-31", "superseded"),
        ("2025-06-30", "superseded"),
        ("2025-12-31", "in_force"),
    ]


def test_a_company_may_let_one_person_submit_and_publish(clerk, stoen, admin_user):
    Company.objects.update(second_person_publishes=False)
    draft = drafts.copy(version=stoen, tariff=stoen.tariff, slug="next", name="Next")
    workflow.submit(version_id=draft.pk, user_id=admin_user.pk)
    decision = Decision.objects.create(kind="board", number="1")
    workflow.approve(version_id=draft.pk, decision=decision, valid_from=day("2026-01-01"), valid_to=None)

    clerk.post(url("tariffversion_publish", draft.pk))

    assert TariffVersion.objects.get(slug="next").is_published


def test_a_decision_cannot_amend_itself_through_another(stoen):
    stoen.decision.amends = Decision.objects.create(kind="ure", number="2", amends=stoen.decision)

    with pytest.raises(ValidationError):
        stoen.decision.clean()


def test_a_decision_with_a_mistyped_year_is_refused(clerk):
    answer = clerk.post(url("decision_add"), {"kind": "ure", "number": "1", "published_on": "1025-12-17"})

    assert "must lie between" in answer.text and not Decision.objects.exists()


def test_a_figure_is_shown_to_someone_who_may_only_view_it(client, bundled, django_user_model):
    reader = django_user_model.objects.create_user("reader", is_staff=True)
    reader.user_permissions.add(Permission.objects.get(codename="view_statutoryfigure"))
    client.force_login(reader)
    figure = StatutoryFigure.objects.get(charge="capacity", value="4.29")

    text = words(client.get(url("statutoryfigure_change", figure.pk)))

    assert "poniżej 500" in text and "4,29 zł/m-c" in text
