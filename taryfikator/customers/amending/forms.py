from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.dates import MONTHS
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.forms import NumberField, day_field
from taryfikator.common.periods import month_of
from taryfikator.common.translation import as_validation_error, choices
from taryfikator.customers.amending.cycles import check_cycle, cycles_for
from taryfikator.customers.amending.groups import RULING, SELLING, offer_codes, published_codes
from taryfikator.customers.models import Contract
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.models import Group, PriceSet, Tariff, TariffVersion
from taryfikator.tariffs.rating.vocabulary import CYCLES

AS_NOW = ("", _("as now"))


def group_choices(tariff: Tariff | None) -> list[tuple[str, Any]]:
    versions = StoredCatalogue().followed(tariff).versions if tariff else []
    return list(
        {group.code: group.code for version in reversed(versions) for group in version.groups}.items()
    )


def _kw_field(label: Any, **options: Any) -> NumberField:
    return NumberField(label=label, min_value=Decimal("0.001"), max_value=10**7, decimal_places=3, **options)


def _exception_field() -> forms.CharField:
    return forms.CharField(
        label=_("Grounds for an exception"),
        required=False,
        max_length=100,
        help_text=_("Only where the tariff's limits do not apply, as when the contract says otherwise."),
    )


class ChangeForm(forms.Form):
    day = day_field(_("From"))
    applied_on = day_field(_("Applied for on"))
    exception = _exception_field()

    def __init__(self, contract: Contract, today: date, data: Any) -> None:
        super().__init__(data, initial={"day": month_of(today).day_after, "applied_on": today})
        self.contract, self.figures = contract, StoredCatalogue().figures
        latest = contract.tariffs_on(date.max)
        if "cycle" in self.fields:
            cycle: Any = self.fields["cycle"]
            offered = ("", *cycles_for(contract, today, self.figures))
            cycle.choices = [choice for choice in cycle.choices if choice[0] in offered]
        if "group" in self.fields:
            field: Any = self.fields["group"]
            field.choices = [AS_NOW, *group_choices(contract.ruling_tariff_on(date.max))]
        if "sales_group" in self.fields:
            field = self.fields["sales_group"]
            field.choices = [("", _("the same")), *group_choices(latest.sales_tariff)]
            if latest.sales_tariff in (None, latest.distribution_tariff) or not latest.distribution_tariff:
                del self.fields["sales_group"]

    def clean(self) -> None:
        if (cycle := self.cleaned_data.get("cycle")) and (day := self.cleaned_data.get("day")):
            with as_validation_error("cycle"):
                check_cycle(self.contract, cycle, day, self.figures)


class GroupForm(ChangeForm):
    field_order = ["group", "sales_group", "cycle"]
    group = forms.ChoiceField(label=_("New group"))
    sales_group = forms.ChoiceField(label=capfirst(_("group in the sales tariff")), required=False)
    cycle = forms.ChoiceField(
        label=_("New cycle, if that group needs one"), choices=[AS_NOW, *choices(CYCLES)], required=False
    )


class CycleForm(ChangeForm):
    field_order = ["cycle"]
    cycle = forms.ChoiceField(
        label=_("New cycle"),
        choices=choices(CYCLES),
        help_text=_("A period that is under way ends as planned."),
    )


def tariff_field(role: str, **options: Any) -> forms.Field:
    field: Any = Contract._meta.get_field(role)
    published = Tariff.objects.filter(versions__status=TariffVersion.Status.PUBLISHED).distinct()
    offered = published.filter(**field.get_limit_choices_to())
    return forms.ModelChoiceField(offered, label=capfirst(field.verbose_name), required=False, **options)


class TariffsForm(forms.Form):
    day = day_field(
        _("From"), help_text=_("If the tariffs were wrong from the start, give the contract's first day.")
    )
    sales_tariff = tariff_field("sales_tariff", help_text=_("Empty if another company invoices the sale."))
    distribution_tariff = tariff_field("distribution_tariff")
    group = forms.ChoiceField(label=_("New group, if these tariffs need one"), required=False)
    sales_group = forms.ChoiceField(label=capfirst(_("group in the sales tariff")), required=False)
    price_set = forms.ChoiceField(label=capfirst(_("price set")), required=False)

    def __init__(self, contract: Contract, today: date, data: Any) -> None:
        latest, terms = contract.tariffs_on(date.max), contract.terms.last()
        initial = {name: getattr(latest, name) for name in ("sales_tariff", "distribution_tariff")}
        initial |= {name: getattr(terms, name, "") for name in ("sales_group", "price_set")}
        super().__init__(data, initial=initial | {"day": month_of(today).day_after})
        groups = published_codes(Group)
        offer_codes(self, "group", groups, RULING, AS_NOW)
        offer_codes(self, "sales_group", groups, SELLING, ("", _("the same")))
        offer_codes(self, "price_set", published_codes(PriceSet), SELLING, ("", _("the first")))


class RealDataForm(forms.Form):
    applied_on = day_field(
        _("Applied for on"), help_text=_("Forecasts end with that month. The cycle stays as it is.")
    )

    def __init__(self, contract: Contract, today: date, data: Any) -> None:
        super().__init__(data, initial={"applied_on": today})


class PowerForm(ChangeForm):
    field_order = ["power_kw", "fuse_a", "group"]
    power_kw = _kw_field(_("New contracted power, kW"))
    fuse_a = _kw_field(_("New fuse, A"), required=False)
    group = forms.ChoiceField(label=_("New group, if that power needs one"), required=False)


class OrderForm(forms.Form):
    year = forms.IntegerField(label=_("Year"), min_value=1990, max_value=2099)
    ordered_on = day_field(_("Ordered on"))
    power_kw = _kw_field(_("Power, kW"), help_text=_("For each month that is left empty below."))

    def __init__(self, contract: Contract, today: date, data: Any) -> None:
        super().__init__(data, initial={"year": today.year + 1, "ordered_on": today})
        for number, name in MONTHS.items():
            self.fields[f"month_{number}"] = _kw_field(capfirst(name), required=False)
            self.fields[f"month_{number}"].widget.attrs["class"] = "month"
        self.fields["exception"] = _exception_field()

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        usual = values.pop("power_kw", None)
        return {"monthly_kw": [values.pop(f"month_{number}", None) or usual for number in MONTHS]} | values
