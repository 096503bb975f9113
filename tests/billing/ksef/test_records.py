"""What a clerk tells the program about KSeF: numbers obtained elsewhere, outages, and an advance's day."""

from datetime import datetime
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from taryfikator.billing.connections import steps
from taryfikator.billing.corrections.drafting import correct_one_off
from taryfikator.billing.ksef.account import store_account
from taryfikator.billing.ksef.models import KsefAccount, KsefOutage, KsefSubmission
from taryfikator.billing.ksef.queue.imported_numbers import KsefNumberSheet, import_number, remove_number
from taryfikator.billing.ksef.tasks import start_sending
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.common.admin.base import admin_url
from taryfikator.common.periods import WARSAW
from tests.billing.ksef.invoicing import SUBJECT, Xml, issued, item, ksef_number, sell, send, submission_of
from tests.billing.ksef.test_pdfs import links
from tests.billing.test_connections import apply, signed
from tests.factories import day, pdf_text
from tests.paying import pay
from tests.quoting import refusal

NUMBER, OTHER = ksef_number(1), ksef_number(2)
HASH = "UtQp9Gpc51y+u3xApZjIjgkpZ01js/J8KflSPW8WzIE="


def test_a_clerk_imports_numbers_and_takes_them_back(issuer, plain_clerk):
    first, second = sell(issuer, on="2026-04-01"), sell(issuer, on="2026-04-01")
    content = f"Nr faktury;Nr KSeF;Skrót\n{first.number};{NUMBER};{HASH}\n{second.number}; {OTHER.lower()};\n"
    form = plain_clerk.get(reverse("admin:billing_ksefsubmission_numbers"), follow=True).redirect_chain[0][0]
    preview = plain_clerk.post(
        form,
        {"import_file": SimpleUploadedFile("a.csv", content.encode("cp1250")), "format": 0, "resource": 0},
    )
    assert not KsefSubmission.objects.exists()
    done = plain_clerk.post(
        reverse("admin:billing_importedksefnumber_process_import"),
        {name: value or "" for name, value in preview.context["confirm_form"].initial.items()}
        | {"format": 0},
        follow=True,
    )

    assert OTHER in done.text and "Remove the imported number" in plain_clerk.get(admin_url(first)).text
    assert [row.import_type for row in KsefNumberSheet().import_file(content.encode()).rows] == ["skip"] * 2
    assert links(pdf_of(first)) == [
        "https://qr.ksef.mf.gov.pl/invoice/9999999999/01-04-2026/UtQp9Gpc51y-u3xApZjIjgkpZ01js_J8KflSPW8WzIE"
    ]
    assert OTHER in pdf_text(pdf_of(second)) and links(pdf_of(second)) == []
    correction = issued(correct_one_off(original=first, reason=SUBJECT))
    assert Xml(correction)["NrKSeFFaKorygowanej"] == [NUMBER] and NUMBER in pdf_text(pdf_of(correction))

    remove = reverse("admin:billing_importedksefnumber_remove", args=[submission_of(first).pk])
    assert [plain_clerk.post(remove).status_code for _ in range(2)] == [302, 302]

    assert KsefSubmission.objects.get().document == second
    assert Xml(correction)["NrKSeFN"] == ["1"]
    assert NUMBER not in pdf_text(pdf_of(first)) + pdf_text(pdf_of(correction))


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (f"FV/2026/00002;{OTHER.replace('-0000', '-0001')};", "has a slip"),
        (f"FV/2026/00002;{OTHER};abc", "SHA-256"),
        (f"FV/2026/00009;{OTHER};", "No issued invoice"),
        (f"FV/2026/00002;{ksef_number(2, nip='1111111111')};", "NIP of the seller"),
        (f"FV/2026/00002;{ksef_number(2, on='20260331')};", "was given before"),
        (f"FV/2026/00001;{OTHER};", "FV/2026/00001 already has"),
        (f"FV/2026/00002;{NUMBER};", "Row 2 gives other values"),
        (f"NO/2026/00001;{OTHER};", "A note is not an invoice"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_stored(issuer, row, said):
    for _ in range(2):
        sell(issuer, on="2026-04-01")
    sell(issuer, item("1", None), kind="debit_note", on="2026-04-01")

    result = KsefNumberSheet().import_file(f"faktura;KSeF;hash\nFV/2026/00001;{NUMBER};\n{row}\n".encode())

    assert said in str(result.rows[1].record.errors[0])
    assert not KsefSubmission.objects.exists()


def test_an_imported_number_ends_a_rejection_until_it_is_removed(issuer, account, ksef):
    invoice, sound = sell(issuer, on="2026-04-01"), sell(issuer, on="2026-04-01")
    ksef.verdicts[invoice.number] = [450]
    send()

    import_number(invoice=invoice.number, number=NUMBER)
    assert (submission_of(invoice).state, start_sending()) == ("accepted", None)
    remove_number(submission_of(invoice))

    assert (submission_of(invoice).state, submission_of(invoice).number) == ("rejected", "")
    assert "already has" in str(refusal(import_number, invoice=sound.number, number=NUMBER))
    assert "Only an imported" in str(refusal(remove_number, submission_of(sound)))


def test_an_imported_number_replaces_a_trials_and_outlives_the_trial(issuer, account, ksef):
    KsefAccount.objects.update(environment="test")
    invoice = sell(issuer, on="2026-04-01")
    send()

    import_number(invoice=invoice.number, number=NUMBER)
    store_account(account)

    assert (submission_of(invoice).number, start_sending()) == (NUMBER, None)


def outage(began, ended=None, kind="failure"):
    began_at, ended_at = (
        one and datetime.fromisoformat(one).replace(tzinfo=WARSAW) for one in (began, ended)
    )
    return KsefOutage.objects.create(kind=kind, began_at=began_at, ended_at=ended_at)


@pytest.mark.parametrize(
    ("outages", "deadline"),
    [
        ([("2026-11-02 08:00", "2026-11-02 20:00")], "2026-11-04"),
        # Seven working days from the 4th pass over 11 November.
        ([("2026-11-03 08:00", "2026-11-04 09:00")], "2026-11-16"),
        ([("2026-11-04 08:00", "2026-11-04 09:00")], "2026-11-16"),
        ([("2026-11-05 08:00", "2026-11-05 09:00")], "2026-11-04"),
        ([("2026-11-03 08:00", "2026-11-04 09:00"), ("2026-11-16 08:00", "2026-11-16 09:00")], "2026-11-25"),
        ([("2026-11-03 08:00", "2026-11-06 09:00", "maintenance")], "2026-11-09"),
        ([("2026-11-04 08:00", "2026-11-06 09:00", "maintenance")], "2026-11-04"),
        ([("2026-11-03 08:00",)], None),
    ],
)
def test_an_announced_outage_extends_the_deadline(issuer, account, outages, deadline):
    invoice = sell(issuer, on="2026-11-03")
    for one in outages:
        outage(*one)

    assert submission_of(invoice).deadline == day(deadline)
    assert KsefSubmission.objects.overdue(day("2026-11-17")).exists() == (
        deadline not in (None, "2026-11-25")
    )


def test_a_clerk_records_a_failure_and_removes_it(issuer, account, plain_clerk):
    invoice, add = sell(issuer, on="2026-04-02"), reverse("admin:billing_ksefoutage_add")
    began = {"kind": "failure", "began_at_0": "2026-04-02", "began_at_1": "08:00"}
    ended = {"ended_at_0": "2026-04-01", "ended_at_1": "08:00"}
    assert "The end is before the start" in plain_clerk.post(add, began | ended).text

    for _ in range(2):
        plain_clerk.post(add, began)

    home = plain_clerk.get(reverse("admin:index")).text
    assert "its end is not recorded" in home and "Past the deadline" not in home
    assert "after the announced outage ends" in plain_clerk.get(admin_url(invoice)).text
    plain_clerk.post(
        reverse("admin:billing_ksefoutage_delete", args=[KsefOutage.objects.get().pk]), {"post": "yes"}
    )
    assert "Past the deadline" in plain_clerk.get(reverse("admin:index")).text


def test_an_advance_states_the_day_on_which_the_money_came(issuer, clerk):
    connection = signed(apply(issuer, 500, network="medium", outlay=Decimal(200_000)))
    today, page = day("2026-03-03"), reverse("admin:billing_connectioncontract_advance", args=[connection.pk])
    assert clerk.get(page).context["form"].initial == {"day": None}
    pay(issuer, connection.customer, "1230", on="2026-02-27")
    assert clerk.get(page).context["form"].initial == {"day": day("2026-02-27"), "gross": 1230}

    paid, unpaid = (
        steps.take_advance(connection=connection, gross=Decimal(1230), day=today, today=today)
        for _ in range(2)
    )

    xml = Xml(issued(paid, "2026-03-03"))
    assert (xml["P_1"], xml["P_6"], paid.warnings) == (["2026-03-03"], ["2026-02-27"], [])
    assert "The ledger has no payment of" in clerk.get(admin_url(unpaid)).text
