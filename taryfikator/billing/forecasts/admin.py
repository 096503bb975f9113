from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.forecasts.models import ExpectedUse
from taryfikator.common.admin.base import HistoryAdmin
from taryfikator.common.admin.menu import Section


@admin.register(ExpectedUse)
class ExpectedUseAdmin(HistoryAdmin):
    menu = (Section.BILLING, 60)
    list_display = ("contract", "valid_from", "annual_kwh", "note")
    list_select_related = ("contract",)
    ordering = ("-valid_from",)
    search_fields = ("contract__search_text", "contract__customer__search_text")
    autocomplete_fields = ("contract",)
    date_filter = "valid_from"
    empty_text = _("Enter a yearly use here if a contract's forecasts should not follow its past use.")
