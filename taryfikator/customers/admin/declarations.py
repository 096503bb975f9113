from django import forms
from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import HistoryAdmin
from taryfikator.common.admin.menu import Section
from taryfikator.common.translation import choices
from taryfikator.customers.models import Declaration
from taryfikator.tariffs.rating.vocabulary import ZONES


class DeclarationForm(forms.ModelForm):
    zone = forms.ChoiceField(
        label=_("Zone"), choices=[("", _("all zones together")), *choices(ZONES)], required=False
    )


@admin.register(Declaration)
class DeclarationAdmin(HistoryAdmin):
    menu = (Section.METERING, 50)
    form = DeclarationForm
    list_display = ("contract", "kind", "start", "end", "value", "note")
    list_filter = ("kind",)
    list_select_related = ("contract",)
    ordering = ("-start",)
    search_fields = ("contract__search_text", "contract__customer__search_text")
    autocomplete_fields = ("contract",)
    fields = ("contract", "kind", ("start", "end"), "value", "zone", "note")
