from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone, translation
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from taryfikator.common.acts.models import key_of
from taryfikator.common.acts.offering import say_done, undo_button
from taryfikator.common.acts.recording import recording
from taryfikator.common.admin.base import BaseAdmin, admin_url, link_to
from taryfikator.common.admin.forms import refusals_on
from taryfikator.common.admin.pages import page
from taryfikator.common.messages import Message, join
from taryfikator.customers.amending import choices, forms, power, schemes, tariffs
from taryfikator.customers.amending.cycles import long_cycles
from taryfikator.customers.metering.replacing import meters_lacking_zones
from taryfikator.customers.models import Contract, TariffChange
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.rating.vocabulary import CYCLES

CHANGING: Any = {"permission": "customers.change_contract", "methods": ["GET", "POST"]}


class AmendingPages(BaseAdmin):
    """The guided changes, for the contracts' admin."""

    row_buttons = {
        "change_group": _("Change the group"),
        "change_cycle": _("Change the cycle"),
        "change_tariffs": _("Change the tariffs"),
        "change_power": _("Change the power"),
        "order_power": _("Order power for a year"),
        "change_scheme": _("Prosumer's scheme"),
        "stop_forecasts": _("Bill on real data"),
    }
    list_buttons = {"long_cycles": _("Billing cycles to shorten")}

    def buttons(self, request: HttpRequest, labels: dict[str, Any], *arguments: Any) -> list[dict[str, Any]]:
        if (
            arguments
            and not Contract.objects.filter(pk=arguments[0], forecasts=True, forecasts_until=None).exists()
        ):
            labels = {name: label for name, label in labels.items() if name != "stop_forecasts"}
        buttons = super().buttons(request, labels, *arguments)
        for pk in arguments:
            buttons += undo_button(request, key_of(Contract(pk=pk)), _("Undo a change"))
        return buttons

    @page("long-cycles/", permission="customers.view_contract")
    def long_cycles(self, request: HttpRequest) -> HttpResponse:
        today = timezone.localdate()
        contracts = long_cycles(StoredCatalogue().figures, today).select_related("customer")
        listed = Paginator(contracts, 100).get_page(request.GET.get("page"))
        rows = [(contract, CYCLES[contract.cycle]) for contract in listed]
        title = self.list_buttons["long_cycles"]
        return self.render(
            request, "customers/amending/cycles.html", title, page=listed, rows=rows, today=today
        )

    @page("<int:pk>/real-data/", **CHANGING)
    def stop_forecasts(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self._guided(request, pk, forms.RealDataForm, choices.stop_forecasts)

    @page("<int:pk>/group/", **CHANGING)
    def change_group(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self._guided(request, pk, forms.GroupForm, choices.change_group)

    @page("<int:pk>/cycle/", **CHANGING)
    def change_cycle(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self._guided(request, pk, forms.CycleForm, choices.change_cycle)

    @page("<int:pk>/tariffs/", **CHANGING)
    def change_tariffs(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self._guided(request, pk, forms.TariffsForm, tariffs.change_tariffs, "tariffs")

    @page("tariffs/<int:pk>/undo/", permission="customers.change_contract", methods=["POST"])
    def undo_tariff_change(self, request: HttpRequest, pk: int) -> HttpResponse:
        change = get_object_or_404(TariffChange, pk=pk)
        tariffs.undo_tariff_change(change=change)
        messages.success(request, _("Saved."))
        return redirect(self.url("change_tariffs", change.contract_id))

    @page("<int:pk>/power/", **CHANGING)
    def change_power(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self._guided(request, pk, forms.PowerForm, power.change_power)

    @page("<int:pk>/scheme/", **CHANGING)
    def change_scheme(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self._guided(request, pk, schemes.SchemeForm, schemes.change_scheme, "scheme")

    @page("<int:pk>/order/", **CHANGING)
    def order_power(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self._guided(request, pk, forms.OrderForm, power.order_power)

    def _guided(
        self,
        request: HttpRequest,
        pk: int,
        form_class: Any,
        write: Callable[..., Any],
        template: str = "change",
    ) -> HttpResponse:
        contract = get_object_or_404(Contract, pk=pk)
        form = form_class(contract, timezone.localdate(), request.POST or None)
        if form.is_valid():
            with refusals_on(form):
                with translation.override(None):
                    what = join([Message(str(self.row_buttons[write.__name__]), {}), contract.number], ": ")
                with recording(what, contract, request.user) as act:
                    write(contract=contract, **form.cleaned_data)
                say_done(request, _("Saved."), act)
                warn_of_missing_zones(request, contract)
                return redirect(admin_url(contract))
        title = f"{self.row_buttons[write.__name__]}: {contract}"
        context = {
            "form": form,
            "media": self.media + form.media,
            "submit": _("Save"),
            "back": admin_url(contract),
        }
        return self.render(
            request, f"customers/amending/{template}.html", title, contract=contract, **context
        )


def warn_of_missing_zones(request: HttpRequest, contract: Contract) -> None:
    text = _(
        "Meter {meter} lacks the new group's zones. Record its replacement or resetting on the eve of the change."
    )
    for meter in meters_lacking_zones(contract.point):
        messages.warning(request, format_html(str(text), meter=link_to(meter)))
