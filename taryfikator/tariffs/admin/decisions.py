from typing import Any

from django import forms
from django.contrib import admin
from django.db import models
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import HistoryAdmin
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import download, page
from taryfikator.tariffs.models import Decision, Tariff


@admin.register(Tariff)
class TariffAdmin(HistoryAdmin):
    menu = (Section.TARIFFS, 20)
    list_display = ("name", "company", "scope")

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("company", "slug", "scope") if obj and obj.versions.exists() else ()


@admin.register(Decision)
class DecisionAdmin(HistoryAdmin):
    menu = (Section.TARIFFS, 30)
    list_display = ("number", "kind", "decided_on", "published_on", "approved_until", "appeal")
    formfield_overrides = {models.FileField: {"widget": forms.FileInput}}

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        if obj and obj.versions.filter(status="published").exists():
            return ("kind", "number", "decided_on", "bulletin", "published_on", "no_latest_start", "amends")
        return ()

    def buttons(self, request: HttpRequest, labels: dict[str, Any], *arguments: Any) -> list[dict[str, Any]]:
        attached = arguments and Decision.objects.filter(pk=arguments[0]).exclude(file="").exists()
        return super().buttons(
            request, {"attachment": _("Download the file")} if attached else {}, *arguments
        )

    @page("<int:pk>/file/", permission="tariffs.view_decision")
    def attachment(self, request: HttpRequest, pk: int) -> HttpResponse:
        decision = get_object_or_404(Decision.objects.exclude(file=""), pk=pk)
        with decision.file.open() as file:
            return download(file.read(), f"{decision.number}.pdf", "application/pdf")
