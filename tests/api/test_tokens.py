import re

from django.core import serializers

from taryfikator.common.api.models import ApiToken
from tests.api.calling import Caller, login_with

MAKE = "/admin/common/apitoken/make/"


def test_a_token_is_shown_once_kept_hashed_and_revoked_in_the_admin(clerk, client):
    reader = login_with("customers.view_customer")
    shown = clerk.post(MAKE, {"name": "CRM", "user": reader.username})
    secret, token = re.search(r"tfk_[\w-]{43}", shown.text)[0], ApiToken.objects.get()

    def status():
        return client.get("/api/v1/customers/", headers={"authorization": f"Bearer {secret}"}).status_code

    assert "no-store" in shown["Cache-Control"] and token.last_used_at is None
    assert secret not in serializers.serialize("json", [token])
    assert secret not in clerk.get(f"/admin/common/apitoken/{token.pk}/change/").text
    assert status() == 200
    clerk.post(f"/admin/common/apitoken/{token.pk}/revoke/")
    token.refresh_from_db()
    assert status() == 401
    assert token.last_used_at and token.revoked_by.username == token.made_by.username == "admin"


def test_a_token_dies_with_its_user(db):
    user = login_with("customers.view_customer")
    api = Caller(user)
    user.is_active = False
    user.save()

    assert api.refused("customers/", method="get") == (401, "authentication_failed")


def test_only_one_who_manages_logins_handles_the_tokens_of_others(client, api):
    user = login_with("common.add_apitoken", "common.change_apitoken", "common.view_apitoken", is_staff=True)
    admins = ApiToken.objects.get()
    client.force_login(user)

    client.post(MAKE, {"name": "Mine", "user": "admin"})

    assert ApiToken.objects.get(name="Mine").user == user
    assert client.post(f"/admin/common/apitoken/{admins.pk}/revoke/").status_code == 404
    assert admins.beginning not in client.get("/admin/common/apitoken/").text


def test_a_visitor_is_asked_for_a_token(client, db):
    for header in ("", "Bearer", "Bearer óle", "Basic YTpi"):
        response = client.get("/api/v1/invoices/", headers={"authorization": header})
        assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")
