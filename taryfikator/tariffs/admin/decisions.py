from typing import Any

from django import forms
from django.contrib import admin
from django.db import models
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import HistoryAdmin
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page
from taryfikator.common.translation import as_validation_error
from taryfikator.common.uploads import MOST_DECISION_MEGABYTES, check_size
from taryfikator.tariffs.editing.forms import CODE
from taryfikator.tariffs.models import Decision, Tariff, TariffVersion
from taryfikator.tariffs.register.downloads import decision_download


def _not_a_versions_code(slug: str) -> None:
    if TariffVersion.objects.filter(slug=slug).exists():
        raise forms.ValidationError(_("A tariff version has this code."))


@admin.register(Tariff)
class TariffAdmin(HistoryAdmin):
    menu = (Section.TARIFFS, 20)
    list_display = ("name", "company", "scope")

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field = super().formfield_for_dbfield(db_field, request, **kwargs)
        if db_field.name == "slug":
            field.validators += [CODE, _not_a_versions_code]
        return field

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("company", "slug", "scope") if obj and obj.versions.exists() else ()


class DecisionFileField(forms.FileField):
    def to_python(self, data: Any) -> Any:
        if file := super().to_python(data):
            with as_validation_error():
                check_size(file.size, MOST_DECISION_MEGABYTES)
        return file


@admin.register(Decision)
class DecisionAdmin(HistoryAdmin):
    menu = (Section.TARIFFS, 30)
    list_display = ("number", "kind", "decided_on", "published_on", "approved_until", "appeal")
    formfield_overrides = {models.FileField: {"widget": forms.FileInput, "form_class": DecisionFileField}}

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        if (
            obj
            and TariffVersion.objects.filter(
                Q(decision=obj) | Q(extension=obj), status__in=TariffVersion.PUBLIC
            ).exists()
        ):
            return (
                "kind",
                "number",
                "decided_on",
                "bulletin",
                "published_on",
                "approved_until",
                "approved_months",
                "no_latest_start",
                "amends",
            )
        return ()

    def buttons(self, request: HttpRequest, labels: dict[str, Any], *arguments: Any) -> list[dict[str, Any]]:
        attached = arguments and Decision.objects.filter(pk=arguments[0]).exclude(file="").exists()
        return super().buttons(
            request, {"attachment": _("Download the file")} if attached else {}, *arguments
        )

    @page("<int:pk>/file/", permission="tariffs.view_decision")
    def attachment(self, request: HttpRequest, pk: int) -> HttpResponse:
        return decision_download(get_object_or_404(Decision, pk=pk))
