import io
import zipfile

import pytest
from cryptography.hazmat.primitives.serialization import BestAvailableEncryption, pkcs12
from django.contrib.admin.models import LogEntry
from django.contrib.auth.models import Permission, User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from taryfikator.billing.ksef.connection.credentials import unseal
from taryfikator.billing.ksef.models import KsefAccount, KsefSubmission
from taryfikator.common.admin.base import admin_url
from tests.billing.ksef.invoicing import Xml, item, sell, send, submission_of
from tests.billing.ksef.keys import identity
from tests.billing.ksef.stand_in import TOKEN
from tests.factories import make_customer
from tests.quoting import refusal

OWN, OFFLINE = identity("firma.invalid"), identity("offline.invalid", offline=True)
SETTINGS = {"enabled": "on", "environment": "test", "since": "2026-04-01"}


def url(name, *arguments):
    return reverse(f"admin:billing_ksef{name}", args=arguments)


def configure(clerk, issuer, **fields):
    account = KsefAccount.objects.first()
    values = {
        name: SimpleUploadedFile(name, value) if isinstance(value, bytes) else value
        for name, value in fields.items()
    }
    return clerk.post(
        admin_url(account) if account else url("account_add"),
        SETTINGS | {"company": issuer.pk} | values,
        follow=True,
    )


def test_switching_on_queues_what_was_issued_since_and_hides_the_secrets(issuer, clerk, ksef, settings):
    sell(issuer, on="2026-03-31")
    missed = sell(issuer, on="2026-04-01")
    sell(issuer, customer=make_customer())
    assert "sending is off" in clerk.get(reverse("admin:index")).text
    bundle = pkcs12.serialize_key_and_certificates(
        None, OFFLINE.key, OFFLINE.certificate, None, BestAvailableEncryption(b"tajne-2")
    )
    login = {
        "login_file": OWN.certificate_pem,
        "login_key_file": OWN.key_pem(b"tajne-1"),
        "login_password": "tajne-1",
    }

    configure(clerk, issuer, new_token=TOKEN, **login, offline_file=bundle, offline_password="tajne-2")
    configure(clerk, issuer)
    refused = configure(clerk, issuer, new_token=TOKEN, since="2020-01-01", **login)

    account, ksef.known_signer = KsefAccount.objects.get(), OWN
    assert KsefSubmission.objects.get().document == missed
    assert (unseal(account.token), unseal(account.offline_key).encode()) == (TOKEN, OFFLINE.key_pem())
    assert "KSeF accepted the log-in" in clerk.post(url("account_try_login", account.pk), follow=True).text
    pages = [admin_url(account), url("account_changelist"), url("account_history", account.pk)]
    shown = (
        refused.text
        + "".join(clerk.get(page).text for page in pages)
        + str([*account.history.values(), *LogEntry.objects.values()])
    )
    plain = [TOKEN, "tajne-", OWN.key_pem().decode().splitlines()[1]]
    assert "01F20A5D352AE590" in shown
    assert not [
        secret
        for secret in (*plain, account.token, account.login_key, account.offline_key)
        if secret in shown
    ]
    assert not [secret for secret in plain if secret in str(list(KsefAccount.objects.values()))]
    settings.SECRET_KEY = "another"
    assert "Enter them again" in str(refusal(unseal, account.token))


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({}, "Give a certificate or a token"),
        ({"login_file": b"%PDF"}, "Cannot read the certificate"),
        ({"login_file": b"x" * 100_001}, "smaller than 100 kB"),
        ({"login_file": OWN.certificate_pem}, "Cannot read the private key"),
        (
            {"login_file": OWN.certificate_pem, "login_key_file": OWN.key_pem(b"a"), "login_password": "b"},
            "its password",
        ),
        ({"login_file": OWN.certificate_pem, "login_key_file": OFFLINE.key_pem()}, "another certificate"),
        (
            {"login_file": (old := identity("old.invalid", days=-1)).certificate_pem + old.key_pem()},
            "expired on",
        ),
        ({"new_token": TOKEN, "offline_file": OWN.certificate_pem + OWN.key_pem()}, "Offline type"),
    ],
)
def test_bad_credentials_are_refused(issuer, clerk, fields, said):
    assert said in configure(clerk, issuer, **fields).text
    assert not KsefAccount.objects.exists()


