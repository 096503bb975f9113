from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import HistoryAdmin
from taryfikator.common.admin.menu import Section
from taryfikator.tariffs.models import Company, FuelMix


@admin.register(Company)
class CompanyAdmin(HistoryAdmin):
    menu = (Section.SETTINGS, 10)
    list_display = ("name", "city", "nip", "issues_invoices")
    search_fields = ("search_text",)
    prepopulated_fields = {"slug": ["name"]}
    fieldsets = (
        (
            None,
            {
                "fields": (
                    "name",
                    "slug",
                    "street",
                    "postcode",
                    "city",
                    "nip",
                    "email",
                    "phone",
                    "second_person_publishes",
                )
            },
        ),
        (
            _("Invoices"),
            {
                "fields": (
                    "issues_invoices",
                    "bank_account",
                    "payment_days",
                    "invoice_footer",
                    "information_place",
                    "illegal_consumption_taxed",
                )
            },
        ),
    )


@admin.register(FuelMix)
class FuelMixAdmin(HistoryAdmin):
    menu = (Section.TARIFFS, 45)
    list_display = ("year", "company", *FuelMix.SOURCES)
    list_select_related = ("company",)
    fieldsets = (
        (None, {"fields": ("company", "year")}),
        (_("Shares of the energy sold, per cent"), {"fields": FuelMix.SOURCES}),
    )
