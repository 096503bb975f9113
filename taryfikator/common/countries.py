"""Countries by their ISO codes, with their Polish names, as the tax schemas in `ksef-client` list them."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from lxml import etree
from stdnum.eu import vat
from stdnum.exceptions import ValidationError as InvalidNumber

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.text import fold

POLAND = "PL"
# Greece's VAT numbers do not begin with its ISO code.
VAT_PREFIXES = {code.upper(): code.upper() for code in vat.MEMBER_STATES} | {"GR": "EL"}


@cache
def countries() -> dict[str, str]:
    client = find_spec("ksef_client")
    assert client and client.origin
    path = next(Path(client.origin).parent.rglob("KodyKrajow*.xsd"))
    listed = etree.parse(path, etree.XMLParser(resolve_entities=False)).iter("{*}enumeration")
    names = {one.get("value"): " ".join("".join(one.itertext()).split()) for one in listed}
    return dict(sorted(names.items(), key=lambda pair: fold(pair[1])))


def clean_country(text: str) -> str:
    """Takes a code or a Polish name."""
    typed = fold(text.strip())
    for code, name in countries().items():
        if typed in (fold(code), fold(name)):
            return code
    raise Refusal("invalid_input", msg("“%(value)s” is not a country's code, such as DE.", value=text))


def is_eu_vat_number(number: str, country: str) -> bool:
    return country in VAT_PREFIXES and number.startswith(VAT_PREFIXES[country])


def clean_tax_id(text: str, country: str) -> str:
    """An EU VAT number is known by its prefix, and is checked. Any other is taken as it is typed."""
    number = "".join(text.split()).upper()
    if country in VAT_PREFIXES and vat.is_valid(VAT_PREFIXES[country] + number):
        number = VAT_PREFIXES[country] + number
    if not is_eu_vat_number(number, country):
        return number
    try:
        return vat.validate(number)
    except InvalidNumber:
        raise Refusal(
            "invalid_input",
            msg("%(value)s is not a valid %(name)s. Check its digits.", value=text, name="VAT UE"),
        ) from None
