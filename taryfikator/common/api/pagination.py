from typing import Any

from rest_framework import serializers
from rest_framework.pagination import BasePagination, PageNumberPagination
from rest_framework.request import Request


def parameter(request: Request, name: str, field: serializers.Field, default: Any) -> Any:
    try:
        return field.run_validation(request.query_params.get(name, default))
    except serializers.ValidationError as error:
        raise serializers.ValidationError({name: error.detail}) from None


class WithLinks(BasePagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 500

    def get_page_size(self, request: Request) -> int:
        field = serializers.IntegerField(min_value=1, max_value=self.max_page_size)
        return parameter(request, "page_size", field, self.page_size)

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        """The framework says that a link may be null in a way that OpenAPI 3.1 no longer knows."""
        page = super().get_paginated_response_schema(schema)
        page["properties"] |= {
            name: {"type": ["string", "null"], "format": "uri"} for name in ("next", "previous")
        }
        return page | {"required": list(page["properties"])}


class Pages(WithLinks, PageNumberPagination):
    """For short lists."""
