"""The base of every view that needs a login."""

import logging
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from django.db import IntegrityError
from django.db.models import QuerySet
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _
from rest_framework import exceptions, serializers, status, viewsets
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request
from rest_framework.response import Response

from taryfikator.common.api.cursors import Cursors
from taryfikator.common.api.filters import check_parameters
from taryfikator.common.api.idempotency import write_once
from taryfikator.common.api.schema import ResourceSchema

logger = logging.getLogger(__name__)


class Rule(NamedTuple):
    """A call needs all the `permissions`. With `customers`, a customer's login may make it for its own rows."""

    permissions: tuple[str, ...]
    customers: bool = False


def needs(*permissions: str, customers: bool = False) -> Rule:
    return Rule(permissions, customers)


class ByRule(BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        if request.method not in view.allowed_methods:
            raise exceptions.MethodNotAllowed(str(request.method))
        return request.user.is_authenticated and view.allows(view.rules[view.action])


class Conflict(exceptions.APIException):
    status_code = status.HTTP_409_CONFLICT
    default_code = "conflict"


class Resource(viewsets.GenericViewSet):
    """`rules` has an entry for each action. Every write is one transaction, and takes an `Idempotency-Key`."""

    rules: Mapping[str, Rule]
    permission_classes = (ByRule,)
    pagination_class = Cursors
    schema = ResourceSchema()
    http_method_names = ["get", "head", "post", "patch", "delete"]
    lookup_value_regex = "[0-9]{1,18}"

    def allows(self, rule: Rule) -> bool:
        return self.request.user.has_perms(rule.permissions)

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """A caller who asks for a PDF gets it, and errors in JSON."""
        return super().perform_content_negotiation(request, force=True)

    def initial(self, request: Request, *arguments: Any, **named: Any) -> None:
        super().initial(request, *arguments, **named)
        self._check_parameters(request)
        if request.method not in SAFE_METHODS:
            method = str(request.method).lower()
            setattr(self, method, partial(self._write, getattr(self, method)))

    def finalize_response(self, request: Request, response: Any, *arguments: Any, **named: Any) -> Any:
        add_never_cache_headers(response)
        return super().finalize_response(request, response, *arguments, **named)

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if self.request.method in SAFE_METHODS:
            return super().filter_queryset(queryset)
        return (
            queryset.select_for_update(no_key=True, of=["self"])
            if self.action == "partial_update"
            else queryset
        )

    def given(self, shape: type[serializers.Serializer]) -> dict[str, Any]:
        """The request's body, validated."""
        body = shape(data=self.request.data, context=self.get_serializer_context())
        body.is_valid(raise_exception=True)
        return dict(body.validated_data)

    def answer(self, row: Any, code: int = status.HTTP_200_OK) -> Response:
        """The row as it now stands."""
        return Response(self.get_serializer(self.get_queryset().get(pk=row.pk)).data, code)

    def page_of(self, rows: QuerySet[Any]) -> Response:
        return self.get_paginated_response(self.get_serializer(self.paginate_queryset(rows), many=True).data)

    def _check_parameters(self, request: Request) -> None:
        filters = getattr(self, "filterset_class", None)
        known = list(filters.base_filters) if filters and self.action == "list" else []
        if self.action == "list" or getattr(getattr(self, self.action), "kwargs", {}).get("pagination_class"):
            known += Cursors.parameters
        check_parameters(request, known)

    def _write(self, handler: Callable[..., Response], request: Request, **named: Any) -> Response:
        # Read before the transaction, so that a slow caller holds no lock.
        request.data  # noqa: B018
        try:
            return write_once(request, partial(handler, request, **named))
        except IntegrityError:
            logger.warning("The database refused %s %s", request.method, request.path, exc_info=True)
            raise Conflict(_("This clashes with a change made at the same moment. Try again.")) from None
