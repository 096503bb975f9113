"""An invoice as FA(3) XML. The same source always gives the same bytes."""

from collections.abc import Iterator
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any

from taryfikator.billing.documents.models import Document, Line
from taryfikator.billing.documents.snapshots import ADDRESS, line_from_json
from taryfikator.billing.ksef.xml.descriptions import descriptions
from taryfikator.billing.ksef.xml.markup import money, number, polish, text
from taryfikator.billing.ksef.xml.parties import buyers_marks, named, postal_address, third_party
from taryfikator.billing.ksef.xml.sources import Source
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg, remembering
from taryfikator.common.numbers import ZERO, round_money
from taryfikator.tariffs.rating.lines import EXEMPT, VatRate, taxed_at
from taryfikator.tariffs.rating.vocabulary import UNITS

NAMESPACE = "http://crd.gov.pl/wzor/2025/06/25/13775/"
# The schema's lower limits for the time of writing and for a due date.
FIRST_MOMENT, FIRST_DUE_DAY = datetime(2025, 9, 1, tzinfo=UTC), date(2016, 7, 1)
MOST_IN_A_PHONE_NUMBER = 16
BY_TRANSFER = 6

# A VAT rate's code on a row, and the suffix of the fields that sum it.
RATES: dict[VatRate, tuple[str, str]] = {
    Decimal(23): ("23", "1"),
    Decimal(22): ("22", "1"),
    Decimal(8): ("8", "2"),
    Decimal(7): ("7", "2"),
    Decimal(5): ("5", "3"),
    Decimal(0): ("0 KR", "6_1"),
    EXEMPT: ("zw", "7"),
}
WITHOUT_TAX = (RATES[ZERO][1], RATES[EXEMPT][1])
NOTHING_EXEMPT = "<P_19N>1</P_19N>"
NO_SPECIAL_PROCEDURE = (
    "<Adnotacje><P_16>2</P_16><P_17>2</P_17><P_18>2</P_18><P_18A>2</P_18A>"
    f"<Zwolnienie>{NOTHING_EXEMPT}</Zwolnienie>"
    "<NoweSrodkiTransportu><P_22N>1</P_22N></NoweSrodkiTransportu>"
    "<P_23>2</P_23><PMarzy><P_PMarzyN>1</P_PMarzyN></PMarzy></Adnotacje>"
)


_said = remembering(polish)


def write_invoice(source: Source) -> str:
    """A draft gets stand-ins for what is set at issue, so that it can be checked before it is numbered."""
    document, kind = source.document, source.kind
    seller, buyer = document.seller, document.buyer
    written_at = max(document.issued_at or FIRST_MOMENT, FIRST_MOMENT).astimezone(UTC)
    rows = _rows_of(source)
    parts = [
        f'<?xml version="1.0" encoding="UTF-8"?>\n<Faktura xmlns="{NAMESPACE}">',
        '<Naglowek><KodFormularza kodSystemowy="FA (3)" wersjaSchemy="1-0E">FA</KodFormularza>'
        "<WariantFormularza>3</WariantFormularza>"
        f"<DataWytworzeniaFa>{written_at:%Y-%m-%dT%H:%M:%SZ}</DataWytworzeniaFa>"
        "<SystemInfo>Taryfikator</SystemInfo></Naglowek>",
        f"<Podmiot1>{named(seller)}{_contact(seller)}</Podmiot1>",
        f"<Podmiot2>{named(buyer)}{postal_address(buyer)}<NrKlienta>{text(buyer['number'])}</NrKlienta>"
        f"{_buyer_key(source)}{buyers_marks(document)}</Podmiot2>",
        third_party(document),
        f"<Fa><KodWaluty>PLN</KodWaluty><P_1>{document.issued_on or document.end}</P_1>"
        f"<P_2>{text(document.number) or '-'}</P_2>",
        _days(document),
        *_totals(document),
        _annotations(rows),
        f"<RodzajFaktury>{kind}</RodzajFaktury>",
        *_correction(source),
        *descriptions(source, rows),
        *_advances(source),
        *(_row(place, line, document) for place, line in enumerate(rows, 1)),
        *_balance(document),
        *_payment(document),
        *_order(source),
        "</Fa>",
        *_footer(seller),
        "</Faktura>\n",
    ]
    return "".join(parts)


def _rate(vat_rate: VatRate) -> tuple[str, str]:
    if vat_rate not in RATES:
        raise Refusal("invalid_input", msg("KSeF has no VAT rate of %(rate)s%%.", rate=vat_rate), "ksef")
    return RATES[vat_rate]


