"""The field that takes what a gap lacks, and the writing of it."""

from collections.abc import Callable
from dataclasses import dataclass
from dataclasses import field as dataclass_field
from decimal import Decimal
from functools import partial
from typing import Any

from django import forms
from django.contrib.auth.base_user import AbstractBaseUser
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.billing.forecasts.models import ExpectedUse
from taryfikator.billing.readiness.gaps import Gap, Unread
from taryfikator.billing.readiness.stand_ins import TERMS
from taryfikator.common.admin.forms import NumberField, PlainDayField
from taryfikator.common.errors import Refusal
from taryfikator.common.fields import PrintedNumberField
from taryfikator.common.messages import msg, verbatim
from taryfikator.common.periods import Period
from taryfikator.common.translation import show, show_number
from taryfikator.customers.amending.dated_terms import locked
from taryfikator.customers.metering.forms import state_field
from taryfikator.customers.metering.readings import find_register, record_reading
from taryfikator.customers.models import Contract, ContractTerms, Customer, Declaration, Meter, Reading
from taryfikator.customers.quality_zones import declare_quality, declared_quality, quality_zones_of
from taryfikator.customers.registers import register_name
from taryfikator.customers.supply import check_against_tariffs, terms_on, zones_of
from taryfikator.customers.usage.prosumers import prosumers_registers
from taryfikator.tariffs.catalogue import StoredCatalogue

OF_THE_CONTRACT = {"missing_history": "previous_annual_kwh", "billing_start": "billing_start"}
# One value may be right for many contracts.
ALIKE_FOR_MANY = (*TERMS, *OF_THE_CONTRACT, "missing_forecast")


@dataclass
class Writer:
    user: AbstractBaseUser | None
    catalogue: StoredCatalogue
    # What has been typed so far for the quality zones of a contract's period.
    quality: dict[tuple[int, Period], dict[str, Decimal]] = dataclass_field(default_factory=dict)


@dataclass
class Blank:
    """`name` begins with the contract's id."""

    name: str
    gap: Gap
    field: forms.Field
    permission: str
    write: Callable[[Any, Writer], None]


def blanks_for(gap: Gap, catalogue: StoredCatalogue) -> list[Blank]:
    if gap.cause != "quality_kwh":
        return [blank] if (blank := blank_for(gap)) else []
    try:
        zones = quality_zones_of(gap.contract, gap.period, catalogue)
    except Refusal:
        return []
    blanks, stored = [], dict(declared_quality(gap.contract, gap.period).values_list("zone", "value"))
    for zone, name in zones.items():
        label = (
            f"{capfirst(show(name))}, kWh, {date_format(gap.period.start)} – {date_format(gap.period.end)}"
        )
        field = NumberField(label=label, min_value=0, max_value=10**10, decimal_places=3, required=False)
        if (before := stored.get(zone)) is not None:
            field.help_text = _("entered before: %(value)s") % {"value": show_number(before)}
        key, write = (
            f"{gap.contract.pk}-quality-{gap.period.start}-{zone}",
            partial(_write_quality, gap, zone),
        )
        blanks.append(Blank(key, gap, field, "customers.change_declaration", write))
    return blanks


def blank_for(gap: Gap) -> Blank | None:
    def blank(key: str, field: forms.Field, permission: str, write: Callable[..., None]) -> Blank:
        return Blank(f"{gap.contract.pk}-{key}", gap, field, permission, partial(write, gap))

    if unread := gap.unread:
        key = f"{unread.register}-{unread.day}-{unread.meter.encode().hex()}"
        return blank(key, _reading_field(unread), "customers.add_reading", _write_reading)
    if gap.cause in TERMS:
        field = _field_of(ContractTerms, gap.cause)
        return blank(gap.cause, field, "customers.change_contractterms", _write_term)
    if name := OF_THE_CONTRACT.get(gap.cause):
        return blank(name, _field_of(Contract, name), "customers.change_contract", _write_contract)
    if gap.cause == "missing_meter":
        return blank("meter", _field_of(Meter, "number"), "customers.add_meter", _write_meter)
    if gap.cause == "missing_forecast":
        field = _field_of(ExpectedUse, "annual_kwh")
        return blank("expected", field, "billing.add_expecteduse", _write_expected_use)
    if gap.cause == "baseline_kwh":
        field = _field_of(Declaration, "value")
        field.label = f"kWh, {date_format(gap.period.start)} – {date_format(gap.period.end)}"
        return blank(f"baseline-{gap.period.start}", field, "customers.add_declaration", _write_baseline)
    if gap.cause == "ksef_buyer" and gap.about:
        return blank(gap.about, _field_of(Customer, gap.about), "customers.change_customer", _write_customer)
    return None


