"""Pages found by the last id seen, with no count and no offset, so the last costs as little as the first."""

import re
from typing import Any

from django.utils.translation import gettext as _
from rest_framework import exceptions, serializers
from rest_framework.pagination import CursorPagination
from rest_framework.request import Request

from taryfikator.common.api.pagination import WithLinks, parameter

ORDERINGS = ("id", "-id")


class Cursors(WithLinks, CursorPagination):
    parameters = ("cursor", "page_size", "ordering")

    def get_ordering(self, request: Request, queryset: Any, view: Any) -> tuple[str]:
        return (parameter(request, "ordering", serializers.ChoiceField(ORDERINGS), "id"),)

    def decode_cursor(self, request: Request) -> Any:
        try:
            cursor = super().decode_cursor(request)
            if cursor is None or re.fullmatch("[0-9]{1,18}", cursor.position or ""):
                return cursor
        except exceptions.NotFound:
            pass
        raise serializers.ValidationError({"cursor": [_("Take the cursor from “next” or “previous”.")]})

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        size = {"type": "integer", "minimum": 1, "maximum": self.max_page_size, "default": self.page_size}
        described = {
            "cursor": ("It comes in the links `next` and `previous`.", {"type": "string"}),
            "page_size": ("Rows on a page.", size),
            "ordering": ("`-id` puts the newest first.", {"type": "string", "enum": list(ORDERINGS)}),
        }
        return [
            {"name": name, "in": "query", "required": False, "description": text, "schema": schema}
            for name, (text, schema) in described.items()
        ]