def _annotations(rows: list[Line]) -> str:
    """There is one field for the basis of all exemptions: for Polish law, or else for the EU's directive."""
    if not (bases := dict.fromkeys(line.exemption for line in rows if line.exemption)):
        return NO_SPECIAL_PROCEDURE
    field = "P_19B" if all("2006/112" in basis for basis in bases) else "P_19A"
    exempt = f"<P_19>1</P_19><{field}>{text('; '.join(bases))}</{field}>"
    return NO_SPECIAL_PROCEDURE.replace(NOTHING_EXEMPT, exempt)


def _contact(seller: dict[str, Any]) -> str:
    email, phone = text(seller["email"]), text(seller["phone"]).replace(" ", "")
    contact = f"<Email>{email}</Email>" if email else ""
    if 0 < len(phone) <= MOST_IN_A_PHONE_NUMBER:
        contact += f"<Telefon>{phone}</Telefon>"
    return contact and f"<DaneKontaktowe>{contact}</DaneKontaktowe>"


def _has_changed(source: Source, role: str) -> bool:
    if source.original is None:
        return False
    before, after = getattr(source.original.document, role), getattr(source.document, role)
    return any(before.get(name) != after.get(name) for name in (*ADDRESS, "country"))


def _buyer_key(source: Source) -> str:
    """It ties a buyer's new details to the old ones."""
    return f"<IDNabywcy>{source.document.customer_id}</IDNabywcy>" if _has_changed(source, "buyer") else ""


def _days(document: Document) -> str:
    if document.start == document.end:
        return f"<P_6>{document.end}</P_6>"
    return f"<OkresFa><P_6_Od>{document.start}</P_6_Od><P_6_Do>{document.end}</P_6_Do></OkresFa>"


def _totals(document: Document) -> Iterator[str]:
    sums: dict[str, tuple[Decimal, Decimal]] = {}
    for rate, net, vat in document.vat_sums:
        if rate is not None:
            suffix = _rate(rate)[1]
            before = sums.get(suffix, (ZERO, ZERO))
            sums[suffix] = (before[0] + net, before[1] + vat)
    for suffix, (net, vat) in sorted(sums.items()):
        yield f"<P_13_{suffix}>{money(net)}</P_13_{suffix}>"
        if suffix not in WITHOUT_TAX:
            yield f"<P_14_{suffix}>{money(vat)}</P_14_{suffix}>"
    yield f"<P_15>{money(document.gross - _outside_vat(document))}</P_15>"


def _outside_vat(document: Document) -> Decimal:
    return sum((Decimal(net) for rate, net, _ in document.by_vat_rate if rate is None), ZERO)


def _correction(source: Source) -> Iterator[str]:
    if source.original is None:
        return
    original, ksef_number = source.original.document, source.original.ksef_number
    if source.document.subject and (reason := text(polish(source.document.subject), 256)):
        yield f"<PrzyczynaKorekty>{reason}</PrzyczynaKorekty>"
    yield (
        f"<DaneFaKorygowanej><DataWystFaKorygowanej>{original.issued_on}</DataWystFaKorygowanej>"
        f"<NrFaKorygowanej>{text(original.number)}</NrFaKorygowanej>"
    )
    if ksef_number:
        yield f"<NrKSeF>1</NrKSeF><NrKSeFFaKorygowanej>{text(ksef_number)}</NrKSeFFaKorygowanej>"
    else:
        yield "<NrKSeFN>1</NrKSeFN>"
    yield "</DaneFaKorygowanej>"
    if _has_changed(source, "seller"):
        yield f"<Podmiot1K>{named(original.seller)}</Podmiot1K>"
    if _has_changed(source, "buyer"):
        yield f"<Podmiot2K>{named(original.buyer)}{_buyer_key(source)}</Podmiot2K>"
    if source.kind != "KOR" and source.gross_before is not None:
        yield f"<P_15ZK>{money(source.gross_before)}</P_15ZK>"


def _advances(source: Source) -> Iterator[str]:
    for advance in source.advances:
        if advance.ksef_number:
            cited = f"<NrKSeFFaZaliczkowej>{text(advance.ksef_number)}</NrKSeFFaZaliczkowej>"
        else:
            cited = (
                f"<NrKSeFZN>1</NrKSeFZN><NrFaZaliczkowej>{text(advance.document.number)}</NrFaZaliczkowej>"
            )
        yield f"<FakturaZaliczkowa>{cited}</FakturaZaliczkowa>"


def _order_of(source: Source) -> dict[str, Any] | None:
    return (source.original.document if source.original else source.document).order


def _rows_of(source: Source) -> list[Line]:
    """A final invoice lists the whole sale; its advances come off the totals alone (art. 106f(3))."""
    if _order_of(source):
        return []
    advances = {advance.document.pk for advance in source.advances}
    return [line for line in source.lines if line.vat_rate is not None and line.sets_off_id not in advances]