def test_a_trial_is_forgotten_but_production_is_for_good(issuer, clerk, ksef):
    configure(clerk, issuer, new_token=TOKEN)
    invoice = sell(issuer)
    send()
    assert "Give a certificate or a token" in configure(clerk, issuer, environment="production").text

    configure(clerk, issuer, environment="production", new_token=TOKEN)

    assert (submission_of(invoice).state, submission_of(invoice).number) == ("waiting", "")
    ksef.filed.clear()
    send()
    assert "must stay there" in configure(clerk, issuer, new_token=TOKEN).text


def test_a_clerk_sees_a_rejection_mends_it_and_gets_the_receipt(
    issuer, account, clerk, ksef, django_capture_on_commit_callbacks
):
    invoice = sell(issuer, on="2026-04-01")
    ksef.verdicts[invoice.number] = [450]
    with django_capture_on_commit_callbacks(execute=True):
        clerk.post(url("submission_send"))
    submission, home = submission_of(invoice), clerk.get(reverse("admin:index")).text
    assert "Past the deadline" in home and "Rejected by KSeF" in home
    assert invoice.number in clerk.get(url("submission_changelist"), {"overdue": 1}).text
    assert "Zły &lt;nabywca&gt;." in clerk.get(admin_url(submission)).text

    clerk.post(url("submission_resend", submission.pk), {"parties": ""})
    send()

    [filed] = ksef.filed.values()
    assert filed.number in clerk.get(admin_url(invoice)).text
    assert filed.number in clerk.get(url("submission_changelist"), {"q": filed.number}).text
    assert admin_url(invoice) in str(clerk.get(reverse("admin:search"), {"q": filed.number}).serialize())
    assert filed.number.encode() in clerk.get(url("submission_receipt", submission.pk)).content
    assert clerk.get(url("submission_xml", invoice.pk)).content == filed.content
    assert "Past the deadline" not in clerk.get(reverse("admin:index")).text


def test_giving_up_needs_a_reason_and_the_right(issuer, account, clerk, client, ksef):
    invoice = sell(issuer)
    ksef.verdicts[invoice.number] = [410]
    send()
    viewer, pk = User.objects.create(username="viewer", is_staff=True), submission_of(invoice).pk
    viewer.user_permissions.set(Permission.objects.filter(codename__startswith="view_ksef"))
    client.force_login(viewer)
    assert client.get(admin_url(account)).status_code == 200
    for page in (
        url("submission_leave_out", pk),
        url("submission_resend", pk),
        url("account_try_login", account.pk),
    ):
        assert client.post(page, {"reason": "x"}).status_code == 403

    clerk.post(url("submission_leave_out", pk), {"reason": ""})
    assert submission_of(invoice).state == "rejected"
    clerk.post(url("submission_leave_out", pk), {"reason": "Zły nabywca"})
    assert submission_of(invoice).state == "left_out"


def test_a_documents_page_says_why_it_stays_out(issuer, account, clerk):
    assert "The buyer is a consumer" in clerk.get(admin_url(sell(issuer, customer=make_customer()))).text


def test_the_admin_exports_a_zip(issuer, clerk):
    sell(issuer, on="2026-04-01")
    wanted = sell(issuer, on="2026-04-02")
    sell(issuer, item("1", None), kind="debit_note", on="2026-04-02")

    archive = zipfile.ZipFile(
        io.BytesIO(clerk.post(url("submission_export"), {"since": "2026-04-02"}).content)
    )

    assert archive.namelist() == ["9999999999_FV_2026_00002.xml", "pominiete.txt"]
    assert archive.read("9999999999_FV_2026_00002.xml") == Xml(wanted).content
    assert b"NO/2026/00001: A note is not an invoice" in archive.read("pominiete.txt")
    assert "No issued document matches" in clerk.post(url("submission_export"), {"customer": "nikt"}).text
