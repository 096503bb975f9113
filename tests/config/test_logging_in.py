from base64 import b32decode
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.auth.models import User
from django.core.management import call_command
from django.db.models import F
from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from tests.factories import household

CODE = "/admin/code/"
NEW = "Nowe-haslo-do-prob"


def log_in(client, username="admin", password="password", **headers):
    return client.post("/admin/login/", {"username": username, "password": password}, **headers)


def code_for(key, drift=0):
    return {"code": f"{totp(key, drift=drift):06}"}


@pytest.mark.parametrize(("wrong", "status"), [(4, 302), (5, 429)])
def test_the_fifth_wrong_password_blocks_even_the_right_one(client, admin_user, wrong, status):
    for attempt in range(wrong):
        log_in(client, ("admin", "ADMIN")[attempt % 2], "wrong", HTTP_X_FORWARDED_FOR=f"192.0.2.{attempt}")

    assert log_in(client).status_code == status


def test_the_block_passes_and_spares_other_addresses(client, admin_user):
    for _ in range(5):
        log_in(client, password="wrong")
    assert log_in(Client(), REMOTE_ADDR="192.0.2.1").status_code == 302
    assert log_in(client).status_code == 429

    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=16))

    assert log_in(client).status_code == 302


def test_an_unknown_name_gets_the_same_answers_as_a_known_one(client, admin_user):
    def answers(name):
        replies = [log_in(client, name, "wrong") for _ in range(6)]
        return [(one.status_code, "errornote" in one.text) for one in replies]

    assert answers("admin") == answers("nobody")


def test_where_codes_are_required_staff_see_nothing_until_they_set_them_up(admin_client, settings):
    settings.TOTP_REQUIRED = True
    for url in ("/admin/", "/admin/customers/customer/", "/admin/password_change/", "/api/v1/tariffs/"):
        assert admin_client.get(url).url.startswith(CODE)
    key = b32decode(admin_client.get(CODE).context["key"])
    admin_client.post(CODE, code_for(key, drift=5))
    assert not TOTPDevice.objects.exists()

    answer = admin_client.post(f"{CODE}?next=https://example.com/", code_for(key))

    assert (answer.url, admin_client.get("/admin/").status_code) == ("/admin/", 200)


def test_whoever_has_set_codes_up_needs_a_fresh_one_at_each_login(client, admin_user):
    key = TOTPDevice.objects.create(user=admin_user).bin_key
    code, thief = code_for(key), Client()
    log_in(client), log_in(thief)
    assert "key" not in client.get("/admin/", follow=True).context

    client.post(CODE, code), thief.post(CODE, code)

    assert (client.get("/admin/").status_code, thief.get("/admin/").status_code) == (200, 302)
    call_command("reset_codes", "admin")
    assert not TOTPDevice.objects.exists()


def test_a_new_user_is_staff_with_the_roles_ticked(admin_client):
    page = admin_client.get("/admin/auth/user/add/")
    roles = {
        str(label).split(":")[0]: value
        for value, label in page.context["adminform"].form.fields["groups"].choices
    }
    password = {"password1": "długie hasło 123", "password2": "długie hasło 123"}

    admin_client.post(
        "/admin/auth/user/add/", {"username": "ola", "groups": roles["Referent"].value} | password
    )

    user = User.objects.get(username="ola")
    assert (user.is_staff, user.has_perm("billing.issue_document"), user.has_perm("auth.add_user")) == (
        True,
        True,
        False,
    )


def test_pages_allow_only_our_own_scripts_and_a_huge_request_is_not_read(client, db):
    assert "script-src 'self';" in client.get("/admin/login/")["Content-Security-Policy"]
    assert client.post("/admin/login/", CONTENT_LENGTH=str(61 * 2**20)).status_code == 413


def test_a_contracts_history_shows_who_changed_its_terms(issuer, clerk, admin_user):
    contract = household(issuer)
    terms = contract.terms.get()
    terms.phases, terms._history_user = 3, admin_user
    terms.save()

    page = clerk.get(f"/admin/customers/contract/{contract.pk}/history/").text

    assert "<td>admin</td>" in page
    assert "Phases: 1 → <strong>3</strong>" in page


def by_an_administrator(user, monkeypatch):
    administrator = Client()
    administrator.force_login(
        User.objects.create_superuser("chief"), "django.contrib.auth.backends.ModelBackend"
    )
    administrator.post(f"/admin/auth/user/{user.pk}/password/", {"password1": NEW, "password2": NEW})


def by_the_command(user, monkeypatch):
    monkeypatch.setattr("getpass.getpass", lambda prompt: NEW)
    call_command("changepassword", user.username)


@pytest.mark.parametrize("reset", [by_an_administrator, by_the_command])
def test_a_new_password_lifts_the_block_and_other_changes_do_not(client, db, monkeypatch, reset):
    user = User.objects.create_user("Anna", password="password", is_staff=True)
    for _ in range(5):
        log_in(client, "Anna", "wrong")
    user.last_name = "Testowa"
    user.save()
    assert log_in(client, "Anna").status_code == 429

    reset(user, monkeypatch)

    assert log_in(client, "Anna", NEW).status_code == 302
