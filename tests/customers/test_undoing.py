"""Imports, guided changes, replacements and moves, each undone as one."""

from datetime import datetime

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from taryfikator.billing.corrections.flagging import flag_changed_invoices, open_flags
from taryfikator.billing.documents.models import Document
from taryfikator.billing.moving.models import Move
from taryfikator.common.acts.models import Act
from taryfikator.common.acts.undoing import forget_parts_about
from taryfikator.common.admin.base import admin_url
from taryfikator.common.jobs.running import run_here, without_workers
from taryfikator.common.models import TableUpload
from taryfikator.common.periods import WARSAW
from taryfikator.common.tables import admin as table_pages
from taryfikator.customers.models import Contract, Customer, Meter, ProfileMonth, Reading
from taryfikator.customers.profiles import store_profile
from tests.factories import bill, correct, day, faults, household, issue, make_contract, make_customer, read
from tests.filling import OpenForm, text_of


@pytest.fixture
def contract(issuer, set_today):
    set_today("2025-09-05")
    return household(issuer)


def upload(clerk, model, *rows):
    url = reverse(f"admin:customers_{model}_import")
    file = SimpleUploadedFile("plik.csv", "\n".join(rows).encode())
    return url, OpenForm(clerk, url).send(import_file=file)


def undo(clerk, act=None):
    return text_of(OpenForm(clerk, admin_url(act or Act.objects.last())).send(follow=True))


def states():
    return [(str(one.date), int(one.value)) for one in Reading.objects.order_by("date", "pk")]


def test_a_long_import_is_undone_too(clerk, contract, monkeypatch):
    monkeypatch.setattr(table_pages, "MOST_ROWS_WITHOUT_A_JOB", 0)
    before = states()
    with without_workers():
        page = upload(
            clerk, "reading", "PPE;data;strefa;stan", f"{contract.point.code};2025-08-31;całodobowa;1400"
        )[1]
        run_here(TableUpload.objects.get().job)
        clerk.post(page.url)
        run_here(TableUpload.objects.get().job)
    assert states() == [*before, ("2025-08-31", 1400)]
    assert "Undo an import" in text_of(clerk.get(reverse("admin:customers_reading_changelist")))
    assert "plik.csv" in text_of(
        clerk.get(reverse("admin:common_act_changelist"), {"about": "customers.reading"})
    )

    undo(clerk)

    assert states() == before


def imported(clerk, model, *rows):
    url, preview = upload(clerk, model, *rows)
    return OpenForm(clerk, url, response=preview).send(follow=True)


def test_an_import_of_readings_is_undone_with_the_invoice_that_it_changed(clerk, contract):
    [invoice] = bill()
    before, code = states(), contract.point.code
    rows = (f"{code};2025-07-31;całodobowa;1250", f"{code};2025-08-31;całodobowa;1450")
    assert "Undo it" in text_of(imported(clerk, "reading", "PPE;data;strefa;stan", *rows))
    issue(correct(since=None))

    assert "Undone." in undo(clerk)

    assert states() == before
    assert Reading.history.filter(date="2025-08-31").count() == 2
    issue(correct(since=None))
    assert (sum(one.gross for one in Document.objects.all()), Document.objects.count()) == (invoice.gross, 3)
    assert faults() == []


def test_rows_that_were_changed_or_used_since_stay_and_say_why(clerk, contract, issuer):
    numbers = (contract.customer.number, "N1", "N2", "N3")
    rows = (f"{number};Nowak {number};ul. Inna 2;00-002;Kutno" for number in numbers)
    imported(clerk, "customer", "number;name;street;postcode;city", *rows)
    edited = Customer.objects.get(number="N2")
    edited.phone = "600100200"
    edited.save()
    used = make_contract(issuer, customer=Customer.objects.get(number="N3"))

    page = undo(clerk)

    assert "has been changed since" in page
    assert f"is in use by {used.number}" in page
    assert list(Customer.objects.order_by("number").values_list("number", "city")) == [
        (numbers[0], "Łódź"),
        ("N2", "Kutno"),
        ("N3", "Kutno"),
    ]
    assert Act.objects.get().undone_at is None
    forget_parts_about([contract.customer])
    assert "Testowa" not in str(list(Act.objects.get().parts.values()))


def test_a_round_keyed_in_for_the_wrong_day_is_undone(clerk, contract):
    before, register = states(), Meter.objects.get().registers.get()
    form = OpenForm(clerk, reverse("admin:customers_reading_key_in") + "?day=2025-08-13")
    form.send(**{f"register_{register.pk}": "1290"})
    assert states() == [*before, ("2025-08-13", 1290)]

    undo(clerk)

    assert states() == before


def guided(clerk, contract, name, **typed):
    form = OpenForm(clerk, reverse(f"admin:customers_contract_{name}", args=[contract.pk]))
    assert form.send(applied_on="2025-07-10", **typed).status_code == 302
    return Act.objects.last()


