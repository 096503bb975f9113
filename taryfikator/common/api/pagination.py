from typing import Any

from rest_framework.pagination import BasePagination, PageNumberPagination


class WithLinks(BasePagination):
    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        """The framework says that a link may be null in a way that OpenAPI 3.1 no longer knows."""
        page = super().get_paginated_response_schema(schema)
        page["properties"] |= {
            name: {"type": ["string", "null"], "format": "uri"} for name in ("next", "previous")
        }
        return page | {"required": list(page["properties"])}


class Pages(WithLinks, PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 500
