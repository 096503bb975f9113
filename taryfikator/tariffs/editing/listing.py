"""A draft's parts, each row with what it says, for the page that leads to their forms."""

from typing import Any

from taryfikator.common.translation import show
from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.models import TariffVersion
from taryfikator.tariffs.presenting import words
from taryfikator.tariffs.presenting.rules import rule_text
from taryfikator.tariffs.presenting.zones import zone_chart


def listing(row: TariffVersion) -> dict[str, Any]:
    version = definition_of(row)

    def paired(name: str) -> list[tuple[Any, Any]]:
        return list(zip(getattr(row, name).all(), getattr(version, name), strict=True))

    return {
        "calendars": [
            (
                stored,
                zone_chart(version, calendar),
                [
                    (row, show(version.zone_name(window.zone)), words.times_text(window))
                    for row, window in zip(stored.windows.all(), calendar.windows, strict=True)
                ],
            )
            for stored, calendar in paired("calendars")
        ],
        "groups": [(stored, words.group_text(group)) for stored, group in paired("groups")],
        "seasons": [(stored, words.months_text(stored.months)) for stored in row.seasons.all()],
        "price_sets": [(stored, stored.name) for stored in row.price_sets.all()],
        "rules": [(stored, rule_text(version, rule)) for stored, rule in paired("rules")],
        "rates": [
            (stored, *words.rate_label(version, rate), words.value_text(rate), words.unit_text(version, rate))
            for stored, rate in paired("rates")
        ],
    }
