import json
from collections.abc import Callable
from datetime import date
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.acts.models import Act, key_of
from taryfikator.common.acts.offering import MAY_UNDO
from taryfikator.common.admin.base import DECIMAL_COMMAS, HistoryAdmin
from taryfikator.common.admin.menu import Section
from taryfikator.common.tables.admin import SheetAdmin
from taryfikator.common.translation import as_validation_error, choices
from taryfikator.customers.admin.overview import facts_of, prices_of, registers_of, stages_of
from taryfikator.customers.admin.states import (
    CONTRACT_STATE,
    ContractsByGroup,
    ContractsByState,
    contract_state,
)
from taryfikator.customers.amending.cycles import check_cycle, cycles_for
from taryfikator.customers.amending.groups import RULING, SELLING, CodesByTariff, offer_codes, published_codes
from taryfikator.customers.amending.pages import AmendingPages
from taryfikator.customers.models import Contract, ContractTerms
from taryfikator.customers.sheets.contracts import ContractSheet
from taryfikator.customers.signing_up.pages import TITLE, SigningUpPages
from taryfikator.customers.signing_up.saving import next_number
from taryfikator.customers.supply import check_all_terms
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.models import Group, PriceSet
from taryfikator.tariffs.rating.law import first_day_of, lawful_cycles
from taryfikator.tariffs.rating.rates import RateTable
from taryfikator.tariffs.rating.vocabulary import CYCLES, ZONES

ACTS_SHOWN = 5


def _folded(title: Any, *fields: Any) -> Any:
    return title, {"fields": fields, "classes": ["collapse"]}


TERMS_FIELDSETS: Any = (
    (
        None,
        {
            "fields": (
                ("valid_from", "group", "cycle"),
                ("power_kw", "phases", "fuse_a"),
                ("voltage", "metering"),
            )
        },
    ),
    _folded(_("Sale"), "sales_group", "price_set", "trade_fee"),
    _folded(_("Prosumer"), ("settlement", "installed_kw"), ("deposit_same_month", "excise_on_netted")),
    _folded(
        _("Meter and zones"), "subscriptions", "prepaid", "clock", "days_off", "night_hours", "capacity_class"
    ),
    _folded(
        _("Power"), "power_reduced", "power_control", "hourly_demand", "summing_meter", "reliability_percent"
    ),
    _folded(_("Reactive energy"), "reactive", "tg_phi0", "reactive_zones"),
    _folded(
        _("Losses"),
        ("transformer_losses", "loss_percent", "reactive_loss_percent"),
        ("line_losses", "line_loss_percent"),
    ),
    _folded(
        _("Special kinds of customer"),
        "purpose",
        ("prosumer", "storage", "storage_with_generation", "cluster_member"),
        ("special_customer", "special_coefficient"),
        ("energy_intensive", "industrial_intensity_percent"),
    ),
    _folded(_("Without a meter"), "monthly_hours", "sirens", "load_factor"),
    _folded(
        _("Permitted outages"),
        ("outage_single_planned", "outage_single_unplanned"),
        ("outage_yearly_planned", "outage_yearly_unplanned"),
    ),
)


class TermsForm(forms.ModelForm):
    reactive_zones = forms.MultipleChoiceField(
        label=_("Zones of reactive control"),
        choices=choices(ZONES),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("None means the whole day."),
    )


class TermsFormSet(forms.BaseInlineFormSet):
    def add_fields(self, form: Any, index: int | None) -> None:
        super().add_fields(form, index)
        if "cycle" in form.fields:
            self._offer_groups(form)
            self._offer_cycles(form)

    def _offer_groups(self, form: forms.ModelForm) -> None:
        """After a change of tariffs, the contract's own fields no longer say whose groups a set of terms takes."""
        ruling, selling = ((), ()) if self.instance.all_tariff_changes else (RULING, SELLING)
        groups, price_sets = self.codes
        offer_codes(form, "group", groups, ruling)
        offer_codes(form, "sales_group", groups, selling, ("", _("the same")))
        offer_codes(form, "price_set", price_sets, selling, ("", _("the first")))

    @cached_property
    def codes(self) -> tuple[CodesByTariff, CodesByTariff]:
        changes = self.instance.all_tariff_changes
        rows = [self.instance, *changes] if changes else []
        followed = [tariff for row in rows for role in RULING if (tariff := getattr(row, role))]
        return published_codes(Group, followed), published_codes(PriceSet, followed)

    def _offer_cycles(self, form: Any) -> None:
        """Long cycles are offered only to an older contract. A script follows the dates as they are typed."""
        today, figures = timezone.localdate(), self.figures
        offered = {*cycles_for(self.instance, today, figures), form.instance.cycle, form["cycle"].value()}
        widget = form.fields["cycle"].widget
        widget.choices = [choice for choice in choices(CYCLES) if choice[0] in offered]
        if limit := first_day_of(figures, "longest_new_cycle"):
            long = set(lawful_cycles(figures, date.min, today)) - set(lawful_cycles(figures, limit, today))
            labels = {code: str(label) for code, label in choices(CYCLES) if code in long}
            widget.attrs |= {"data-long-cycles": json.dumps(labels), "data-signed-before": limit.isoformat()}

    @cached_property
    def figures(self) -> RateTable:
        return StoredCatalogue().figures

    def clean(self) -> None:
        super().clean()
        contract = self.instance
        if (
            any(self.errors)
            or not contract.start
            or not (contract.sales_tariff_id or contract.distribution_tariff_id)
        ):
            return
        kept = [
            form.instance for form in self.forms if form.cleaned_data and not form.cleaned_data.get("DELETE")
        ]
        with as_validation_error():
            for form in self.forms:
                # A long cycle that came by import must not stop other changes.
                if form.instance in kept and (not form.instance.pk or "cycle" in form.changed_data):
                    check_cycle(contract, form.instance.cycle, form.instance.valid_from, self.figures)
            check_all_terms(contract, kept)


