from datetime import date
from decimal import Decimal

import pytest
from django.contrib.auth.models import Permission, User

from taryfikator.tariffs.bundled import FileCatalogue, bundled_tariffs
from taryfikator.tariffs.models import Decision
from taryfikator.tariffs.patterns.library import library
from taryfikator.tariffs.trials.pricing import trials
from tests.patterns import company, paste, start  # noqa: F401
from tests.versions import url, version, words

pytestmark = pytest.mark.usefixtures("company")
PRICES = {"kWh": "0.2000", "MWh": "100.00", "month": "10.00", "kW-month": "5.00"}


def priced(clerk, groups="G11 C11", **typed):
    draft = start(clerk, groups, **typed)
    for unit, value in PRICES.items():
        draft.rates.filter(value=None, unit=unit).update(value=value)
    return draft


def page(clerk, draft):
    return clerk.get(url("tariffversion_change", draft.pk))


def problems(clerk, draft):
    return {one.text: one.cases for one in page(clerk, draft).context["problems"]}


@pytest.mark.parametrize("slug", ["stoen-2025", "srk-2015", "mpwik-2008", "rze-2001"])
def test_a_sound_tariff_raises_no_alarm(slug):
    found = list(trials(bundled_tariffs()[slug].version, FileCatalogue().figures, date(2026, 1, 1)))
    assert found and [(one.group.code, one.change, str(one.refusal)) for one in found if not one.bill] == []


@pytest.mark.parametrize("scope", ["distribution", "sale", "both"])
def test_every_group_of_the_library_bills_once_it_has_prices(clerk, scope):
    codes = [group.code for group in library().groups]

    report = page(clerk, priced(clerk, " ".join(codes), scope=scope)).context["report"]

    assert ([group.code for group in report.groups], report.stopped) == (codes, 0)


def test_the_bills_are_shown_with_their_lines(clerk):
    answer = page(clerk, priced(clerk))

    # 150 kWh: 10.00 + 30.00 + 4.98 + 10.00 + 1.10 + 0.45 + 17.18, and 23% VAT.
    assert answer.context["report"].groups[0].usual.bill.gross == Decimal("90.66")
    # Half of 1000 kWh at 0.2194 × 0.17.
    assert "power, kW: 17; capacity class: K1" in words(answer) and "500 kWh × 0.037298 zł 18.65" in words(
        answer
    )


def test_missing_coefficients_are_found_once_each_and_mended_in_the_grid(clerk):
    draft = priced(clerk, "G11 C11 B21")
    draft.rates.filter(charge="capacity_coefficient", value="0.50").delete()
    draft.rates.filter(charge="reactive_multiplier").delete()

    assert problems(clerk, draft) == {
        "No rate fits: Capacity fee coefficient.": [
            "C11, power, kW: 17; capacity class: K2",
            "B21, capacity class: K2",
        ],
        "No rate fits: Multiplier k for reactive energy.": [
            "C11, reactive energy is billed",
            "B21, reactive energy is billed",
        ],
    }
    typed = {
        "capacity_coefficient.K2": "0.50",
        "reactive_multiplier.low": "3",
        "reactive_multiplier.medium": "1",
    }
    clerk.post(
        url("tariffversion_rates", draft.pk), {f"extra.{name}": value for name, value in typed.items()}
    )
    assert page(clerk, draft).context["report"].stopped == 0


