from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import ReadOnlyAdmin
from taryfikator.common.admin.menu import Section
from taryfikator.common.translation import show
from taryfikator.tariffs.definitions import rate_of
from taryfikator.tariffs.models import StatutoryFigure
from taryfikator.tariffs.rating.conditions import describe


@admin.register(StatutoryFigure)
class StatutoryFigureAdmin(ReadOnlyAdmin):
    menu = (Section.TARIFFS, 40)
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

    @admin.display(description=_("conditions"))
    def conditions(self, figure: StatutoryFigure) -> str:
        return show(describe(rate_of(figure).when))
