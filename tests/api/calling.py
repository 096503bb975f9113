"""A program with a token. Each answer that it gets is checked against the OpenAPI schema."""

import re
from functools import cache

import jsonschema
from django.contrib.auth.models import Permission, User
from django.test import Client
from drf_spectacular.generators import SchemaGenerator

from taryfikator.common.api.tokens import make_token


@cache
def schema():
    return SchemaGenerator().get_schema(public=True)


def check_against_schema(method, path, response):
    for template, operations in schema()["paths"].items():
        if re.fullmatch(re.sub("{.*?}", "[0-9]+", template), path) and method in operations:
            answers, status = operations[method]["responses"], str(response.status_code)
            content = (answers.get(status) or answers[f"{status[0]}XX"]).get("content", {})
            if (
                response.content
                and (shape := content[response["Content-Type"]]["schema"]).get("format") != "binary"
            ):
                jsonschema.Draft202012Validator(
                    shape | {"components": schema()["components"]},
                    format_checker=jsonschema.FormatChecker(["email", "date"]),
                ).validate(response.json())


class Caller:
    def __init__(self, user):
        self.secret = make_token(user=user, name="Test")
        headers = {"authorization": f"Bearer {self.secret}", "accept-language": "en"}
        self.client = Client(enforce_csrf_checks=True, headers=headers)

    def call(self, method, path, body=None, key=None):
        url = path if path.startswith("http") else f"/api/v1/{path}"
        options = (
            {}
            if method == "get"
            else {"data": "" if body is None else body, "content_type": "application/json"}
        )
        response = getattr(self.client, method)(
            url, headers={"idempotency-key": key} if key else {}, **options
        )
        check_against_schema(method, response.wsgi_request.path, response)
        return response

    def ok(self, method, path, body=None, key=None):
        response = self.call(method, path, body, key)
        assert response.status_code < 300, response.text
        return response.json()

    def get(self, path):
        return self.ok("get", path)

    def post(self, path, body=None, key=None):
        return self.ok("post", path, body, key)

    def rows(self, path, field="id"):
        return [row[field] for row in self.get(path)["results"]]

    def refused(self, path, body=None, method="post", key=None):
        """The status, the code, and the fields at fault."""
        response = self.call(method, path, body, key)
        assert response.status_code >= 400, response.text
        error = response.json()["error"]
        return response.status_code, error["code"], *sorted(error.get("fields", ()))


def login_with(*permissions, **fields):
    user = User.objects.create(username=f"login{User.objects.count()}", **fields)
    for permission in permissions:
        app, codename = permission.split(".")
        user.user_permissions.add(Permission.objects.get(content_type__app_label=app, codename=codename))
    return user


def login_of(customer, *permissions):
    user = login_with(*permissions)
    user.portal_accesses.create(customer=customer)
    return user
