"""Fields that offer a tariff's groups and price sets, so that no form has them typed."""

from collections.abc import Collection, Iterable
from typing import Any

from django import forms

from taryfikator.tariffs.models import Group, PriceSet, Tariff, TariffVersion

# The form's fields that name the tariff whose codes are offered. The first one that is filled counts.
RULING = ("distribution_tariff", "sales_tariff")
SELLING = ("sales_tariff",)
NO_CHOICE = ("", "---------")

CodesByTariff = dict[Tariff, dict[str, str]]


def published_codes(part: type[Group | PriceSet], among: Collection[Tariff] = ()) -> CodesByTariff:
    """Each code with its label, those of the latest version first."""
    rows = part.objects.filter(version__status=TariffVersion.Status.PUBLISHED)
    rows = rows.filter(version__tariff__in=among) if among else rows
    tariffs, found = Tariff.objects.in_bulk(), CodesByTariff()
    in_order = rows.order_by("version__tariff__name", "-version__valid_from", "pk")
    for tariff, code, label in in_order.values_list(
        "version__tariff", "code", "name" if part is PriceSet else "code"
    ):
        found.setdefault(tariffs[tariff], {}).setdefault(code, label)
    return found


class ByTariffSelect(forms.Select):
    """Codes under their tariffs' names. A script leaves only those of the tariff that the form names."""

    class Media:
        js = ("taryfikator/contracts.js",)

    def __init__(self, codes: CodesByTariff, follows: Iterable[str]) -> None:
        names = " ".join(follows)
        ids = " ".join(str(tariff.pk) for tariff in codes)
        super().__init__({"data-follows": names, "data-tariffs": ids} if names else {})


def offer_codes(
    form: forms.BaseForm,
    name: str,
    codes: CodesByTariff,
    follows: Iterable[str],
    empty: tuple[str, Any] = NO_CHOICE,
) -> None:
    """Turns the field into a choice. A stored code stays on offer, even if no tariff has it any more."""
    typed, stored = form.fields[name], form.initial.get(name)
    is_lost = stored and not any(stored in own for own in codes.values())
    form.fields[name] = forms.ChoiceField(
        label=typed.label,
        required=typed.required,
        widget=ByTariffSelect(codes, follows),
        choices=[
            empty,
            *([(stored, stored)] if is_lost else []),
            *((str(tariff), list(own.items())) for tariff, own in codes.items()),
        ],
    )
