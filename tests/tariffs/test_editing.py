import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.editing import checks
from taryfikator.tariffs.editing.parts import PARTS, rows_of
from taryfikator.tariffs.editing.rule_forms import RuleForm
from taryfikator.tariffs.files.writing import tariff_xlsx, tariff_yaml
from taryfikator.tariffs.models import Rule, TariffVersion
from taryfikator.tariffs.presenting.rules import parameters_of
from taryfikator.tariffs.rating.rules import RULES
from tests.versions import draft_copy, submit, url, version, words


@pytest.fixture
def draft(bundled):
    return draft_copy(version("stoen-2025"), valid_from="2026-01-01", valid_to="2026-12-31")


def part(draft, kind, row=None):
    return url("tariffversion_part", draft.pk, kind, row.pk if row else 0)


def warnings(slug="next"):
    return [str(one) for one in checks.warnings(version(slug))]


def test_every_rule_of_the_five_tariffs_comes_back_from_its_form_unchanged(bundled):
    for row in TariffVersion.objects.all():
        definition = definition_of(row)
        for rule in row.rules.all():
            before = dict(rule.parameters)
            form = RuleForm(
                definition, rule, {field.name: field.value() for field in RuleForm(definition, rule)}
            )
            assert (form.errors, rule.parameters) == ({}, before)


def test_every_kind_of_rule_has_a_form_that_shows_no_codes(bundled):
    stoen = definition_of(version("stoen-2025"))
    for name, kind in RULES.items():
        assert "<textarea" not in str(RuleForm(stoen, Rule(rule=name)))
        for parameter in parameters_of(kind, stoen):
            assert parameter.label != parameter.name
            assert not [
                code for code, label in (parameter.choices or {}).items() if code == label == code.lower()
            ]


def test_a_rules_conditions_are_entered_in_fields(clerk, draft):
    entry = {"clause": "4.20", "method": "outlay", "share": "0.25"}
    conditions = {"if_purpose": ["storage", "source"], "if_installed_kw_up_to": "50"}

    clerk.post(part(draft, "rules") + "?rule=connection_fee", entry | conditions)

    rule = definition_of(version("next")).rules[-1]
    assert (rule.clause, rule.when["purpose"], rule.when["installed_kw"].up_to) == (
        "4.20",
        ("storage", "source"),
        50,
    )


def test_parts_are_edited_but_cannot_break_the_draft(clerk, draft):
    for kind, model in PARTS.items():
        assert clerk.get(part(draft, kind, rows_of(draft, model).first())).status_code == 200
    new_group, calendar = part(draft, "groups"), draft.calendars.get(code="long_day")
    assert "not defined" in clerk.post(new_group, {"code": "X1", "clause": "1", "calendar": "none"}).text
    assert "listed twice" in clerk.post(new_group, {"code": "G11", "clause": "1"}).text
    hours = {"calendar": calendar.pk, "zone": "peak", "hours": "20-22", "days": "all"}
    assert "hour 20:00 is given twice" in clerk.post(part(draft, "hours"), hours).text
    assert "not defined" in clerk.post(part(draft, "calendars", calendar), {"remove": ""}, follow=True).text
    assert (calendar.windows.count(), draft.groups.count()) == (1, 21)

    clerk.post(new_group, {"code": "X1", "clause": "1", "cycles": ["1m"]})
    assert draft.groups.get(code="X1").cycles == ["1m"]


def test_a_group_is_renamed_or_removed_with_all_that_names_it(clerk, draft):
    rates = draft.rates.filter(group="G11").count()
    clerk.post(part(draft, "groups", draft.groups.get(code="G11")), {"code": "G1", "clause": "2"})
    clerk.post(part(draft, "groups", draft.groups.get(code="G12as")), {"remove": ""})

    assert (draft.rates.filter(group="G1").count(), draft.groups.get(code="G12").single_zone_group) == (
        rates,
        "G1",
    )
    assert draft.rules.get(rule="power_excess").parameters["except_groups"] == ["G1", "G12", "G12w", "R"]
    assert not draft.rules.filter(rule="baseline_rate") and not draft.rates.filter(group="G12as")


def test_rules_change_places(clerk, draft):
    first, second, third = draft.rules.all()[:3]

    clerk.post(url("tariffversion_move_rule", draft.pk, third.pk), {"up": ""})
    clerk.post(url("tariffversion_move_rule", draft.pk, first.pk), {"up": ""})

    assert list(draft.rules.all()[:3]) == [first, third, second]