class TermsInline(admin.StackedInline):
    model = ContractTerms
    form = TermsForm
    formset = TermsFormSet
    formfield_overrides = DECIMAL_COMMAS
    fieldsets = TERMS_FIELDSETS
    extra = 0
    min_num = 1


@admin.register(Contract)
class ContractAdmin(SheetAdmin, SigningUpPages, AmendingPages, HistoryAdmin):
    # Pages of apps above this one, which take a contract's id: a label, a route and its permission.
    further_pages: list[tuple[Any, str, str]] = []
    # What those apps add to the context of a contract's page.
    further_context: list[Callable[[HttpRequest, Contract], dict[str, object]]] = []
    menu = (Section.CUSTOMERS, 20)
    sheet = ContractSheet
    list_buttons = {"sign_up": TITLE} | AmendingPages.list_buttons
    primary_buttons = ("sign_up",)
    list_display = ("number", "customer", "point", "kind", "group", "start", "end", CONTRACT_STATE)
    list_filter = (ContractsByState, ContractsByGroup, "issuer")
    date_filter = "start"
    detail_template = "customers/contract.html"
    ordering = ("number",)
    search_fields = ("search_text", "customer__search_text", "point__search_text")
    autocomplete_fields = ("customer", "point", "recipient")
    inlines = (TermsInline,)
    fieldsets = (
        (None, {"fields": ("number", "customer", "point", "issuer", "sales_tariff", "distribution_tariff")}),
        (
            _("Dates"),
            {
                "fields": (
                    "signed_on",
                    ("start", "end"),
                    "successor_takes_over",
                    ("reading_day", "payment_days"),
                )
            },
        ),
        (_("Invoices"), {"fields": ("recipient", "shares_invoice", "forecasts", "forecasts_until")}),
        _folded(_("Taken over from another system"), "billing_start", "previous_annual_kwh"),
    )

    def buttons(self, request: HttpRequest, labels: dict[str, Any], *arguments: Any) -> list[dict[str, Any]]:
        further = [
            {"label": label, "url": reverse(route, args=arguments)}
            for label, route, permission in self.further_pages
            if arguments and request.user.has_perm(permission)
        ]
        return super().buttons(request, labels, *arguments) + further

    def detail_context(self, request: HttpRequest, row: Contract) -> dict[str, Any]:
        today, may = timezone.localdate(), request.user.has_perm
        stages, state = stages_of(row, today), contract_state(row, today)
        guided = {self.url(name, row.pk) for name in self.row_buttons}
        buttons = self.buttons(request, self.row_buttons, row.pk)
        acts = Act.objects.filter(about=key_of(row), undone_at=None, parts__undone=False).distinct()
        context: dict[str, object] = {
            "stages": stages,
            "present": next((stage for stage in stages if stage.is_present), None),
            "is_running": state == "running",
            "has_ended": state == "ended",
            "dates": facts_of(row),
            "registers": registers_of(row, today),
            "prices": prices_of(row) if may("customers.view_agreedprices") else [],
            "acts": acts.select_related("made_by").order_by("-pk")[:ACTS_SHOWN] if may(MAY_UNDO) else [],
            "changes": [button for button in buttons if button["url"] in guided],
            "buttons": [button for button in buttons if button["url"] not in guided],
        }
        for further in self.further_context:
            context |= further(request, row)
        return context

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        if obj and obj.all_tariff_changes:
            text = _("On its first day. Later ones are under “Change the tariffs”.")
            kwargs["help_texts"] = dict.fromkeys(("sales_tariff", "distribution_tariff"), text)
        return super().get_form(request, obj, change, **kwargs)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Contract]:
        return (
            super()
            .get_queryset(request)
            .select_related("customer", "point")
            .prefetch_related("terms", "tariff_changes")
        )

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"number": next_number(Contract, "U0001")} | super().get_changeform_initial_data(request)

    @admin.display(description=_("kind"))
    def kind(self, contract: Contract) -> str:
        return contract.kind

    @admin.display(description=_("group"))
    def group(self, contract: Contract) -> str:
        return " → ".join(dict.fromkeys(terms.group for terms in contract.terms.all()))
