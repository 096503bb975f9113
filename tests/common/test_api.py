import pytest
from django.contrib.auth.models import Group, Permission
from django.http import Http404
from rest_framework import generics, serializers
from rest_framework.test import APIRequestFactory, force_authenticate

from taryfikator.common.api.errors import handle_exception
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import verbatim


@pytest.mark.parametrize(
    ("error", "status", "body"),
    [
        (Refusal("invalid_input", verbatim("Źle")), 400, {"code": "invalid_input", "message": "Źle"}),
        (Refusal("missing_rate", verbatim("Brak")), 422, {"code": "missing_rate", "message": "Brak"}),
        (Http404("No Invoice matches"), 404, {"code": "not_found", "message": "Nie znaleziono."}),
        (
            serializers.ValidationError({"rows": [{}, {"kwh": ["Źle."]}]}),
            400,
            {"code": "invalid_input", "message": "rows.1.kwh: Źle.", "fields": {"rows.1.kwh": ["Źle."]}},
        ),
    ],
)
def test_every_error_has_one_shape(error, status, body):
    response = handle_exception(error, {})

    assert (response.status_code, response.data) == (status, {"error": body})


def test_an_unknown_route_is_answered_in_json_and_in_the_callers_language(client):
    response = client.post("/api/v1/nothing/", headers={"accept-language": "en"})

    assert response.status_code == 404
    assert response.json()["error"]["message"].startswith("The API has no such address")


def test_a_view_is_closed_to_whoever_lacks_the_permission_to_read(django_user_model):
    class Names(serializers.Serializer):
        name = serializers.CharField()

    def status(user):
        request = APIRequestFactory().get("/")
        force_authenticate(request, user and django_user_model.objects.get(pk=user.pk))
        view = generics.ListAPIView.as_view(queryset=Group.objects.order_by("pk"), serializer_class=Names)
        return view(request).status_code

    user = django_user_model.objects.create_user("reader")
    assert (status(None), status(user)) == (401, 403)
    user.user_permissions.add(Permission.objects.get(content_type__app_label="auth", codename="view_group"))
    assert status(user) == 200


def test_the_schema_and_its_page_need_no_login(client, db):
    assert client.get("/api/v1/schema/").json()["openapi"] == "3.1.0"
    assert "<script>" not in client.get("/api/").text
