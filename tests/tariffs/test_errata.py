from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction
from django.urls import reverse

from taryfikator.billing.corrections.flagging import flag_changed_invoices, open_flags
from taryfikator.tariffs.editing import mending, workflow
from taryfikator.tariffs.models import Company, Decision, TariffVersion
from tests.factories import bill, correct, day, draft, faults, household, issue
from tests.filling import OpenForm, text_of
from tests.portal.visiting import english_client
from tests.quoting import refusal

TODAY = day("2025-08-20")


@pytest.fixture
def stoen(issuer):
    Company.objects.update(second_person_publishes=False)
    return TariffVersion.objects.get(slug="stoen-2025")


def step(clerk, version, name, **typed):
    return OpenForm(clerk, reverse(f"admin:tariffs_tariffversion_{name}", args=[version.pk])).send(**typed)


def published(erratum, user):
    workflow.submit(version_id=erratum.pk, user_id=user.pk)
    days = {"valid_from": erratum.valid_from, "valid_to": erratum.valid_to}
    workflow.approve(version_id=erratum.pk, decision=erratum.decision, **days)
    workflow.publish(version_id=erratum.pk, user_id=user.pk)
    return TariffVersion.objects.get(pk=erratum.pk)


def states():
    listed = english_client().get("/api/v1/tariffs/", {"tariff": "stoen"}).json()["results"]
    return {one["slug"]: one["state"] for one in listed}


def test_an_erratum_replaces_the_version_in_the_register_and_on_the_invoices(
    stoen, issuer, clerk, admin_user, set_today
):
    set_today(TODAY)
    household(issuer)
    bill()
    checksum = stoen.publication.checksum
    step(clerk, stoen, "erratum", reason="Zła <b>stawka</b> G11")
    erratum = stoen.errata.get()
    rate = erratum.rates.get(charge="network_variable", group="G11")
    erratum.rates.filter(pk=rate.pk).update(value=rate.value + Decimal("0.01"))
    assert states() == {"stoen-2025": "in_force"}

    published(erratum, admin_user)

    assert states() == {"stoen-2025": "corrected", "stoen-2025-errata": "in_force"}
    old_page = text_of(english_client().get(reverse("register:version", args=[stoen.slug])))
    assert "Replaced by an erratum (stoen-2025-errata)" in old_page
    assert "Zła <b>stawka</b> G11" in old_page
    assert checksum in old_page
    new_page = text_of(english_client().get(reverse("register:version", args=[erratum.slug])))
    assert "Published as an erratum (it replaces stoen-2025)" in new_page
    assert "replaced by an erratum" in text_of(english_client().get("/tariffs/"))
    [correction] = issue(correct(since=None))
    assert correction.net == Decimal("2.00")  # 200 kWh, each dearer by a grosz
    assert faults() == []


def test_a_withdrawn_version_bills_nothing_until_it_is_restored(stoen, issuer, clerk, set_today):
    set_today(TODAY)
    household(issuer)
    [first] = bill()
    household(issuer)

    step(clerk, stoen, "retract", reason="Przedwcześnie")

    flag_changed_invoices()
    assert (states(), open_flags().count()) == ({"stoen-2025": "withdrawn"}, 1)
    assert "Withdrawn from the register" in text_of(
        english_client().get(reverse("register:version", args=[stoen.slug]))
    )
    assert not draft().documents.exists()
    assert faults() == []

    step(clerk, stoen, "restore", reason="Jednak dobrze")

    assert [note.kind for note in stoen.notes.all()] == ["withdrawn", "restored"]
    assert (bill()[0].gross, correct(since=None).documents.count()) == (first.gross, 0)


def test_a_withdrawn_version_stays_frozen(stoen):
    mending.retract(version_id=stoen.pk, reason="Pomyłka", today=TODAY)
    row = TariffVersion.objects.filter(pk=stoen.pk)

    for change in (
        lambda: row.update(status="draft"),
        lambda: row.update(name="Inna"),
        lambda: stoen.rates.update(value=1),
        stoen.notes.all().delete,
    ):
        with pytest.raises(IntegrityError), transaction.atomic():
            change()


def test_a_mistaken_erratum_is_withdrawn_and_the_version_restored(stoen, admin_user):
    erratum = published(mending.start_erratum(version_id=stoen.pk, slug="e1", reason="Literówka"), admin_user)
    back = {"version_id": stoen.pk, "reason": "Było dobrze", "today": TODAY}
    assert "already has the erratum e1" in str(refusal(mending.restore, **back))

    mending.retract(**back | {"version_id": erratum.pk})
    mending.restore(**back)

    assert "overlaps version stoen-2025" in str(refusal(mending.restore, **back | {"version_id": erratum.pk}))


def test_an_erratum_keeps_an_extension_and_extensions_are_taken_back_one_by_one(stoen, admin_user):
    for end in ("2026-01-31", "2026-02-28"):
        decision = Decision.objects.create(
            kind="ure", number=end, amends=stoen.decision, approved_until=day(end)
        )
        workflow.extend(version_id=stoen.pk, decision=decision)
    mending.take_back_extension(version_id=stoen.pk, reason="Nie ta taryfa", today=TODAY)

    erratum = published(mending.start_erratum(version_id=stoen.pk, slug="e1", reason="Literówka"), admin_user)
    assert erratum.last_day == day("2026-01-31")

    mending.take_back_extension(version_id=erratum.pk, reason="Też nie", today=TODAY)
    assert TariffVersion.objects.get(pk=erratum.pk).last_day == day("2025-12-31")
