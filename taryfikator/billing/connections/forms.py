from decimal import Decimal
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.connections.pricing import price_visit
from taryfikator.billing.documents.forms import printed_reason_field
from taryfikator.common.admin.forms import NumberField, day_field
from taryfikator.common.errors import Refusal
from taryfikator.common.translation import as_validation_error
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.models import Tariff, TariffVersion
from taryfikator.tariffs.rating.rules.one_off import Service


def _amount_field(label: Any, least: Decimal, **options: Any) -> NumberField:
    return NumberField(label=label, min_value=least, max_value=10**10, decimal_places=2, **options)


class DayForm(forms.Form):
    day = day_field(_("Day"))


class ConditionsForm(DayForm):
    valid_until = day_field(capfirst(_("conditions valid until")))
    text = forms.CharField(
        label=capfirst(_("technical conditions")),
        max_length=5000,
        widget=forms.Textarea({"cols": 80}),
        help_text=_(
            "The place of connection, the boundary of ownership, metering and the work of each party."
        ),
    )


class SigningForm(DayForm):
    build_by = day_field(capfirst(_("to be built by")))


class AdvanceForm(DayForm):
    day = day_field(
        _("Day on which the money came"),
        help_text=_(
            "It is the day of the advance for KSeF and for VAT, so invoice an advance once it is paid. "
            "If the ledger has an unspent payment of this sum from another day, that day is taken."
        ),
    )
    gross = _amount_field(_("Advance, gross zł"), Decimal("0.01"))


class BuildingForm(DayForm):
    actual_outlay = _amount_field(capfirst(_("actual outlay, net zł")), Decimal(0))


class OutlayForm(forms.Form):
    actual_outlay = _amount_field(capfirst(_("actual outlay, net zł")), Decimal(0))
    reason = printed_reason_field()


class ConnectingForm(DayForm):
    code = forms.CharField(label=_("The new point's PPE"), max_length=40)


def service_choices() -> list[tuple[str, str]]:
    """Of the tariffs that contracts follow. The order's own tariff is asked when it is saved."""
    catalogue = StoredCatalogue()
    tariffs = Tariff.objects.filter(versions__status=TariffVersion.Status.PUBLISHED).distinct()
    names = {
        rule.code: rule.name
        for tariff in tariffs
        for version in catalogue.followed(tariff).versions
        for rule in version.rules
        if isinstance(rule, Service) and not rule.side_fee
    }
    return [("", "---------"), *names.items()]


class ServiceFormSet(forms.BaseInlineFormSet):
    def clean(self) -> None:
        super().clean()
        order = self.instance
        kept = [
            form.instance
            for form in self.forms
            if form.is_valid() and form.cleaned_data.get("code") and not form.cleaned_data.get("DELETE")
        ]
        if kept and order.contract_id and order.ordered_on and not any(self.errors):
            with as_validation_error():
                try:
                    price_visit(order.contract, kept, order.done_on or order.ordered_on, StoredCatalogue())
                except Refusal as refusal:
                    # A cost may be known only after the visit; a service that the tariff lacks is refused now.
                    if refusal.code != "invalid_input":
                        raise