def _row(place: int, line: Line, document: Document) -> str:
    assert line.vat_rate is not None
    name = _said(line.name)
    if line.start != document.start or line.end != document.end:
        name += f" ({line.start:%d.%m.%Y}" + (")" if line.start == line.end else f"–{line.end:%d.%m.%Y})")
    figures = _figures(
        line.unit, line.quantity, line.rate, line.amount, line.gross, taxed_at(line), line.withdrawn
    )
    return f"<FaWiersz><NrWierszaFa>{place}</NrWierszaFa><P_7>{text(name, 512)}</P_7>{figures}</FaWiersz>"


@lru_cache(maxsize=8192)
def _figures(
    unit: str,
    quantity: Decimal,
    rate: Decimal,
    amount: Decimal,
    gross: bool,
    vat_rate: VatRate,
    withdrawn: bool,
) -> str:
    """Most rows of a run repeat. The state before a correction is stated as it was, and marked."""
    if withdrawn:
        quantity, amount = -quantity, -amount
    price, value = ("P_9B", "P_11A") if gross else ("P_9A", "P_11")
    return (
        f"<P_8A>{polish(UNITS[unit])}</P_8A><P_8B>{number(quantity)}</P_8B>"
        f"<{price}>{number(rate)}</{price}><{value}>{money(amount)}</{value}>"
        f"<P_12>{_rate(vat_rate)[0]}</P_12>{'<StanPrzed>1</StanPrzed>' if withdrawn else ''}"
    )


def _balance(document: Document) -> Iterator[str]:
    """What changes the amount to pay, but is no part of the sale."""
    carried = document.carried_over
    extras = [
        (_outside_vat(document), msg("Items outside VAT")),
        (-document.from_deposit, msg("Paid from the prosumer's deposit")),
        (carried, msg("Overdue from earlier documents") if carried > 0 else msg("Your overpayment")),
    ]
    if not any(amount for amount, _ in extras):
        return
    yield "<Rozliczenie>"
    for sign, each, total in ((1, "Obciazenia", "SumaObciazen"), (-1, "Odliczenia", "SumaOdliczen")):
        found = [(abs(amount), reason) for amount, reason in extras if amount * sign > 0]
        for amount, reason in found:
            yield f"<{each}><Kwota>{money(amount)}</Kwota><Powod>{polish(reason)}</Powod></{each}>"
        if found:
            yield f"<{total}>{money(sum((amount for amount, _ in found), ZERO))}</{total}>"
    result = "DoZaplaty" if document.amount_due >= 0 else "DoRozliczenia"
    yield f"<{result}>{money(abs(document.amount_due))}</{result}></Rozliczenie>"


def _payment(document: Document) -> Iterator[str]:
    if document.is_issued and document.amount_due <= 0:
        return
    yield "<Platnosc>"
    if document.due_on and document.due_on >= FIRST_DUE_DAY:
        yield f"<TerminPlatnosci><Termin>{document.due_on}</Termin></TerminPlatnosci>"
    account = text(document.pay_to or document.seller["bank_account"])
    yield (
        f"<FormaPlatnosci>{BY_TRANSFER}</FormaPlatnosci>"
        f"<RachunekBankowy><NrRB>{account}</NrRB></RachunekBankowy></Platnosc>"
    )


def _order(source: Source) -> Iterator[str]:
    """What an advance is towards. Its correction states the order before and after, to show it unchanged."""
    if not (order := _order_of(source)):
        return
    lines = [line_from_json(stored) for stored in order["lines"]]
    states = ("<StanPrzedZ>1</StanPrzedZ>", "") if source.original else ("",)
    yield f"<Zamowienie><WartoscZamowienia>{order['gross']}</WartoscZamowienia>"
    for place, (state, line) in enumerate(((state, line) for state in states for line in lines), 1):
        percent = line.vat_rate or ZERO
        vat = round_money(line.amount * percent / (100 + percent if line.gross else 100))
        net, price = (
            (line.amount - vat, line.rate * 100 / (100 + percent)) if line.gross else (line.amount, line.rate)
        )
        yield (
            f"<ZamowienieWiersz><NrWierszaZam>{place}</NrWierszaZam>"
            f"<P_7Z>{text(polish(line.name), 512)}</P_7Z><P_8AZ>{polish(UNITS[line.unit])}</P_8AZ>"
            f"<P_8BZ>{number(line.quantity)}</P_8BZ><P_9AZ>{number(price)}</P_9AZ>"
            f"<P_11NettoZ>{money(net)}</P_11NettoZ><P_11VatZ>{money(vat)}</P_11VatZ>"
            f"<P_12Z>{_rate(percent)[0]}</P_12Z>{state}</ZamowienieWiersz>"
        )
    yield "</Zamowienie>"


def _footer(seller: dict[str, Any]) -> Iterator[str]:
    if footer := text(seller["invoice_footer"]):
        yield f"<Stopka><Informacje><StopkaFaktury>{footer}</StopkaFaktury></Informacje></Stopka>"
