"""The seller, buyer and recipient as FA(3) names them."""

from taryfikator.billing.documents.models import Document
from taryfikator.billing.documents.parties import Party, tax_number_of
from taryfikator.billing.ksef.xml.markup import text
from taryfikator.common.countries import POLAND, is_eu_vat_number
from taryfikator.customers.models import Recipient

Role = Recipient.Role
ROLES = {Role.BRANCH: 2, Role.LOCAL_GOVERNMENT: 8, Role.VAT_GROUP: 10}
YES, NO = 1, 2


def named(party: Party) -> str:
    return (
        f"<DaneIdentyfikacyjne>{_identity(party)}<Nazwa>{text(party['name'])}</Nazwa></DaneIdentyfikacyjne>"
        f"<Adres>{_address(party, party['street'])}</Adres>"
    )


def _identity(party: Party) -> str:
    if party.get("internal_id"):
        return f"<IDWew>{text(party['internal_id'])}</IDWew>"
    country, number = tax_number_of(party)
    if not country:
        return f"<NIP>{text(number)}</NIP>" if number else "<BrakID>1</BrakID>"
    if is_eu_vat_number(party["tax_id"], party["country"]):
        return f"<KodUE>{country}</KodUE><NrVatUE>{text(number)}</NrVatUE>"
    return f"<KodKraju>{text(country)}</KodKraju><NrID>{text(number)}</NrID>"


def _address(party: Party, first_line: str) -> str:
    return (
        f"<KodKraju>{text(party.get('country', POLAND))}</KodKraju><AdresL1>{text(first_line)}</AdresL1>"
        f"<AdresL2>{text(party['postcode'] + ' ' + party['city'])}</AdresL2>"
    )


def postal_address(party: Party) -> str:
    """It has no field for an addressee, who goes before the street."""
    if not (postal := party.get("postal")):
        return ""
    addressee = "" if postal["name"] == party["name"] else f"{postal['name']}, "
    return f"<AdresKoresp>{_address(postal, addressee + postal['street'])}</AdresKoresp>"


def buyers_marks(document: Document) -> str:
    """They let the recipient see the invoice in KSeF."""
    role = document.recipient and document.recipient["role"]
    local, group = (YES if role == one else NO for one in (Role.LOCAL_GOVERNMENT, Role.VAT_GROUP))
    return f"<JST>{local}</JST><GV>{group}</GV>"


def third_party(document: Document) -> str:
    if not (party := document.recipient):
        return ""
    return f"<Podmiot3>{named(party)}{postal_address(party)}<Rola>{ROLES[party['role']]}</Rola></Podmiot3>"
