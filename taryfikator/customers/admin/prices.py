"""Agreed prices and offers."""

from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import HistoryAdmin
from taryfikator.common.admin.columns import period_column
from taryfikator.common.admin.forms import NumberField, refusals_on
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page
from taryfikator.common.periods import month_of
from taryfikator.common.tables.admin import SheetAdmin
from taryfikator.common.translation import as_validation_error
from taryfikator.customers.admin.contracts import ContractAdmin
from taryfikator.customers.amending.agreed_prices import (
    check_agreed_prices,
    check_offer_starts,
    price_label,
    priced_zones,
    summary_of,
    zones_to_price,
)
from taryfikator.customers.models import AgreedPrices, Contract, Offer, OfferPrices
from taryfikator.customers.models.prices import INDEX_FIELDS
from taryfikator.customers.sheets.prices import PRICE, AgreedPricesSheet, OfferSheet
from taryfikator.tariffs.rating.series import MOST_ZL_PER_MWH

ContractAdmin.further_pages.append(
    (_("Agreed prices"), "admin:customers_agreedprices_of_contract", "customers.view_agreedprices")
)


class PricesForm(forms.ModelForm):
    """`with_zones` gives it a field for each zone's price."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial.update({PRICE + zone: Decimal(price) for zone, price in self.instance.prices.items()})

    def clean(self) -> dict[str, Any] | None:
        zones = [name.removeprefix(PRICE) for name in self.fields if name.startswith(PRICE)]
        typed = {zone: self.cleaned_data.get(PRICE + zone) for zone in zones}
        kept = {zone: price for zone, price in self.instance.prices.items() if zone not in typed}
        self.instance.prices = kept | {
            zone: f"{price:f}" for zone, price in typed.items() if price is not None
        }
        return super().clean()


class AgreedPricesForm(PricesForm):
    def full_clean(self) -> None:
        super().full_clean()
        if self.is_bound and not self.errors:
            with refusals_on(self):
                check_agreed_prices(self.instance)


class PriceFields:
    """For the form of a contract's prices, and of an offer's."""

    leading: tuple[Any, ...]

    def with_zones(self, form: type[PricesForm], zones: list[str]) -> type[PricesForm]:
        prices = {
            PRICE + zone: NumberField(label=price_label(zone), required=False, min_value=0, decimal_places=8)
            for zone in zones
        }
        return type(form.__name__, (form,), prices)

    def fieldsets_for(self, may_edit: bool, zones: list[str]) -> list[Any]:
        prices = [PRICE + zone for zone in zones] if may_edit else ["summary"]
        about_prices = _("Net prices. The one for the whole day serves any zone that has none of its own.")
        about_index = _("In place of prices by zone. A series by the quarter-hour needs the point's profile.")
        index = (("series", "margin"), ("floor", "cap"), ("average_floor", "average_cap"))
        return [
            (None, {"fields": self.leading}),
            (_("Prices by zone"), {"fields": prices, "description": about_prices}),
            (_("Market price"), {"fields": index, "description": about_index}),
            (
                _("Discount, excise and trade fee"),
                {"fields": ("discount_percent", "excise_added", "trade_fee")},
            ),
        ]

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name in INDEX_FIELDS:
            kwargs |= {"min_value": -MOST_ZL_PER_MWH, "max_value": MOST_ZL_PER_MWH}
        return super().formfield_for_dbfield(db_field, request, **kwargs)  # type: ignore[misc]

    @admin.display(description=_("what is agreed"))
    def summary(self, row: AgreedPrices | OfferPrices) -> str:
        return summary_of(row.own_terms()) or "–"


@admin.register(AgreedPrices)
class AgreedPricesAdmin(PriceFields, SheetAdmin, HistoryAdmin):
    menu = (Section.CUSTOMERS, 42)
    sheet = AgreedPricesSheet
    leading = ("contract", ("valid_from", "valid_to"), "offer")
    list_display = (
        "contract",
        "customer",
        "valid_from",
        "valid_to",
        period_column("valid_from", "valid_to"),
        "offer",
        "summary",
    )
    list_filter = ("offer",)
    list_select_related = ("contract__customer", "offer", "series")
    ordering = ("contract__number", "-valid_from")
    search_fields = ("contract__search_text", "contract__customer__search_text")
    autocomplete_fields = ("contract",)
    date_filter = "valid_from"
    empty_text = _("A contract with no prices of its own is billed at its tariff's.")

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        may_edit = obj is None or self.has_change_permission(request, obj)
        return self.fieldsets_for(may_edit, self._zones(request, obj))

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        form = self.with_zones(AgreedPricesForm, self._zones(request, obj))
        return super().get_form(request, obj, change, **kwargs | {"form": form})

    def _zones(self, request: HttpRequest, row: AgreedPrices | None) -> list[str]:
        """Only the contract's own, while the form stays with the contract that it was opened for."""
        opened_for = str(row.contract_id) if row else request.GET.get("contract", "")
        if opened_for.isdecimal() and request.POST.get("contract", opened_for) == opened_for:
            with suppress(Contract.DoesNotExist, ValueError):
                return zones_to_price(Contract.objects.get(pk=opened_for), row.prices if row else ())
        return priced_zones()

    def response_post_save_add(self, request: HttpRequest, obj: AgreedPrices) -> Any:
        return redirect(self.url("of_contract", obj.contract_id))

    @admin.display(description=_("customer"))
    def customer(self, row: AgreedPrices) -> str:
        return row.contract.customer.name

    @page("of-contract/<int:pk>/", permission="customers.view_agreedprices")
    def of_contract(self, request: HttpRequest, pk: int) -> HttpResponse:
        contract = get_object_or_404(Contract, pk=pk)
        rows = list(contract.agreed_prices.select_related("offer", "series"))
        is_billed = rows or contract.settlements.exists()
        start = month_of(timezone.localdate()).day_after if is_billed else contract.first_billed_day
        return self.render(
            request,
            "customers/agreed_prices.html",
            f"{_('Agreed prices')}: {contract}",
            contract=contract,
            rows=[(row, self.summary(row)) for row in reversed(rows)],
            add_url=reverse(
                "admin:customers_agreedprices_add", query={"contract": pk, "valid_from": str(start)}
            ),
        )

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        initial: dict[str, Any] = super().get_changeform_initial_data(request)
        with suppress(KeyError, ValueError):
            initial["valid_from"] = date.fromisoformat(initial["valid_from"])
        return initial


