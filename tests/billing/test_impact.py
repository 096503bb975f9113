from datetime import date
from decimal import Decimal

from django.urls import reverse

from taryfikator.billing.impact.tasks import start_rerating
from taryfikator.demo.scenes import Stage, next_tariff, regulator
from taryfikator.demo.tariffs import load_operator
from taryfikator.tariffs.editing import drafts
from taryfikator.tariffs.models import TariffVersion
from tests.factories import bill, finish_here, household, make_contract, read, without_workers
from tests.versions import draft_copy, version


def test_a_dearer_rate_shows_by_group_and_customer(issuer, clerk):
    household(issuer, kwh=200)
    bill()
    stoen = TariffVersion.objects.get(slug="stoen-2025")
    draft = drafts.copy(version=stoen, tariff=stoen.tariff, slug="next", name="Next")
    draft.rates.filter(charge="network_variable", group="G11").update(value="0.2333")
    with without_workers():
        finish_here(start_rerating(version=draft, today=date(2025, 8, 4)))

    report = clerk.get(reverse("admin:billing_impact_report", args=[draft.pk]))

    # 200 kWh at 0.2333 instead of 0.2233 zł.
    assert [[row["change"] for row in rows] for _, rows in report.context["tables"]] == [[Decimal(2)]] * 2


def test_an_unchanged_copy_changes_nothing_where_reactive_energy_and_levies_were_billed(issuer, clerk):
    contract = make_contract(issuer, "C11", power_kw=10, reactive=True)
    read(contract, "2025-06-30", all_day=0, inductive_kvarh=0)
    read(contract, "2025-07-31", all_day=1000, inductive_kvarh=900)
    [invoice] = bill()
    draft = draft_copy(version("stoen-2025"), valid_from="2026-01-01")
    with without_workers():
        finish_here(start_rerating(version=draft, today=date(2025, 8, 4)))

    total = clerk.get(reverse("admin:billing_impact_report", args=[draft.pk])).context["total"]

    assert invoice.lines.filter(code="reactive_inductive").exists()
    assert (total["old"], total["new"]) == (invoice.net, invoice.net)


def test_the_demo_has_next_years_tariff_waiting(bundled, admin_user):
    stage = Stage(load_operator(), admin_user, None, date(2026, 6, 1))
    next_tariff.after_history(stage)
    regulator.after_history(stage)
    waiting = TariffVersion.objects.get(status="submitted")
    assert (waiting.valid_from, waiting.submitted_by.username) == (date(2027, 1, 1), "taryfy")
    assert waiting.remarks.get().author.groups.get().name == "regulator"
