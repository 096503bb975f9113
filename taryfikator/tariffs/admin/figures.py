from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import HistoryAdmin
from taryfikator.common.admin.menu import Section
from taryfikator.common.translation import show
from taryfikator.tariffs.definitions import rate_of
from taryfikator.tariffs.editing.conditions import condition_fields
from taryfikator.tariffs.editing.part_forms import FigureForm
from taryfikator.tariffs.models import StatutoryFigure
from taryfikator.tariffs.presenting.words import per_text, value_text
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
    list_display = ("described", "valid_from", "valid_to", "amount", "clause")
    show_facets = admin.ShowFacets.NEVER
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

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        if obj and not self.has_change_permission(request, obj):
            return [(None, {"fields": (*self.list_display, "unconfirmed", "note")})]
        return self.fieldsets

    @admin.display(description=_("statutory figure"))
    def described(self, figure: StatutoryFigure) -> str:
        return format_html("{}<br><small>{}</small>", figure, show(describe(rate_of(figure).when)))

    @admin.display(description=_("value"))
    def amount(self, figure: StatutoryFigure) -> str:
        rate = rate_of(figure)
        mark = format_html(' <span class="badge">{}</span>', _("unconfirmed")) if rate.unconfirmed else ""
        return format_html('<span class="amount">{} {}</span>{}', value_text(rate), per_text(rate), mark)
