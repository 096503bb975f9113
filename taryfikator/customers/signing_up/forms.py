"""One form for the customer, the point, the contract, the meter and its first reading."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AutocompleteSelect
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models
from django.http import QueryDict
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.forms import NumberField, day_field
from taryfikator.common.fields import PrintedNumberField
from taryfikator.common.translation import choices, show
from taryfikator.customers.amending.forms import tariff_field
from taryfikator.customers.amending.groups import RULING, SELLING, offer_codes, published_codes
from taryfikator.customers.metering.forms import state_field
from taryfikator.customers.models import Contract, ContractTerms, Customer, DeliveryPoint, Meter
from taryfikator.customers.preferences import email_is_the_default
from taryfikator.customers.registers import REGISTERS
from taryfikator.customers.signing_up.layout import ADDRESS, DECIDING, STATE, TARIFFS, layout_for
from taryfikator.customers.signing_up.saving import next_number
from taryfikator.tariffs.models import Company, Group, PriceSet, TariffVersion
from taryfikator.tariffs.rating.vocabulary import CYCLES

CUSTOMER = ("kind", "name", "nip", "pesel", *ADDRESS, "email", "by_email", "phone", "number")
POINT = ("code", "name", *ADDRESS)
CONTRACT = ("number", "issuer", "start", "signed_on", "billing_start", "previous_annual_kwh", *TARIFFS)
TERMS = (
    *("group", "sales_group", "price_set", "voltage", "power_kw", "fuse_a", "phases", "metering", "cycle"),
    *("night_hours", "days_off", "monthly_hours", "sirens", "settlement", "installed_kw"),
)
METER = ("number", "multiplier", "digits", "remote")
# Each model's fields, and what their names start with here.
PARTS: dict[type[models.Model], tuple[str, tuple[str, ...]]] = {
    Customer: ("customer_", CUSTOMER),
    DeliveryPoint: ("point_", POINT),
    Contract: ("", CONTRACT),
    ContractTerms: ("", TERMS),
    Meter: ("meter_", METER),
}


@dataclass
class Part:
    title: object
    lead: str
    # Each field, whether it is shown, and its note.
    rows: list[tuple[forms.BoundField, bool, str]]

    @property
    def is_shown(self) -> bool:
        return bool(self.lead) or any(is_shown for _field, is_shown, _note in self.rows)


def _form_field(field: Any) -> forms.Field:
    plain = field.formfield()
    if isinstance(field, PrintedNumberField):
        return NumberField(
            label=plain.label, help_text=plain.help_text, min_value=0, max_value=10**10, decimal_places=8
        )
    if isinstance(field, models.DateField):
        return day_field(plain.label, help_text=plain.help_text)
    return tariff_field(field.name) if field.name in TARIFFS else plain


def _names(model: type[models.Model]) -> list[str]:
    prefix, names = PARTS[model]
    return [prefix + name for name in names]


def _register_labels() -> dict[str, str]:
    published = TariffVersion.objects.filter(status=TariffVersion.Status.PUBLISHED)
    own = {
        code: name for names in published.values_list("zone_names", flat=True) for code, name in names.items()
    }
    return own | {code: show(name) for code, name in REGISTERS.items()}


class SignUpForm(forms.Form):
    """It has every field that any group may need. Those that this one does not are hidden, and ignored."""

    use_required_attribute = False

    customer = forms.ModelChoiceField(
        Customer.objects.filter(anonymised_on=None),
        label=_("An existing customer"),
        required=False,
        help_text=_("Leave it empty to add a new one."),
        widget=AutocompleteSelect(Contract._meta.get_field("customer"), admin.site),
    )

    def __init__(self, data: QueryDict | None, *, today: date, initial: dict[str, Any] | None = None) -> None:
        super().__init__(data, initial=({} if data else _usual(today)) | (initial or {}))
        for model, (prefix, names) in PARTS.items():
            self.fields |= {prefix + name: _form_field(model._meta.get_field(name)) for name in names}
        self.fields["point_street"].help_text = _("Leave the address empty if it is the customer's.")
        self.fields["meter_remote"].help_text = _("A meter that gives a load profile needs no first reading.")
        self.fields["meter_multiplier"].initial = 1
        groups = published_codes(Group)
        offer_codes(self, "group", groups, RULING)
        offer_codes(self, "sales_group", groups, SELLING)
        offer_codes(self, "price_set", published_codes(PriceSet), SELLING, ("", _("the first")))
        self.layout = layout_for(dict(self._answers()), today)
        self.issuers = list(Company.objects.filter(issues_invoices=True)[:2])
        if len(self.issuers) != 1:
            self.layout.ask("issuer", required=True)
        labels = _register_labels()
        for code in dict.fromkeys([*labels, *self.layout.registers]):
            label = _("First reading: %(name)s") % {"name": labels.get(code, code)}
            self.fields[STATE + code] = state_field(label)
        self.cycles = [(code, str(name)) for code, name in choices(CYCLES) if code in self.layout.cycles]
        self.cycles.sort(key=lambda choice: choice[0] != "1m")
        self.fields["cycle"] = forms.ChoiceField(label=self.fields["cycle"].label, choices=self.cycles)
        for name, field in self.fields.items():
            field.required = self.layout.shown.get(name, False)

    def _answers(self) -> Iterator[tuple[str, Any]]:
        for name in DECIDING:
            with suppress(ValidationError):
                if value := self.fields[name].clean(self[name].value()):
                    yield name, value

    def parts(self) -> Iterator[Part]:
        shown, notes = self.layout.shown, self.layout.notes
        states = [name for name in self.fields if name.startswith(STATE)]
        for title, lead, names in (
            (_("customer"), "", ["customer", *_names(Customer)]),
            (_("delivery point"), "", _names(DeliveryPoint)),
            (_("contract"), "", CONTRACT[:-2]),
            (_("Tariff and group"), "", [*TARIFFS, *TERMS]),
            (_("meter"), notes.get("meter", ""), [*_names(Meter), *states]),
        ):
            yield Part(
                capfirst(title), lead, [(self[one], one in shown, notes.get(one, "")) for one in names]
            )

    def clean(self) -> None:
        for name in self.fields.keys() - self.layout.shown.keys():
            self.errors.pop(name, None)
            self.cleaned_data.pop(name, None)
        if not any(self.cleaned_data.get(name) for name in TARIFFS):
            self.add_error(TARIFFS[0], _("Choose a sales tariff, a distribution tariff or both."))
        customer = self.cleaned_data.get("customer") or self._new_customer()
        point = self.layout.point or self._row(DeliveryPoint)
        if not (point.pk or point.address):
            point.street, point.postcode, point.city = (getattr(customer, name) for name in ADDRESS)
        contract = self._row(Contract, customer=customer, point=point, issuer=next(iter(self.issuers), None))
        self.terms = self._row(ContractTerms, contract=contract, valid_from=contract.start)
        self.meter = (self.layout.meter or self._row(Meter)) if self.layout.registers else None
        self.states = {code: self.cleaned_data.get(STATE + code) for code in self.layout.registers}

    def _new_customer(self) -> Customer:
        customer = self._row(Customer)
        alike = {name: getattr(customer, name) for name in ("name", "street", "nip", "pesel")}
        if customer.name and (twin := Customer.objects.filter(**alike).first()):
            text = _("%(customer)s is already here, at the same address. Choose them in this field.")
            self.add_error("customer", text % {"customer": twin})
        return customer

    def _row(self, model: Any, **links: Any) -> Any:
        """An unsaved one. What is wrong with it is told at its fields; saving tells the rest."""
        prefix, names = PARTS[model]
        given = {name: self.cleaned_data.get(prefix + name) for name in names}
        row = model(**links | {name: value for name, value in given.items() if value not in (None, "")})
        try:
            others = [one.name for one in model._meta.fields if prefix + one.name not in self.cleaned_data]
            row.full_clean(exclude=[*others, "customer"], validate_constraints=False)
        except ValidationError as error:
            for name, errors in error.error_dict.items():
                if name == NON_FIELD_ERRORS:
                    self.add_error("point_code" if model is Contract else None, errors)
                elif prefix + name in self.cleaned_data:
                    self.add_error(prefix + name, errors)
        return row


def _usual(today: date) -> dict[str, Any]:
    """The next free numbers, and the tariffs of the newest contract."""
    newest = Contract.objects.order_by("pk").last()
    return {
        "customer_number": next_number(Customer, "K0001"),
        "customer_by_email": email_is_the_default(today),
        "number": next_number(Contract, "U0001"),
        "start": today,
    } | {name: getattr(newest, f"{name}_id", None) for name in ("issuer", *TARIFFS)}
