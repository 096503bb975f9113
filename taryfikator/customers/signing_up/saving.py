"""Storing a new contract with all that it stands on, or nothing."""

import re
from collections.abc import Mapping
from decimal import Decimal

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser
from django.utils import timezone

from taryfikator.common.acts.models import Act, key_of
from taryfikator.common.acts.recording import recording
from taryfikator.common.messages import msg
from taryfikator.common.periods import DAY
from taryfikator.common.tables.model_rows import update_row
from taryfikator.customers.amending.cycles import check_cycle
from taryfikator.customers.metering.readings import record_reading
from taryfikator.customers.models import Contract, ContractTerms, Customer, Meter, Reading
from taryfikator.customers.supply import check_against_tariffs
from taryfikator.tariffs.catalogue import StoredCatalogue

# What counts is the last run of digits, unless that is a year.
YEAR = re.compile(r"(?<![^/-])20[0-9]{2}(?![^/-])")
NUMBERED = re.compile(r"(.*?)([0-9]+)([^0-9]*|[^0-9]*/20[0-9]{2})")
MOST_SKIPPED = 20


def sign_up(
    *,
    terms: ContractTerms,
    meter: Meter | None,
    states: Mapping[str, Decimal | None],
    user: AbstractBaseUser | AnonymousUser | None = None,
) -> Act:
    """`terms` and its contract are unsaved. The contract's customer and point, and the meter, may be stored ones.

    The meter gets a register for each of `states`, which are those of the eve of the first billed day.
    """
    contract, catalogue = terms.contract, StoredCatalogue()
    title = msg("Adding contract %(number)s", number=contract.number)
    with recording(title, Contract._meta.label_lower, user) as act:
        for name in ("customer", "point"):
            if (row := getattr(contract, name)).pk is None:
                update_row(row, {})
                setattr(contract, name, row)
            else:
                type(row).objects.select_for_update(no_key=True).get(pk=row.pk)
        update_row(contract, {})
        update_row(terms, {"contract": contract})
        check_cycle(contract, terms.cycle, terms.valid_from, catalogue.figures)
        check_against_tariffs(terms, catalogue)
        if meter:
            if meter.pk is None:
                update_row(meter, {"point": contract.point})
            _read(meter, contract, states, user)
        act.about = key_of(contract)
        act.save(update_fields=["about"])
    return act


def _read(meter: Meter, contract: Contract, states: Mapping[str, Decimal | None], user: object) -> None:
    eve = contract.first_billed_day - DAY
    registers = {code: meter.registers.get_or_create(code=code)[0] for code in states}
    for code, value in states.items():
        if value is not None:
            record_reading(
                register=registers[code], day=eve, value=value, method=Reading.Method.PHYSICAL, user=user
            )


def next_number(model: type[Customer | Contract], first: str) -> str:
    """The newest row's number, counted on to a free one: U/2026/009 is followed by U/2026/010.

    A past year in it gives way to this year, which has a count of its own.
    """
    newest = model.objects.order_by("pk").values_list("number", flat=True).last()
    if not (found := NUMBERED.fullmatch(newest or first)):
        return ""
    before, digits, after = found.groups()
    year = str(timezone.localdate().year)
    now = [YEAR.sub(lambda old: max(old[0], year), part) for part in (before, after)]
    if now != [before, after]:
        before, after = now
        alike = model.objects.filter(number__startswith=before, number__endswith=after)
        latest = alike.order_by("pk").values_list("number", flat=True).last() or ""
        counted = latest.removeprefix(before).removesuffix(after)
        digits = counted if counted.isdecimal() else "1".zfill(len(digits) if digits[0] == "0" else 1)
    for count in range(int(digits), int(digits) + MOST_SKIPPED):
        number = f"{before}{count:0{len(digits)}}{after}"
        if not model.objects.filter(number=number).exists():
            return number
    return ""
