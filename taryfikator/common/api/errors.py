"""Every error is `{"error": {"code", "message"}}`, with `fields` where particular fields are at fault."""

from collections.abc import Iterator
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext as _
from django.views import defaults
from django.views.decorators.csrf import csrf_exempt
from rest_framework import exceptions, serializers, status
from rest_framework.response import Response
from rest_framework.settings import api_settings
from rest_framework.views import exception_handler, set_rollback

from taryfikator.common.errors import Refusal
from taryfikator.common.translation import show


class ErrorDetailSerializer(serializers.Serializer):
    code = serializers.CharField(help_text="For programs. It does not depend on the language.")
    message = serializers.CharField()

    def get_fields(self) -> dict[str, Any]:
        # As an attribute, this name would hide the serializer's own.
        by_field = serializers.DictField(
            child=serializers.ListField(child=serializers.CharField()), required=False
        )
        return super().get_fields() | {"fields": by_field}


class ErrorSerializer(serializers.Serializer):
    """For `extend_schema(responses=…)`."""

    error = ErrorDetailSerializer()


def error_body(code: str, message: str, **details: Any) -> dict[str, Any]:
    return {"error": {"code": code, "message": _encodable(message), **details}}


def _encodable(text: str) -> str:
    """An error may quote the request, and JSON can spell half a character."""
    return text.encode(errors="backslashreplace").decode()


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """A malformed request is a 400. One that is well formed but cannot be done is a 422."""
    if isinstance(error, Refusal):
        set_rollback()
        malformed = error.code == "invalid_input"
        return Response(
            error_body(error.code, show(error.message)),
            status.HTTP_400_BAD_REQUEST if malformed else status.HTTP_422_UNPROCESSABLE_ENTITY,
        )
    # Django's own text for a 404 names the model, and is not translated.
    response = exception_handler(exceptions.NotFound() if isinstance(error, Http404) else error, context)
    if response is None:
        return None
    if isinstance(error, exceptions.ValidationError):
        fields: dict[str, list[str]] = {}
        for path, text in _flattened(error.detail, ()):
            fields.setdefault(_encodable(path), []).append(_encodable(text))
        message = " ".join(f"{path}: {text}" if path else text for path in fields for text in fields[path])
        response.data = error_body("invalid_input", message, fields=fields)
    else:
        detail = response.data["detail"]
        response.data = error_body(detail.code, str(detail))
    return response


def _flattened(detail: Any, path: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            is_general = name == api_settings.NON_FIELD_ERRORS_KEY
            yield from _flattened(inner, path if is_general else (*path, str(name)))
    elif isinstance(detail, list):
        for position, inner in enumerate(detail):
            yield from _flattened(inner, path if isinstance(inner, str) else (*path, str(position)))
    else:
        yield ".".join(path), str(detail)


def server_error(request: HttpRequest) -> HttpResponse:
    if not request.path_info.startswith("/api/v1/"):
        return defaults.server_error(request)
    message = _(
        "The server failed, and has logged why. A write is safe to repeat with the same Idempotency-Key."
    )
    return JsonResponse(error_body("server_error", message), status=status.HTTP_500_INTERNAL_SERVER_ERROR)


@csrf_exempt
def no_such_route(request: HttpRequest) -> JsonResponse:
    message = _("The API has no such address. Its addresses end with a slash.")
    return JsonResponse(error_body("not_found", message), status=status.HTTP_404_NOT_FOUND)
