"""Changing a contract's tariffs from a day, as when its seller changes, and taking such a change back."""

from datetime import date
from typing import Any

from django.db import transaction

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import DAY
from taryfikator.customers.amending.dated_terms import check_terms_from, copy_of, locked, write_terms
from taryfikator.customers.models import Contract, ContractTerms, DeliveryPoint, TariffChange
from taryfikator.customers.supply import terms_on
from taryfikator.tariffs.models import Tariff

# In a contract's history, this tells tariffs that were wrong from the start from tariffs that were overwritten.
PUT_RIGHT = "Poprawiono taryfy od pierwszego dnia"


@transaction.atomic
def change_tariffs(
    *,
    contract: Contract,
    day: date,
    sales_tariff: Tariff | None,
    distribution_tariff: Tariff | None,
    group: str = "",
    sales_group: str = "",
    price_set: str = "",
) -> None:
    """They hold until the next change. From the contract's first day, they replace ones that were wrong."""
    contract = locked(contract)
    if not contract.start <= day <= (contract.end or day):
        raise Refusal("invalid_input", msg("The day must lie within the contract."))
    if not (sales_tariff or distribution_tariff):
        raise Refusal("invalid_input", msg("Choose a sales tariff, a distribution tariff or both."))
    now, is_first = contract.tariffs_on(day), day <= contract.first_billed_day
    if (now.sales_tariff, now.distribution_tariff) == (sales_tariff, distribution_tariff):
        raise Refusal("invalid_input", msg("The contract already has these tariffs on that day."))
    if bool(distribution_tariff) != bool(now.distribution_tariff) and (
        not is_first or contract.all_tariff_changes
    ):
        text = msg("A contract cannot take on or give up distribution. End it, and add a new one.")
        raise Refusal("invalid_input", text)
    terms = {"sales_group": sales_group, "price_set": price_set} | ({"group": group} if group else {})
    if is_first and now is contract:
        day = min(row.valid_from for row in contract.all_terms)
        contract.sales_tariff, contract.distribution_tariff = sales_tariff, distribution_tariff
        contract._change_reason = PUT_RIGHT  # type: ignore[attr-defined]
        contract.save()
    else:
        tariffs = {"sales_tariff": sales_tariff, "distribution_tariff": distribution_tariff}
        contract.tariff_changes.update_or_create(valid_from=day, defaults=tariffs)
        # So each set of terms lies under one pair of tariffs, against which it can be checked.
        if not contract.terms.filter(valid_from=day).exists():
            copy_of(terms_on(contract, day), valid_from=day).save()
    write_terms(contract, day, _last_day_of(contract, day), **terms)
    _check(contract, day)


@transaction.atomic
def undo_tariff_change(*, change: TariffChange) -> None:
    """The tariffs before it hold on, with the groups and price set that they had."""
    contract, day = locked(change.contract), change.valid_from
    stored = contract.tariff_changes.filter(pk=change.pk).first()
    if stored is None:
        return
    names = ["sales_group", "price_set"]
    if contract.ruling_tariff_on(day) != contract.ruling_tariff_on(day - DAY):
        names.append("group")
    stored.delete()
    if before := contract.terms.filter(valid_from__lt=day).last():
        write_terms(
            contract, day, _last_day_of(contract, day), **{name: getattr(before, name) for name in names}
        )
        if (added := contract.terms.filter(valid_from=day).first()) and _values(added) == _values(before):
            added.delete()
    _check(contract, day)


def were_dated(contract: Contract, day: date) -> bool:
    """Whether a clerk has said which tariffs held on that day, rather than overwritten the contract's own."""
    return (
        TariffChange.history.filter(contract=contract, valid_from__lte=day).exists()
        or contract.history.filter(history_change_reason=PUT_RIGHT).exists()
    )


def _last_day_of(contract: Contract, day: date) -> date | None:
    following = contract.tariff_changes.filter(valid_from__gt=day).first()
    return following.valid_from - DAY if following else None


def _values(terms: ContractTerms) -> list[Any]:
    fields = (one for one in terms._meta.concrete_fields if one.name not in ("id", "valid_from"))
    return [one.value_from_object(terms) for one in fields]


def _check(contract: Contract, day: date) -> None:
    DeliveryPoint.objects.select_for_update(no_key=True).get(pk=contract.point_id)
    contract.check_alone_at_its_point()
    check_terms_from(contract, day)