def test_guided_changes_are_undone_from_the_last_and_use_up_no_right(clerk, contract):
    before = list(contract.terms.values())
    group = guided(clerk, contract, "change_group", group="G12", day="2026-07-01")
    power = guided(clerk, contract, "change_power", power_kw="9", day="2026-08-01")
    assert "Undo a change" in text_of(clerk.get(admin_url(contract)))

    assert "Undo the later change first: Change the power" in undo(clerk, group)
    undo(clerk, power)
    undo(clerk, group)

    assert list(contract.terms.values()) == before
    guided(clerk, contract, "change_group", group="G12w", day="2026-09-01")


def test_a_replacement_is_undone_unless_the_new_meter_has_been_read(clerk, contract):
    old, before = Meter.objects.get(), states()
    form = OpenForm(clerk, reverse("admin:customers_meter_replace", args=[old.pk]))
    form.send(day="2025-08-10", number="NOWY", old_all_day="1260", new_all_day="0")
    read(contract, "2025-08-31", all_day=140)
    assert "Undo a replacement" in text_of(clerk.get(admin_url(old)))

    assert "is in use by NOWY" in undo(clerk)
    assert Meter.objects.count() == 2
    Reading.objects.get(date="2025-08-31").delete()
    undo(clerk)

    assert (Meter.objects.values_list("pk", "removed_on").get(), states()) == ((old.pk, None), before)


def move(clerk, contract, **typed):
    form = OpenForm(clerk, reverse("admin:billing_move_guide", args=[contract.pk]))
    register = contract.point.meters.get().registers.get()
    values = {"last_day": "2025-08-15", f"register_{register.pk}": "1300", "city": "Kutno"}
    assert form.send(**values | typed).status_code == 302
    return Move.objects.get()


def undo_the_move(clerk):
    return text_of(OpenForm(clerk, admin_url(Move.objects.get()), "Undo the move").send(follow=True))


def test_a_move_is_undone_and_can_be_entered_again(clerk, contract):
    bill()
    before = states()
    move(clerk, contract, customer=make_customer().pk, number="N/1")

    undo_the_move(clerk)

    assert list(Contract.objects.values_list("pk", "end", "customer__city")) == [(contract.pk, None, "Łódź")]
    assert (states(), Document.objects.count()) == (before, 1)
    assert move(clerk, contract, last_day="2025-08-16").last_day == day("2025-08-16")


def test_a_move_whose_final_invoice_was_issued_costs_the_customer_nothing(clerk, contract, issuer):
    neighbour = household(issuer)
    bill()
    issue(move(clerk, contract).run, "2025-08-20")

    undo_the_move(clerk)
    for one in (contract, neighbour):
        read(one, "2025-08-31", all_day=1480)
    checked = correct(since=None)
    assert not checked.problems.exists()
    issue(checked, "2025-09-05")
    bill("2025-08-31", "2025-09-05")

    mistaken, never = (sum(one.net for one in who.customer.documents.all()) for who in (contract, neighbour))
    # August is on two invoices, and each line of each is rounded.
    assert abs(mistaken - never) <= 0.03
    assert faults() == []


def test_a_move_of_an_earlier_release_is_undone_but_not_once_the_successor_is_billed(clerk, contract):
    bill()
    successor = move(clerk, contract, customer=make_customer().pk, number="N/1").successor
    Act.objects.all().delete()
    undo_the_move(clerk)
    assert list(Contract.objects.values_list("end", flat=True)) == [None]

    move(clerk, contract, customer=successor.customer_id, number="N/1")
    read(contract, "2025-08-31", all_day=1400)
    bill("2025-08-31")

    assert "The successor already has FV/" in undo_the_move(clerk)
    assert Contract.objects.get(pk=contract.pk).end == day("2025-08-15")


def test_a_profile_is_withdrawn_and_an_earlier_version_restored(clerk, contract):
    for watt_hours in (300, 3000):
        hours = {"start": datetime(2025, 7, 1, tzinfo=WARSAW), "minutes": 60}
        store_profile(
            point=contract.point, channel="kwh", watt_hours=np.full(744, watt_hours, np.int32), **hours
        )
    right, wrong = ProfileMonth.objects.order_by("pk")
    bill()

    page = OpenForm(clerk, admin_url(wrong)).send(follow=True)
    flag_changed_invoices()
    assert "no longer billed" in text_of(page)
    assert "(withdrawn)" in text_of(clerk.get(reverse("admin:customers_profilemonth_changelist")))
    assert open_flags().count() == 1
    OpenForm(clerk, admin_url(right)).send()

    assert issue(correct(since=None))[0].settlements.get().kwh == 223  # 744 hours at 0.3 kWh
    assert ProfileMonth.objects.count() == 3
