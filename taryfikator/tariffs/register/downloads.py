"""A published version as files. Each names the checksum of the JSON, which was fixed at publication."""

import hashlib
from typing import Any

from django.core.cache import cache
from django.http import Http404, HttpResponse
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.common.admin.pages import download
from taryfikator.common.pdf import render_pdf
from taryfikator.common.tables.writing import XLSX, Worksheet, write_workbook
from taryfikator.tariffs.models import Decision, TariffVersion
from taryfikator.tariffs.presenting.overview import overview
from taryfikator.tariffs.presenting.words import rate_label, unit_text

PDF_TEMPLATE = "tariffs/register/pdf.html"
PDF_KEPT_SECONDS = 24 * 3600


def as_json(row: TariffVersion) -> bytes:
    return row.publication.content.encode()


def as_pdf(row: TariffVersion) -> bytes:
    """Laying out pages is slow, so a PDF is kept for as long as its text stays the same."""
    language = translation.get_language() or "pl"
    context = overview(row) | {"row": row}
    key = "tariff-pdf:" + hashlib.sha256(render_to_string(PDF_TEMPLATE, context).encode()).hexdigest()
    kept: Any = cache.get_or_set(
        key, lambda: render_pdf(PDF_TEMPLATE, context, language=language), PDF_KEPT_SECONDS
    )
    return kept


def as_xlsx(row: TariffVersion) -> bytes:
    """For reading and reckoning. The workbook that can be imported again is the back office's."""
    shown = overview(row)
    version, clause = shown["version"], _("point of the tariff")
    facts = [
        (_("company"), row.tariff.company),
        (_("tariff"), row.tariff),
        (_("name"), row.name),
        (_("valid from"), row.valid_from),
        (_("valid to"), row.last_day),
        (_("decision"), row.decision),
        (_("Prices"), _("gross") if row.gross_prices else _("net")),
        (_("Checksum (SHA-256)"), row.publication.checksum),
        *([(_("note"), _("This tariff is only an example."))] if row.example else []),
        *((_("note"), str(note)) for note in (*row.notes.all(), *shown["law_notes"])),
    ]
    rates = [
        (
            rate.group or _("all groups"),
            *rate_label(version, rate),
            rate.value if rate.charge != "wage_divisor" or rate.value is None else f"1/{rate.value}",
            unit_text(version, rate),
            rate.clause,
            " ".join(filter(None, [rate.unconfirmed and _("unconfirmed"), rate.note])),
        )
        for rate in version.rates
    ]
    groups = [(group.code, text, cycles, group.clause) for group, text, cycles in shown["groups"]]
    zones = [
        (
            ", ".join(chart.groups),
            strip.days,
            zone.name,
            zone.hours,
            chart.calendar.clause,
            "; ".join(chart.notes),
        )
        for chart in shown["charts"]
        for strip in chart.strips
        for zone in strip.zones
    ]
    rules = [
        (rule.title, "; ".join(f"{label}: {text}" for label, text in rule.parameters), rule.clause)
        for rule in shown["rules"] + shown["bonification_rules"]
    ]
    sheets: list[tuple[str, list[str], Any]] = [
        (_("tariff"), [_("what it is"), _("value")], [(capfirst(name), value) for name, value in facts]),
        (
            _("rates"),
            [_("group"), _("Charge"), _("conditions"), _("value"), _("Unit"), clause, _("note")],
            rates,
        ),
        (_("tariff groups"), [_("group"), _("For whom"), _("billing cycles"), clause], groups),
        (_("Time zones"), [_("tariff groups"), _("days"), _("zone"), _("hours"), clause, _("note")], zones),
        (_("rules"), [_("rule"), _("parameters"), clause], rules),
    ]
    return write_workbook(
        *(
            Worksheet(str(capfirst(title)), list(map(capfirst, headings)), rows)
            for title, headings, rows in sheets
        )
    )


def decision_download(decision: Decision | None) -> HttpResponse:
    if not (decision and decision.file):
        raise Http404
    with decision.file.open() as file:
        return download(file.read(), f"{decision.number}.pdf", "application/pdf")


FORMATS = {"pdf": (as_pdf, "application/pdf"), "xlsx": (as_xlsx, XLSX), "json": (as_json, "application/json")}