def _field_of(model: type[models.Model], name: str) -> forms.Field:
    stored: Any = model._meta.get_field(name)
    label = capfirst(stored.verbose_name)
    if isinstance(stored, PrintedNumberField):
        return NumberField(label=label, min_value=0, max_value=10**10, decimal_places=6, required=False)
    if isinstance(stored, models.DateField):
        return PlainDayField(label=label, required=False)
    return stored.formfield(required=False, help_text="")


def _reading_field(unread: Unread) -> forms.Field:
    label = f"{capfirst(show(register_name(unread.register)))}, {date_format(unread.day)}"
    field = state_field(label, required=False)
    hints = [_("meter %(number)s") % {"number": unread.meter}] if unread.meter else []
    if unread.last:
        day, value = unread.last
        hints.append(_("%(value)s on %(day)s") % {"value": show_number(value), "day": date_format(day)})
    field.help_text = ": ".join(hints)
    return field


def _save(row: models.Model, writer: Writer, **values: Any) -> None:
    """Only the given fields are checked: what else the row lacks has blanks of its own."""
    for name, value in values.items():
        setattr(row, name, value)
    try:
        row.clean_fields(exclude=[one.name for one in row._meta.fields if one.name not in values])
        row.validate_unique()
        row.validate_constraints()
    except ValidationError as error:
        raise Refusal("invalid_input", verbatim(" ".join(error.messages))) from None
    row._history_user = writer.user  # type: ignore[attr-defined]
    row.save()


def _write_term(gap: Gap, value: Any, writer: Writer) -> None:
    """The term was always so and only never entered, so it goes into the rows that lack it, and adds none."""
    contract = locked(gap.contract)
    since = terms_on(contract, gap.period.start).valid_from
    for row in contract.terms.filter(valid_from__gte=since):
        if getattr(row, gap.cause) in (None, ""):
            _save(row, writer, **{gap.cause: value})
            try:
                check_against_tariffs(row, writer.catalogue)
            except Refusal as refusal:
                if refusal.cause not in TERMS:
                    raise


def _write_contract(gap: Gap, value: Any, writer: Writer) -> None:
    _save(locked(gap.contract), writer, **{OF_THE_CONTRACT[gap.cause]: value})


def _write_customer(gap: Gap, value: str, writer: Writer) -> None:
    _save(Customer.objects.get(pk=gap.contract.customer_id), writer, **{gap.about: value})


def _write_expected_use(gap: Gap, value: Any, writer: Writer) -> None:
    _save(ExpectedUse(contract_id=gap.contract.pk, valid_from=gap.period.start), writer, annual_kwh=value)


def _write_baseline(gap: Gap, value: Any, writer: Writer) -> None:
    days = {"start": gap.period.start, "end": gap.period.end}
    _save(
        Declaration(contract_id=gap.contract.pk, kind=Declaration.Kind.BASELINE, **days), writer, value=value
    )


def _write_quality(gap: Gap, zone: str, value: Decimal, writer: Writer) -> None:
    """The zones typed together replace all that was given for those days."""
    kwh = writer.quality.setdefault((gap.contract.pk, gap.period), {})
    kwh[zone] = value
    declare_quality(contract=gap.contract, days=gap.period, kwh=kwh)


def _write_meter(gap: Gap, number: str, writer: Writer) -> None:
    contract = locked(gap.contract)
    meter = contract.point.meters.filter(removed_on=None, reserve=False).first()
    if meter is None:
        _save(meter := Meter(point=contract.point), writer, number=number)
    elif meter.number != number:
        text = msg("The point already has meter %(number)s. Record its replacement.", number=meter.number)
        raise Refusal("invalid_input", text)
    terms = terms_on(contract, gap.period.start)
    zones = zones_of(terms, writer.catalogue)
    for code in (*zones, *prosumers_registers(terms, zones)):
        meter.registers.get_or_create(code=code)


def _write_reading(gap: Gap, value: Any, writer: Writer) -> None:
    assert gap.unread
    meter, code, day, _last = gap.unread
    register = find_register(point=gap.contract.point, day=day, code=code, meter_number=meter or None)
    record_reading(register=register, day=day, value=value, method=Reading.Method.PHYSICAL, user=writer.user)
