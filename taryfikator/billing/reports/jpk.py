"""The sales part of JPK_V7M(3). It has no declaration and no purchases, which are the accountant's."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, date, datetime
from decimal import Decimal

from django.utils.translation import gettext as _

from taryfikator.billing.ksef.xml.markup import money, text
from taryfikator.billing.ksef.xml.sources import EARLIEST_DAY
from taryfikator.billing.reports.models import AccountingSettings
from taryfikator.billing.reports.sales import vat_register
from taryfikator.billing.reports.tables import Table
from taryfikator.billing.reports.taxed_sales import MARKS, Sale, taxed_sales
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.numbers import ZERO
from taryfikator.common.periods import Period, month_of
from taryfikator.tariffs.models import Company
from taryfikator.tariffs.rating.lines import EXEMPT, VatRate

NAMESPACE = "http://crd.gov.pl/wzor/2025/12/19/14090/"
FIRST_DAY = date(2026, 2, 1)
# The number of the field K that takes a rate's net. Its VAT goes into the next.
FIELDS: dict[VatRate, int] = {
    EXEMPT: 10,
    Decimal(0): 13,
    Decimal(5): 15,
    Decimal(7): 17,
    Decimal(8): 17,
    Decimal(22): 19,
    Decimal(23): 19,
}
WITH_VAT = (15, 17, 19)
# The schema demands both, though the accountant's program takes only the rows. The user is told of each.
STAND_IN_OFFICE, STAND_IN_EMAIL = "1471", "brak@brak.invalid"
UNKNOWN = "BRAK"


def check_month(days: Period) -> None:
    if days != month_of(days.start):
        raise Refusal("invalid_input", msg("A JPK is for one whole calendar month."))
    if not FIRST_DAY <= days.start < date(2051, 1, 1):
        raise Refusal("invalid_input", msg("JPK_V7M(3) is for the months from February 2026 on."))


def gaps_in_the_header(issuer: Company) -> list[str]:
    gaps = []
    if not AccountingSettings.of(issuer).tax_office:
        gap = _(
            "The tax office is not set, so the JPK's header has %(value)s in its place. "
            "Enter yours in the settings for the accountant."
        )
        gaps.append(gap % {"value": STAND_IN_OFFICE})
    if not issuer.email:
        gap = _("The company has no e-mail address, so the JPK's header has %(value)s in its place.")
        gaps.append(gap % {"value": STAND_IN_EMAIL})
    return gaps


def jpk_preview(issuer: Company, days: Period) -> Table:
    check_month(days)
    register = vat_register(issuer, days)
    return register._replace(notices=[*gaps_in_the_header(issuer), *register.notices])


def write_jpk(issuer: Company, days: Period, *, now: datetime) -> bytes:
    check_month(days)
    if not issuer.nip:
        raise Refusal(
            "invalid_input", msg("%(name)s needs its NIP, address and bank account.", name=issuer.name)
        )
    sales = [sale for sale in taxed_sales(issuer, days) if sale.ksef]
    vat = sum((one.vat for sale in sales for one in sale.sums), ZERO)
    parts = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        *(f"<!-- {text(gap)} -->" for gap in gaps_in_the_header(issuer)),
        f'<JPK xmlns="{NAMESPACE}">',
        '<Naglowek><KodFormularza kodSystemowy="JPK_V7M (3)" wersjaSchemy="1-0E">JPK_VAT</KodFormularza>'
        "<WariantFormularza>3</WariantFormularza>"
        f"<DataWytworzeniaJPK>{now.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}</DataWytworzeniaJPK>"
        '<NazwaSystemu>Taryfikator</NazwaSystemu><CelZlozenia poz="P_7">1</CelZlozenia>'
        f"<KodUrzedu>{text(AccountingSettings.of(issuer).tax_office) or STAND_IN_OFFICE}</KodUrzedu>"
        f"<Rok>{days.start.year}</Rok><Miesiac>{days.start.month}</Miesiac></Naglowek>",
        f'<Podmiot1 rola="Podatnik"><OsobaNiefizyczna><NIP>{text(issuer.nip)}</NIP>'
        f"<PelnaNazwa>{text(issuer.name, 240)}</PelnaNazwa>"
        f"<Email>{text(issuer.email) or STAND_IN_EMAIL}</Email></OsobaNiefizyczna></Podmiot1>",
        "<Ewidencja>",
        *("".join(_row(place, sale)) for place, sale in enumerate(sales, 1)),
        f"<SprzedazCtrl><LiczbaWierszySprzedazy>{len(sales)}</LiczbaWierszySprzedazy>"
        f"<PodatekNalezny>{money(vat)}</PodatekNalezny></SprzedazCtrl>",
        "<ZakupCtrl><LiczbaWierszyZakupow>0</LiczbaWierszyZakupow>"
        "<PodatekNaliczony>0.00</PodatekNaliczony></ZakupCtrl>",
        "</Ewidencja></JPK>\n",
    ]
    return "\n".join(parts).encode()


def _row(place: int, sale: Sale) -> Iterator[str]:
    yield f"<SprzedazWiersz><LpSprzedazy>{place}</LpSprzedazy>"
    if sale.country:
        # The schema knows Greece only by its VAT prefix.
        yield f"<KodKrajuNadaniaTIN>{text('EL' if sale.country == 'GR' else sale.country)}</KodKrajuNadaniaTIN>"
    yield (
        f"<NrKontrahenta>{text(sale.tax_number) or UNKNOWN}</NrKontrahenta>"
        f"<NazwaKontrahenta>{text(sale.buyer, 512) or UNKNOWN}</NazwaKontrahenta>"
        f"<DowodSprzedazy>{text(sale.number)}</DowodSprzedazy><DataWystawienia>{sale.issued_on}</DataWystawienia>"
    )
    if sale.sold_on and sale.sold_on >= EARLIEST_DAY:
        yield f"<DataSprzedazy>{sale.sold_on}</DataSprzedazy>"
    yield f"<{sale.ksef}>1</{sale.ksef}>" if sale.ksef in MARKS else f"<NrKSeF>{text(sale.ksef)}</NrKSeF>"
    for field, amount in sorted(_amounts(sale).items()):
        yield f"<K_{field}>{money(amount)}</K_{field}>"
    yield "</SprzedazWiersz>"


def _amounts(sale: Sale) -> dict[int, Decimal]:
    amounts: dict[int, Decimal] = defaultdict(lambda: ZERO)
    for rate, net, vat in sale.sums:
        if rate is None:
            continue
        if rate not in FIELDS:
            refused = msg(
                "%(number)s has VAT of %(rate)s%%, which the JPK has no field for.",
                number=sale.number,
                rate=rate,
            )
            raise Refusal("invalid_input", refused)
        amounts[FIELDS[rate]] += net
        if FIELDS[rate] in WITH_VAT:
            amounts[FIELDS[rate] + 1] += vat
    return amounts
