from decimal import Decimal

import pytest
from django.contrib.auth.models import User

from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.models import Company, StatutoryFigure, Tariff, TariffVersion
from taryfikator.tariffs.rating.quotes import quote
from tests.patterns import company, paste, start  # noqa: F401
from tests.versions import url, words

pytestmark = pytest.mark.usefixtures("company")


def charges(draft):
    return [getattr(rule, "charge", rule.rule) for rule in definition_of(draft).rules]


def subscriptions(draft):
    return [
        rule.count for rule in definition_of(draft).rules if getattr(rule, "charge", "") == "subscription"
    ]


def test_a_pattern_asks_only_for_prices_each_in_its_groups_usual_unit(clerk):
    draft = start(clerk, "G12 C11 B21", valid_from="2026-11-01")

    asked = {(rate.charge, rate.group, rate.zone, rate.unit) for rate in draft.rates.filter(value=None)}
    assert asked == {
        ("network_fixed", "G12", "", "month"),
        ("network_fixed", "C11", "", "kW-month"),
        ("network_fixed", "B21", "", "kW-month"),
        ("network_variable", "G12", "day", "kWh"),
        ("network_variable", "G12", "night", "kWh"),
        ("network_variable", "C11", "all_day", "kWh"),
        ("network_variable", "B21", "all_day", "MWh"),
    }
    assert (draft.slug, draft.tariff.name) == ("osiedle-dystrybucja-2026", "Osiedle – dystrybucja")
    assert StatutoryFigure.objects.filter(charge="vat").exists() and TariffVersion.objects.count() == 1


@pytest.mark.parametrize(
    ("scope", "first_day", "subscription", "excise_added", "transitional"),
    [
        ("distribution", "2025-03-01", ["whole"], False, True),
        ("distribution", "2026-09-30", ["whole"], False, False),
        ("distribution", "2026-10-01", [], False, False),
        ("sale", "2026-09-04", [], False, False),
        ("sale", "2026-09-05", ["days"], True, False),
        ("both", "2026-01-01", ["whole"], False, False),
        ("both", "2026-10-01", ["days"], True, False),
    ],
)
def test_the_charges_are_those_of_the_law_on_the_first_day(
    clerk, scope, first_day, subscription, excise_added, transitional
):
    draft = start(clerk, "G11", scope=scope, valid_from=first_day)

    assert subscriptions(draft) == subscription
    assert ("excise_added" in charges(draft), "transitional" in charges(draft)) == (
        excise_added,
        transitional,
    )


def test_changed_hours_are_the_groups_own_and_points_are_renumbered(clerk):
    typed = {"hours_C12b_0": "6:00–14:00 i 16-22", "clause_4.1": "3.1.4", "clause_8": "7"}
    version = definition_of(start(clerk, "G12 G13 C12b B23", **typed))

    assert [group.calendar for group in version.groups] == ["G12", "G13", "C12b", "G13"]
    assert [version.calendar_of(code).day_plan(1, True)[13] for code in ("G12", "C12b")] == ["night", "day"]
    assert (version.rules[0].clause, version.rates[0].clause) == ("3.1.4", "7")


def test_a_drafts_points_are_renumbered_in_one_form_and_may_change_places(clerk):
    draft = start(clerk, "G11")
    page = url("tariffversion_clauses", draft.pk)
    names = {field.initial: field.name for field in clerk.get(page).context["form"]}

    assert "pattern's numbers" in words(clerk.get(url("tariffversion_change", draft.pk)))

    clerk.post(page, {names["4.1"]: "4.2", names["4.2"]: "4.1", names["4.8"]: "3.1.35"})

    assert [rule.clause for rule in draft.rules.all()[:3]] == ["4.2", "4.1", "4.3"]
    assert {rate.clause for rate in draft.rates.filter(charge="capacity_coefficient")} == {"3.1.35"}
    assert "pattern's numbers" not in words(clerk.get(url("tariffversion_change", draft.pk)))


def test_a_charge_that_the_tariff_lacks_goes_with_its_empty_rates(clerk):
    draft = start(clerk, "G11", scope="sale", valid_from="2026-10-01")
    rule = draft.rules.get(parameters__charge="subscription")

    clerk.post(url("tariffversion_part", draft.pk, "rules", rule.pk), {"remove": ""})

    assert [rate.charge for rate in draft.rates.filter(value=None)] == ["energy"]


@pytest.mark.parametrize(
    ("groups", "typed", "said"),
    [
        ("", {}, "Tick at least one group"),
        ("G12", {"hours_G12_0": "6.30-22"}, "Whole hours"),
        ("G13", {"hours_G13_0": "7-20"}, "is given twice"),
        ("G11", {"valid_to": "2020-01-01"}, "The end is before the start"),
    ],
)
def test_a_slip_is_named_and_nothing_is_stored(clerk, groups, typed, said):
    assert said in words(start(clerk, groups, **typed))
    assert not Tariff.objects.exists()


def test_a_second_start_is_a_new_tariff_unless_it_names_the_first(clerk):
    first = start(clerk, "G11")
    successor, other = start(clerk, "G11", tariff=first.tariff_id), start(clerk, "G11")

    assert (successor.tariff, successor.slug) == (first.tariff, "osiedle-dystrybucja-2026-2")
    assert other.tariff.name == "Osiedle – dystrybucja (2)"
    assert "another company or scope" in words(start(clerk, "G11", tariff=first.tariff_id, scope="sale"))


def test_someone_who_works_alone_is_told_at_the_start_and_can_change_it(clerk):
    assert "Nobody else here may publish" in words(clerk.get(url("tariffversion_new")))
    User.objects.create_superuser("druga")
    assert "It can be published by: druga." in words(clerk.get(url("tariffversion_new")))

    start(clerk, "G11", publish_alone="on")

    assert not Company.objects.get().second_person_publishes
    assert "second person" not in words(clerk.get(url("tariffversion_new")))


def test_the_one_off_fees_and_a_prepaid_meter_are_priced_under_a_pattern(clerk):
    draft = start(clerk, "G11", scope="both", valid_from="2026-10-01")
    rates = "Cena energii 0,5 zł/kWh\nSkładnik zmienny 0,2 zł/kWh\nSkładnik stały 8,00 zł/m-c\nAbonament 4,00 zł/m-c"
    paste(clerk, draft, f"G11\n{rates}")
    fees = {"extra.connection.cable": "50.00", "extra.reconnection.low": "90", "extra.service.seals": "40"}
    clerk.post(url("tariffversion_rates", draft.pk), fees)

    def net(kind, **facts):
        return quote({"kind": kind, "tariffs": [draft.slug], **facts}, StoredCatalogue(["draft"])).net

    on = {"date": "2026-10-05", "voltage": "low"}
    assert net("connection", **on, power_kw=10, line="cable", connection_group="V") == 500
    assert net("reconnection", **on) == 90
    assert net("services", **on, services=[{"code": "seals"}]) == 40
    # Energy 50.00, excise 0.50, the whole subscription 4.00, fixed 8.00, variable 20.00, 3.32 + 0.73 + 0.30 + 10.31.
    october = {"group": "G11", "period": {"start": "2026-10-01", "end": "2026-10-31"}}
    usage = {"kwh": {"all_day": 100}, "annual_kwh": 1200}
    assert net("bill", **october, contract={"prepaid": True}, usage=usage) == Decimal("97.16")