class OfferPricesFormSet(forms.BaseInlineFormSet):
    def clean(self) -> None:
        super().clean()
        if not any(self.errors):
            kept = [
                form.cleaned_data
                for form in self.forms
                if not form.cleaned_data.get("DELETE", not form.cleaned_data)
            ]
            with as_validation_error():
                check_offer_starts(self.instance, min((one["valid_from"] for one in kept), default=None))


class OfferPricesInline(PriceFields, admin.StackedInline):
    model = OfferPrices
    formset = OfferPricesFormSet
    leading = ("valid_from",)
    extra = 0
    min_num = 1

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        return self.fieldsets_for(self.has_change_permission(request, obj), priced_zones())

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("summary",)

    def get_formset(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        return super().get_formset(
            request, obj, form=self.with_zones(PricesForm, priced_zones()), validate_min=True, **kwargs
        )


@admin.register(Offer)
class OfferAdmin(SheetAdmin, HistoryAdmin):
    menu = (Section.CUSTOMERS, 43)
    sheet = OfferSheet
    list_display = ("name", "latest_from", "latest", "contracts")
    search_fields = ("search_text",)
    ordering = ("name",)
    inlines = (OfferPricesInline,)
    fieldsets = (
        (
            None,
            {
                "fields": ("name",),
                "description": _(
                    "To change the offer for all its contracts, add prices from a date. "
                    "Edit earlier ones only to mend a mistake."
                ),
            },
        ),
    )
    empty_text = _("An offer is a set of prices that many contracts share.")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Offer]:
        counted = super().get_queryset(request).annotate(used=Count("agreed_prices__contract", distinct=True))
        return counted.prefetch_related("dated_prices__series")

    @admin.display(description=_("prices valid from"))
    def latest_from(self, offer: Offer) -> date | None:
        return max((row.valid_from for row in offer.dated_prices.all()), default=None)

    @admin.display(description=_("what is agreed"))
    def latest(self, offer: Offer) -> str:
        rows = list(offer.dated_prices.all())
        return summary_of(rows[-1].own_terms()) if rows else "–"

    @admin.display(description=_("contracts"), ordering="used")
    def contracts(self, offer: Any) -> str:
        url = reverse("admin:customers_agreedprices_changelist", query={"offer__id__exact": offer.pk})
        return format_html('<a href="{}">{}</a>', url, offer.used)
