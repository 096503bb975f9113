"""Who sees which versions. Someone who may only view them, as a regulator does, sees no draft and no name."""

from typing import Any

from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from taryfikator.common.admin.base import ReadOnlyAdmin
from taryfikator.tariffs.models import TariffVersion

VIEW, ADD, CHANGE, DELETE, APPROVE, PUBLISH = (
    f"tariffs.{verb}_tariffversion" for verb in ("view", "add", "change", "delete", "approve", "publish")
)
FORM, POST = ("GET", "POST"), ("POST",)


def works_on_tariffs(user: Any) -> bool:
    return any(map(user.has_perm, ("tariffs.view_drafts", ADD, CHANGE, DELETE, APPROVE, PUBLISH)))


def versions_for(user: Any) -> Any:
    versions = TariffVersion.objects.select_related("tariff").prefetch_related("tariff__versions")
    return versions if works_on_tariffs(user) else versions.exclude(status=TariffVersion.Status.DRAFT)


class VersionPages(ReadOnlyAdmin):
    def get_queryset(self, request: HttpRequest) -> Any:
        return versions_for(request.user)

    def version(self, request: HttpRequest, pk: int) -> TariffVersion:
        return get_object_or_404(self.get_queryset(request), pk=pk)
