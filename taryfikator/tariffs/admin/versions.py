from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from taryfikator.common.admin.base import ReadOnlyAdmin
from taryfikator.common.admin.menu import Section
from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.models import TariffVersion
from taryfikator.tariffs.rating.conditions import describe
from taryfikator.tariffs.rating.vocabulary import UNITS


@admin.register(TariffVersion)
class TariffVersionAdmin(ReadOnlyAdmin):
    menu = (Section.TARIFFS, 10)
    list_display = ("name", "tariff", "status", "valid_from", "valid_to")
    list_select_related = ("tariff",)
    detail_template = "tariffs/version.html"

    def detail_context(self, request: HttpRequest, row: TariffVersion) -> dict[str, Any]:
        version = definition_of(row)
        rates = [
            (rate, rate.zone and version.zone_name(rate.zone), describe(rate.when), UNITS[rate.unit])
            for rate in version.rates
        ]
        return {"rates": rates}
