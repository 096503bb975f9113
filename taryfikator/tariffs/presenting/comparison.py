from datetime import date
from typing import Any

from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.models import TariffVersion
from taryfikator.tariffs.presenting.differences import other_changes, rate_changes
from taryfikator.tariffs.presenting.typical import effects, first_year


def comparison(old_row: TariffVersion, new_row: TariffVersion, today: date) -> dict[str, Any]:
    """The context of `tariffs/comparison.html`."""
    old, new, figures = definition_of(old_row), definition_of(new_row), StoredCatalogue().figures
    rates = rate_changes(old, new, figures.rates, today)
    bills = effects(old, new, figures, today) if old.scope == new.scope else []
    return {
        "old": old_row,
        "new": new_row,
        "same_scope": old.scope == new.scope,
        "periods": [first_year(version, today) for version in (old, new)],
        "changed_bills": [bill for bill in bills if bill.change != 0],
        "unchanged_bills": [bill for bill in bills if bill.change == 0],
        "changed": [rate for rate in rates if rate.change != 0],
        "unchanged": [rate for rate in rates if rate.change == 0],
        "others": other_changes(old, new),
    }
