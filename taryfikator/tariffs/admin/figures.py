from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import HistoryAdmin
from taryfikator.common.admin.menu import Section
from taryfikator.common.translation import show
from taryfikator.tariffs.definitions import rate_of
from taryfikator.tariffs.editing.forms import CONDITIONS, ValueForm
from taryfikator.tariffs.models import StatutoryFigure
from taryfikator.tariffs.rating.conditions import describe


@admin.register(StatutoryFigure)
class StatutoryFigureAdmin(HistoryAdmin):
    menu = (Section.TARIFFS, 40)
    form = ValueForm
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
    list_filter = ("unconfirmed",)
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
        (_("conditions"), {"fields": tuple(CONDITIONS), "classes": ["collapse"]}),
    )

    @admin.display(description=_("conditions"))
    def conditions(self, figure: StatutoryFigure) -> str:
        return show(describe(rate_of(figure).when))
