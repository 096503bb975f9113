"""A document's snapshot, laid out for its page and its PDF."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from num2words import num2words

from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.billing.documents.notices import set_notices
from taryfikator.billing.documents.payment_qr import payment_text, qr_svg
from taryfikator.billing.documents.vat import added, as_they_were, sums_of
from taryfikator.billing.printing.prosumers import balances_shown
from taryfikator.billing.printing.summaries import belongs_to_sale, told_by
from taryfikator.common.charts import Bar, bar_chart
from taryfikator.common.messages import Message
from taryfikator.common.translation import show
from taryfikator.customers.models import Reading
from taryfikator.customers.registers import register_name, register_unit
from taryfikator.tariffs.rating.lines import VatSum
from taryfikator.tariffs.rating.other_items import OTHER_ITEM

# Their quantities stand in no table of readings, so the PDF prints their working.
NOT_FROM_READINGS = ("power_excess", "reactive_inductive", "reactive_capacitive")


def amount_in_words(amount: Decimal) -> str:
    zlote, grosze = divmod(int(abs(amount) * 100), 100)
    if zlote == 1:
        noun = "złoty"
    else:
        noun = "złote" if zlote % 10 in (2, 3, 4) and zlote % 100 not in (12, 13, 14) else "złotych"
    return f"{'minus ' if amount < 0 else ''}{num2words(zlote, lang='pl')} {noun} {grosze:02}/100"


def present(document: Document) -> dict[str, Any]:
    lines = list(document.lines.all())
    grouped = defaultdict(list)
    for line in lines:
        grouped[line.settlement_id].append(line)
    by_settlement = {one: grouped[one.pk] for one in document.settlements.all()}
    if not document.is_issued:
        # A preview of what issuing it today would add.
        set_notices([document], timezone.localdate())
    return told_by(document, by_settlement) | {
        "document": document,
        "parts": [_part(one, own, document) for one, own in by_settlement.items()],
        "other_sections": _sections([line for line in lines if line.settlement_id is None], document),
        "explained": [
            line for line in lines if line.settlement_id is None and line.tariff and not line.withdrawn
        ],
        "vat_tables": _vat_tables(document, lines),
        "exemptions": list(dict.fromkeys(line.exemption for line in lines if line.exemption)),
        "seller_role": _("Seller") if document.is_invoice else _("Creditor"),
        "buyer_role": _("Buyer") if document.is_invoice else _("Debtor"),
        "in_words": amount_in_words(document.gross),
        "order_gross": document.order and Decimal(document.order["gross"]),
        "qr": _qr(document),
    }


def _qr(document: Document) -> str:
    if not document.is_issued or document.amount_due <= 0:
        return ""
    seller = document.seller
    return qr_svg(
        payment_text(
            nip=seller["nip"],
            account=document.pay_to,
            amount=document.amount_due,
            name=seller["name"],
            title=document.number,
        )
    )


def _vat_tables(document: Document, lines: list[Line]) -> list[tuple[str, list[VatSum]]]:
    """Groups of rows, the last of which gives the document's totals."""
    if document.corrects_outside:
        before = sums_of(as_they_were(lines))
    elif earlier := document.earlier:
        before = added(one for other in earlier for one in other.vat_sums)
    else:
        return [("", document.vat_sums)]
    after = added([*before, *document.vat_sums])
    return [(_("before"), before), (_("after"), after), (_("difference"), document.vat_sums)]


def _sections(
    lines: list[Line], document: Document, settlement: Settlement | None = None
) -> list[tuple[str, list[Line]]]:
    def title(line: Line) -> str:
        if document.corrects_id or document.corrects_outside:
            return _("Was (withdrawn)") if line.withdrawn else _("Should be")
        if line.sets_off_id:
            return _("Already invoiced")
        if line.code == OTHER_ITEM:
            return _("Other items")
        if settlement is None:
            return _("Other items") if document.run_id else _("Items")
        return _("Sale") if belongs_to_sale(line, settlement) else _("Distribution")

    sections: dict[str, list[Line]] = {}
    for line in sorted(lines, key=lambda line: (not line.withdrawn, bool(line.sets_off_id))):
        sections.setdefault(title(line), []).append(line)
    return list(sections.items())


def _part(settlement: Settlement, lines: list[Line], document: Document) -> dict[str, Any]:
    shown = settlement.shown
    bars = [
        Bar(f"{month[5:]}.{month[2:4]}", kwh, month >= f"{settlement.start:%Y-%m}")
        for month, kwh in shown["months"]
    ]
    zone_names = {zone: Message.from_json(name) for zone, name in shown["zones"]}
    return {
        "settlement": settlement,
        "shown": shown,
        "sections": _sections(lines, document, settlement),
        "worked_out": [line for line in lines if line.code in NOT_FROM_READINGS and not line.withdrawn],
        "doubts": [_doubt(one) for one in shown.get("doubtful_intervals", ())],
        "readings": [_reading(row, zone_names) for row in shown["readings"]],
        "zones": [
            (zone_names.get(zone) or register_name(zone), kwh) for zone, kwh in settlement.results["kwh"]
        ],
        "excise": settlement.results["excise"],
        "balances": settlement.kind != Settlement.Kind.FORECAST
        and balances_shown([settlement.results], zone_names),
        "chart": bar_chart(bars, title=_("Use by month, kWh")) if any(bar.value for bar in bars) else "",
        "is_split": any(
            (line.start, line.end) != settlement.period for line in lines if line.unit in ("kWh", "MWh")
        ),
    }


def _doubt(stored: dict[str, Any]) -> dict[str, Any]:
    days = list(map(date.fromisoformat, stored["days"]))
    runs = [
        [day for _place, day in together]
        for _key, together in groupby(enumerate(days), lambda pair: pair[1].toordinal() - pair[0])
    ]
    texts = ("–".join(dict.fromkeys(f"{day:%d.%m}" for day in (run[0], run[-1]))) for run in runs)
    return stored | {"kwh": Decimal(stored["wh"]).scaleb(-3), "days": ", ".join(texts)}


def _reading(row: dict[str, Any], zone_names: dict[str, Message]) -> dict[str, Any]:
    def state(stored: dict[str, str] | None) -> dict[str, Any] | None:
        if stored is None:
            return None
        return stored | {
            "date": date.fromisoformat(stored["date"]),
            "method": Reading.Method(stored["method"]).label,
        }

    code = row["register"]
    name = show(zone_names.get(code) or register_name(code))
    return row | {
        "name": name,
        "unit": register_unit(code),
        "opening": state(row["opening"]),
        "closing": state(row["closing"]),
    }
