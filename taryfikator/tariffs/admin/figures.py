from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import HistoryAdmin
from taryfikator.common.admin.menu import Section
from taryfikator.common.translation import show
from taryfikator.tariffs.definitions import rate_of
from taryfikator.tariffs.editing.conditions import condition_fields
from taryfikator.tariffs.editing.part_forms import FigureForm
from taryfikator.tariffs.models import StatutoryFigure
from taryfikator.tariffs.rating.conditions import describe
from taryfikator.tariffs.rating.vocabulary import RATE_NAMES, name_of


class FigureFilter(admin.SimpleListFilter):
    title = _("what it is")
    parameter_name = "charge"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        codes = set(StatutoryFigure.objects.values_list("charge", flat=True))
        return sorted(
            ((code, show(name_of(code, RATE_NAMES))) for code in codes), key=lambda choice: choice[1]
        )

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset.filter(charge=self.value()) if self.value() else queryset


@admin.register(StatutoryFigure)
class StatutoryFigureAdmin(HistoryAdmin):
    menu = (Section.TARIFFS, 40)
    form = FigureForm
    list_display = (
        "__str__",
        "conditions",
        "valid_from",
        "valid_to",
        "value",
        "unit",
        "clause",
        "unconfirmed",
    )
    list_filter = (FigureFilter, "unconfirmed")
    ordering = ("charge", "-valid_from")
    save_as = True
    fieldsets = (
        (
            None,
            {
                "fields": (
                    "charge",
                    "value",
                    "unit",
                    "valid_from",
                    "valid_to",
                    "clause",
                    "unconfirmed",
                    "note",
                )
            },
        ),
        (_("conditions"), {"fields": tuple(condition_fields()), "classes": ["collapse"]}),
    )

    @admin.display(description=_("conditions"))
    def conditions(self, figure: StatutoryFigure) -> str:
        return show(describe(rate_of(figure).when))
