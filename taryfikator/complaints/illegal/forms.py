from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from taryfikator.common.translation import choices
from taryfikator.complaints.cases.steps import (
    GroundsForm,
    StepForm,
    chosen_from,
    contract_field,
    day_field,
    number_field,
    text_field,
)
from taryfikator.complaints.illegal.models import Inspection
from taryfikator.customers.models import Customer
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.models import Company, Tariff
from taryfikator.tariffs.rating.rules.one_off import Service
from taryfikator.tariffs.rating.vocabulary import VOLTAGES

Offence = Inspection.Offence
NOT_A_CUSTOMER = _("Only with no contract.")


class OpeningForm(StepForm):
    offence = forms.ChoiceField(label=_("Offence"), choices=Offence)
    inspected_on = day_field(_("Day of the inspection"))
    inspectors = forms.CharField(label=_("Inspected by"), max_length=250)
    findings = text_field(
        _("Findings"), help_text=_("You can attach photographs and the signed report afterwards.")
    )
    contract = contract_field(required=False, help_text=_("For bypassing or tampering."))
    customer = chosen_from(
        "customer",
        Customer.objects.all(),
        _("Person charged"),
        required=False,
        help_text=_(
            "Only with no contract. For someone who is not a customer, give the name and address below."
        ),
    )
    name = forms.CharField(label=_("Name or business name"), max_length=250, required=False)
    street = forms.CharField(label=_("Street and number"), max_length=200, required=False)
    postcode = forms.CharField(label=_("Postcode"), max_length=10, required=False)
    city = forms.CharField(label=_("City"), max_length=100, required=False)
    nip = forms.CharField(label=_("NIP"), max_length=20, required=False)
    place = forms.CharField(label=_("Place"), max_length=250, required=False, help_text=NOT_A_CUSTOMER)
    issuer = forms.ModelChoiceField(
        Company.objects.filter(issues_invoices=True),
        label=_("Company"),
        required=False,
        help_text=NOT_A_CUSTOMER,
    )
    tariff = forms.ModelChoiceField(
        Tariff.objects.exclude(scope="sale"), label=_("Tariff"), required=False, help_text=NOT_A_CUSTOMER
    )

    def clean(self) -> dict[str, Any]:
        values = dict(self.cleaned_data)
        stranger = {name: values.pop(name, "") for name in ("name", "street", "postcode", "city", "nip")}
        return values | {"stranger": stranger if stranger["name"] else None}


class CalculationForm(StepForm):
    group = forms.ChoiceField(label=_("The group that the person would belong to"))
    voltage = forms.ChoiceField(label=_("Voltage"), choices=choices(VOLTAGES))
    power_kw = number_field(_("Power of the appliances, kW"))
    phases = forms.TypedChoiceField(label=_("Phases used"), choices=[(1, 1), (2, 2), (3, 3)], coerce=int)
    proven_from = day_field(
        _("Proven from"), required=False, initial=None, help_text=_("Empty if it is not known when it began.")
    )
    proven_to = day_field(
        _("Proven to"), required=False, initial=None, help_text=_("Empty means the day of the inspection.")
    )
    monthly_kwh = number_field(
        _("Monthly use in a like period, kWh"),
        help_text=_("For a proven period. Empty to take it from readings."),
    )
    fuse_a = number_field(_("Fuse, A"), help_text=_("Empty if there was none."))
    expected_fuse_a = number_field(_("The fuse that there should have been, A"))
    meter_current_a = number_field(_("Rated current of the meter, A"))
    transformer_current_a = number_field(_("Primary current of the current transformer, A"))
    transformer_voltage_kv = number_field(_("Primary voltage of the voltage transformer, kV"))
    load_current_a = number_field(_("Sum of the rated currents of the load, A"))
    assessed_kwh = number_field(
        _("Energy that the appliances could take, kWh"),
        help_text=_(
            "With no proven period. The tariff's flat quantity is the ceiling, and applies if this is empty."
        ),
    )
    self_reported = forms.BooleanField(label=_("The customer reported the damage"), required=False)

    def __init__(self, case: Inspection, *args: Any, **kwargs: Any) -> None:
        super().__init__(case, *args, **kwargs)
        version = StoredCatalogue().followed(case.tariff).on(case.opened_on)
        self.fees = [rule for rule in version.rules if isinstance(rule, Service) and rule.side_fee]
        self.fields = {name: self.fields[name] for name in self._needed(case)}
        if "group" in self.fields:
            groups = [(group.code, group.code) for group in version.groups if not group.unmetered]
            self.fields["group"].choices = groups  # type: ignore[attr-defined]
        earlier = {task["code"]: task for task in case.inputs.get("services", ())}
        self.initial = {
            name: self._shown(name, value) for name, value in case.inputs.items() if name in self.fields
        }
        for fee in self.fees:
            self.fields[f"fee_{fee.code}"] = forms.BooleanField(
                label=fee.name, required=False, initial=fee.code in earlier
            )
            if fee.price == "cost":
                self.fields[f"cost_{fee.code}"] = number_field(
                    _("%(name)s: the device's value, zł") % {"name": fee.name},
                    decimal_places=2,
                    initial=earlier.get(fee.code, {}).get("cost"),
                )

    def _needed(self, case: Inspection) -> list[str]:
        fuses, proven = ["phases", "fuse_a", "expected_fuse_a"], ["proven_from", "proven_to", "monthly_kwh"]
        currents = ["meter_current_a", "transformer_current_a", "transformer_voltage_kv", "load_current_a"]
        by_offence: dict[str, list[str]] = {
            Offence.NO_CONTRACT: ["group", "voltage", "power_kw", *fuses],
            Offence.BYPASS: proven + fuses,
            Offence.TAMPERING: [*proven, "phases", *currents],
        }
        has_discount = any(fee.self_reported_percent for fee in self.fees)
        return [*by_offence[case.offence], "assessed_kwh"] + ["self_reported"] * has_discount

    def _shown(self, name: str, value: Any) -> Any:
        return date.fromisoformat(value) if value and name.startswith("proven_") else value

    def clean(self) -> dict[str, Any]:
        values, services = dict(self.cleaned_data), []
        for fee in self.fees:
            chosen, cost = values.pop(f"fee_{fee.code}", False), values.pop(f"cost_{fee.code}", None)
            if chosen and fee.price == "cost" and cost is None:
                self.add_error(f"cost_{fee.code}", _("This field is required."))
            services += [{"code": fee.code, "cost": cost}] * chosen
        return values | {"services": services}


class ObjectionForm(GroundsForm):
    day = day_field(_("Received on"))


class ReductionForm(GroundsForm):
    amount = number_field(_("Reduce it by, zł"), decimal_places=2, required=True)
