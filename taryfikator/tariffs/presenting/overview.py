from datetime import date
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from taryfikator.common.messages import join
from taryfikator.common.translation import show
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.models import TariffVersion
from taryfikator.tariffs.presenting import rate_tables
from taryfikator.tariffs.presenting.law import law_notes
from taryfikator.tariffs.presenting.rules import rule_text
from taryfikator.tariffs.presenting.words import group_text
from taryfikator.tariffs.presenting.zones import zone_chart
from taryfikator.tariffs.rating.law import SUBSCRIPTION, subscription_ended
from taryfikator.tariffs.rating.rules.one_off import Bonification
from taryfikator.tariffs.rating.vocabulary import CLOCKS, CYCLES


def overview(row: TariffVersion) -> dict[str, Any]:
    """The context of `tariffs/overview.html`."""
    version = definition_of(row).model_copy(update={"valid_to": row.last_day})
    entries = rate_tables.shown(version.rates)
    general = rate_tables.general_tables(version, entries)
    statutory = StoredCatalogue().figures
    figures = rate_tables.shown(rate_tables.statutory_rates(version, statutory.rates))
    rules = [(isinstance(rule, Bonification), rule_text(version, rule)) for rule in version.rules]
    tables = rate_tables.group_tables(version, entries) + _present(general, "common")
    if (law := subscription_ended(version, statutory, version.valid_to or date.max)) and law.valid_from:
        remark = _("not charged from %(day)s") % {"day": date_format(law.valid_from)}
        tables = [rate_tables.with_remark(table, SUBSCRIPTION, remark) for table in tables]
    return {
        "version": version,
        "groups": [
            (group, group_text(group), show(join((CYCLES[cycle] for cycle in group.cycles), ", ")))
            for group in version.groups
        ],
        "rate_tables": tables,
        "statutory_table": figures and rate_tables.table(version, _("Rates set by statute"), figures),
        "law_notes": list(map(show, law_notes(version, statutory))),
        "fee_tables": _present(general, "connection", "services"),
        "bonification_table": general.get("bonifications"),
        "bonification_rules": [text for is_bonification, text in rules if is_bonification],
        "rules": [text for is_bonification, text in rules if not is_bonification],
        "charts": [zone_chart(version, calendar) for calendar in version.calendars],
        "clock": show(CLOCKS[version.clock]),
    }


def _present(tables: dict[str, rate_tables.Table], *kinds: str) -> list[rate_tables.Table]:
    return [tables[kind] for kind in kinds if kind in tables]
