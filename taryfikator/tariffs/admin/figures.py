from collections.abc import Iterator
from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import HistoryAdmin
from taryfikator.common.admin.forms import refusals_on
from taryfikator.common.admin.menu import MenuLink, Section
from taryfikator.common.admin.pages import page
from taryfikator.common.messages import join
from taryfikator.common.translation import show
from taryfikator.tariffs.definitions import rate_of
from taryfikator.tariffs.editing.conditions import condition_fields
from taryfikator.tariffs.editing.part_forms import FigureForm
from taryfikator.tariffs.figures.adding import add_figures, label_of
from taryfikator.tariffs.figures.forms import SuccessorForm
from taryfikator.tariffs.models import StatutoryFigure
from taryfikator.tariffs.presenting.words import per_text, value_text
from taryfikator.tariffs.rating.conditions import describe
from taryfikator.tariffs.rating.vocabulary import RATE_NAMES, ZONES, name_of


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
    row_buttons = {"follow": _("A new value from a day")}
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
                    "zone",
                )
            },
        ),
        (_("conditions"), {"fields": tuple(condition_fields()), "classes": ["collapse"]}),
    )

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        if obj and not self.has_change_permission(request, obj):
            return [(None, {"fields": (*self.list_display, "unconfirmed", "note")})]
        return [*self.fieldsets, (None, {"fields": ("is_correction",)})] if obj else self.fieldsets

    def menu_links(self, request: HttpRequest) -> Iterator[MenuLink]:
        if self.has_view_or_change_permission(request):
            yield MenuLink(Section.TARIFFS, 35, str(_("The year's figures")), reverse("admin:figures"))
        yield from super().menu_links(request)

    @page("<int:pk>/follow/", permission="tariffs.add_statutoryfigure", methods=["GET", "POST"])
    def follow(self, request: HttpRequest, pk: int) -> HttpResponse:
        previous = rate_of(get_object_or_404(StatutoryFigure, pk=pk))
        form = SuccessorForm(previous, request.POST or None)
        if form.is_valid():
            with refusals_on(form):
                messages.success(
                    request, _("Figures added: %(count)s.") % {"count": add_figures([form.figure])}
                )
                return redirect("admin:figures_of_year", form.cleaned_data["valid_from"].year)
        if not form.asks:
            del form.fields["sure"]
        now = f"{show(label_of(previous))}: {value_text(previous)} {per_text(previous)}."
        about = f"{now} {_('That row stays as it is. The new one takes over from its first day.')}"
        return self.render_form(request, form, self.row_buttons["follow"], submit=_("Save"), help_text=about)

    @admin.display(description=_("statutory figure"))
    def described(self, figure: StatutoryFigure) -> str:
        zone = [name_of(figure.zone, ZONES)] if figure.zone else []
        details = join([*zone, *([describe(rate_of(figure).when)] if figure.when else [])], "; ")
        return format_html("{}<br><small>{}</small>", figure, show(details))

    @admin.display(description=_("value"))
    def amount(self, figure: StatutoryFigure) -> str:
        rate = rate_of(figure)
        mark = format_html(' <span class="badge">{}</span>', _("unconfirmed")) if rate.unconfirmed else ""
        return format_html('<span class="amount">{} {}</span>{}', value_text(rate), per_text(rate), mark)