def test_a_new_zone_is_named_charted_and_asked_for_in_the_grid(clerk, draft):
    clerk.post(url("tariffversion_zone_names", draft.pk), {"code": "midday", "name": "południowa"})
    hours = {"calendar": draft.calendars.get(code="day_and_night").pk, "zone": "midday", "hours": "13-15"}
    clerk.post(part(draft, "hours"), hours | {"days": "all", "months": [6, 7]})

    chart = (
        "June–July, every day 0 2 4 6 8 10 12 14 16 18 20 22 24 night zone 0–6, 22–24 day zone 6–13, 15–22"
    )
    assert f"{chart} południowa 13–15" in words(clerk.get(url("tariffversion_contents", draft.pk)))
    assert "Missing rate: Variable network charge – południowa C12b, G12" in warnings()

    clerk.post(url("tariffversion_rates", draft.pk), {"new.network_variable.midday.value.G12": "0.0100"})
    assert str(draft.rates.get(zone="midday").value) == "0.0100"
    assert "Missing rate: Variable network charge – południowa C12b" in warnings()


def test_uncovered_hours_keep_a_draft_from_being_submitted(clerk, draft):
    clerk.post(part(draft, "calendars"), {"code": "open", "clause": "1", "days_off": "always"})

    assert (
        "leaves hours without a zone" in clerk.post(url("tariffversion_submit", draft.pk), follow=True).text
    )
    assert version("next").status == "draft"


def test_one_bad_cell_saves_none_of_the_grid(clerk, draft):
    first, second = draft.rates.all()[:2]
    printed = first.value

    answer = clerk.post(
        url("tariffversion_rates", draft.pk), {f"rate_{first.pk}": "1", f"rate_{second.pk}": "-1"}
    )

    assert "Correct the fields" in answer.text
    assert draft.rates.first().value == printed != 1


def test_a_copy_leaves_last_years_figures_behind(draft):
    assert not draft.rates.filter(charge__in=["renewables", "capacity", "average_wage"])
    assert not [one for one in warnings() if "Missing" in one or "dates" in one]

    draft_copy(version("stoen-2025"), "later", valid_from="2027-01-01")
    assert any(one.startswith("Missing rate: Renewables fee (OZE) A21") for one in warnings("later"))

    draft_copy(version("stoen-2025"), "kept", valid_from="2026-01-01", keep_dated_rates=True)
    assert "Check the dates on these rates against the version's: Capacity fee" in warnings("kept")


def test_the_check_names_what_rudas_text_leaves_illegible(bundled):
    assert {"Missing rate: Subscription C21, C11", "Unconfirmed: VAT"} <= set(warnings("ruda-plaza-2008"))


def test_only_a_draft_with_no_remarks_is_deleted(clerk, draft, admin_user):
    other = draft_copy(version("mpwik-2008"), "remarked")
    other.remarks.create(author=admin_user, text="?")

    for row in (draft, other, version("srk-2015")):
        clerk.post(url("tariffversion_discard", row.pk))

    assert [
        TariffVersion.objects.filter(slug=slug).exists() for slug in ("next", "remarked", "srk-2015")
    ] == [False, True, True]


def test_a_submitted_version_cannot_be_edited(clerk, draft):
    submit(draft)
    before, rate = tariff_yaml(version("next")), draft.rates.first()

    clerk.post(url("tariffversion_rates", draft.pk), {f"rate_{rate.pk}": "1"})
    clerk.post(part(draft, "rates", rate), {"remove": ""})
    clerk.post(url("tariffversion_zone_names", draft.pk), {"name_day": "inna"})
    clerk.post(url("tariffversion_move_rule", draft.pk, draft.rules.first().pk))

    assert tariff_yaml(version("next")) == before


def test_a_file_becomes_a_new_draft_or_replaces_ones_contents(clerk, draft):
    def file():
        return SimpleUploadedFile("taryfa.xlsx", tariff_xlsx(version("srk-2015")))

    assert "is taken" in clerk.post(url("tariffversion_upload"), {"file": file()}).text
    clerk.post(url("tariffversion_upload"), {"file": file(), "slug": "srk-2016"})
    clerk.post(url("tariffversion_refill", draft.pk), {"file": file()})

    rates = definition_of(version("srk-2015")).rates
    assert definition_of(version("srk-2016")).rates == definition_of(version("next")).rates == rates
    assert (version("srk-2016").decision, version("next").name, version("next").clock) == (
        None,
        "Wersja next",
        "local",
    )