@pytest.mark.parametrize(
    ("first", "second", "gap"),
    [
        (
            {"when": {"phases": ["1"]}},
            {"when": {"phases": ["3"], "metering": ["direct"]}},
            "phases: 3; metering",
        ),
        ({"when": {"annual_kwh": {"below": "500"}}}, {"when": {"annual_kwh": {"above": "500"}}}, "kWh: 500"),
        ({"when": {"annual_kwh": {"up_to": "500"}}}, {"when": {"annual_kwh": {"from": "600"}}}, "kWh: 550"),
        ({"when": {"cycle": ["1m"]}}, {"when": {"cycle": ["6m"]}}, "2 months"),
        ({"when": {}, "valid_to": "2026-06-29"}, {"when": {}, "valid_from": "2026-07-01"}, "30"),
    ],
)
def test_a_gap_between_conditions_is_found(clerk, first, second, gap):
    draft = priced(clerk, "G11")
    for rate, fields in zip(list(draft.rates.filter(charge="network_fixed")), (first, second), strict=True):
        draft.rates.filter(pk=rate.pk).update(**fields)

    cases = problems(clerk, draft)["No rate fits: Fixed network charge."]

    assert all(gap in case for case in cases)


def test_a_missing_market_price_leads_to_the_years_figures_and_publishing_asks_again(clerk):
    draft = priced(clerk, valid_from="2026-11-01", valid_to="2026-12-31")
    decision = {"kind": "ure", "number": "1", "decided_on": "2026-10-09", "published_on": "2026-10-10"}
    clerk.post(url("tariffversion_approve", draft.pk), decision | {"valid_from": "2026-11-01"})

    answer = page(clerk, draft)

    assert "A statutory figure is missing: Average market price" in words(answer)
    assert "/figures/2026/" in answer.text and "Publish it all the same?" in answer.text


def test_levies_that_are_not_yet_stored_for_its_year_can_be_pasted(clerk):
    draft = priced(clerk, "G11", valid_from="2027-02-01")
    assert list(page(clerk, draft).context["report"].figure_years) == [2027]
    levies = "Stawka jakościowa 0,0400 zł/kWh\nOpłata OZE 8,00 zł/MWh\nOpłata kogeneracyjna 4,00 zł/MWh\n"

    paste(clerk, draft, levies + "Opłata mocowa, zł/m-c\nponiżej 500 kWh 5,00\nod 500 kWh 20,00")

    # 150 kWh: 10.00 + 30.00 + 6.00 + 1.20 + 0.60 + 20.00.
    report = page(clerk, draft).context["report"]
    assert (report.stopped, report.groups[0].usual.bill.net) == (0, Decimal("67.80"))


def test_a_refused_approval_keeps_neither_the_new_decision_nor_the_submission(clerk):
    draft = priced(clerk)
    approve, day = url("tariffversion_approve", draft.pk), {"valid_from": "2026-02-01"}
    decision = {"kind": "ure", "number": "1", "decided_on": "2026-01-14", "published_on": "2026-01-15"}

    assert "not 7" in clerk.post(approve, decision | day | {"published_on": "2026-01-25"}).text
    assert "This field is required" in clerk.post(approve, decision | day | {"decided_on": ""}).text
    assert (version(draft.slug).status, Decision.objects.count()) == ("draft", 0)

    clerk.post(approve, decision | day)
    assert "stored already" in clerk.post(approve, decision | day).text
    assert "second person must" in clerk.post(url("tariffversion_publish", draft.pk), follow=True).text


def test_someone_who_may_only_approve_cannot_submit_a_draft_that_way(clerk):
    draft, approver = priced(clerk), User.objects.create_user("zatwierdza", is_staff=True)
    approver.user_permissions.add(Permission.objects.get(codename="approve_tariffversion"))
    clerk.force_login(approver)

    assert clerk.get(url("tariffversion_approve", draft.pk)).status_code == 403


def test_a_charge_of_the_tariffs_own_is_added_priced_and_billed(clerk):
    draft = priced(clerk, "G11")
    rule = {"clause": "4.20", "count": "days", "new_charge": "Eksploatacja"}

    clerk.post(url("tariffversion_part", draft.pk, "rules", 0) + "?rule=per_month", rule)
    clerk.post(url("tariffversion_rates", draft.pk), {"new.Eksploatacja..value.G11": "3.50"})

    assert "Eksploatacja 1 mo. × 3.50 zł 3.50" in words(page(clerk, draft))
