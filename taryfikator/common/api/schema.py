"""What the OpenAPI schema says of logins, errors, keys and our own fields."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import append_meta
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse

from taryfikator.common.api.errors import ErrorSerializer
from taryfikator.common.api.fields import Number
from taryfikator.common.api.idempotency import HEADER, KEPT_FOR, KEY_PATTERN
from taryfikator.common.api.serializers import Strict
from taryfikator.common.api.tokens import BearerToken

ERRORS = {
    "400": "`invalid_input`: the request is malformed, or a value is wrong.",
    "401": "`not_authenticated` or `authentication_failed`: there is no living token.",
    "403": "`permission_denied`: the login lacks a permission.",
    "404": "`not_found`: there is no such row, or it is another customer's.",
    "429": "`throttled`: wait as long as `Retry-After` says.",
    "500": "`server_error`: nothing was stored.",
}
ERRORS_OF_WRITES = {
    "409": "`conflict`: another change came at the same moment.",
    "413": "`too_large`: the body has more than 1 MB.",
    "415": "`unsupported_media_type`: the body is not JSON.",
    "422": "Well formed, but refused: `key_reused`, `not_allowed`, `not_eligible`, `busy` and others.",
}
KEY = OpenApiParameter(
    HEADER,
    {"type": "string", "pattern": KEY_PATTERN},
    OpenApiParameter.HEADER,
    description=f"Such as a UUID. For {KEPT_FOR.days} days, a repeat gets the first answer and does nothing.",
)


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerToken
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {
            "type": "http",
            "scheme": "bearer",
            "description": "Made in the back office, under API tokens.",
        }


class ResourceSchema(AutoSchema):
    def get_description(self) -> str:
        rule = self.view.rules[self.view.action]
        needed = " and ".join(f"`{permission}`" for permission in rule.permissions)
        own = " A customer's login gets its own rows." if rule.customers else ""
        return f"{super().get_description()}\n\nNeeds {needed}.{own}".strip()

    def get_override_parameters(self) -> list[Any]:
        return [] if self.method == "GET" else [KEY]

    def _get_response_bodies(self, direction: Any = "response") -> dict[str, Any]:
        errors = ERRORS if self.method == "GET" else ERRORS | ERRORS_OF_WRITES
        return super()._get_response_bodies(direction) | {
            code: self._get_response_for_code(
                OpenApiResponse(ErrorSerializer, text), code, ["application/json"]
            )
            for code, text in sorted(errors.items())
        }

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> dict[str, Any]:
        schema = super()._map_basic_serializer(serializer, direction)
        if direction == "request" and isinstance(serializer, Strict):
            schema["additionalProperties"] = False
        elif direction == "response" and schema.get("properties") and isinstance(serializer, Strict):
            schema["required"] = sorted(schema["properties"])
        return schema

    def _map_serializer_field(self, field: Any, direction: Any, bypass_extensions: bool = False) -> Any:
        if not isinstance(field, Number):
            return super()._map_serializer_field(field, direction, bypass_extensions)
        schema: dict[str, Any] = {"type": "string", "format": "decimal", "pattern": r"^-?[0-9]+(\.[0-9]+)?$"}
        if direction == "request":
            number = {"type": "number", "minimum": float(field.least), "maximum": float(field.most)}
            schema = {"oneOf": [schema | {"pattern": field.pattern}, number]}
        return append_meta(schema, self._get_serializer_field_meta(field, direction))
