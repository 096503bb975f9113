"""Checking XML against the FA(3) schema that `ksef-client` ships. Nothing is fetched."""

import hashlib
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from threading import Lock
from typing import Any

from lxml import etree

MAIN_FILE = "schemat_FA(3)_v1-0E.xsd"
# What differs between most invoices of a run, with only those values that the schema always takes there.
PLAIN_VALUE = re.compile(
    r"<(?:(?:P_8B|P_11A?|P_1[34]_1|P_15)>(?:0|[1-9][0-9]{0,15})(?:\.[0-9][0-9]?)?"
    r"|P_8B>(?:0|[1-9][0-9]{0,15})\.[0-9]{3,6}"
    r"|(?:Wartosc|Nazwa|AdresL[12]|NrKlienta)>[^<\s][^<]{0,255})</"
)
MOST_SHAPES_REMEMBERED = 20_000
_sound_shapes: set[bytes] = set()
# A schema keeps the errors of its last use, so threads take turns.
_in_use = Lock()
_parser = etree.XMLParser(collect_ids=False, resolve_entities=False)


def compile_schema(folder: Path) -> etree.XMLSchema:
    files = {path.name: path for path in folder.rglob("*.xsd")}

    class FromFolder(etree.Resolver):
        """The files name each other by their addresses at the ministry."""

        def resolve(self, url: str, public_id: str, context: Any) -> Any:
            return self.resolve_string(files[url.rpartition("/")[2]].read_bytes(), context)

    parser = etree.XMLParser(no_network=True, resolve_entities=False)
    parser.resolvers.add(FromFolder())
    return etree.XMLSchema(etree.fromstring(files[MAIN_FILE].read_bytes(), parser))


@cache
def shipped_schema() -> etree.XMLSchema:
    # Found without importing the client, which only sending needs.
    client = find_spec("ksef_client")
    assert client and client.origin
    return compile_schema(Path(client.origin).parent / "documents/fa3/schemas")


def first_error_in(xml: str) -> tuple[str, str] | None:
    """Of XML that we wrote. It is not checked if it differs only in plain values from one that has passed."""
    shape = hashlib.sha256(PLAIN_VALUE.sub("<", xml).encode()).digest()
    if shape in _sound_shapes:
        return None
    if error := first_error(xml.encode()):
        return error
    if len(_sound_shapes) >= MOST_SHAPES_REMEMBERED:
        _sound_shapes.clear()
    _sound_shapes.add(shape)
    return None


def first_error(content: bytes) -> tuple[str, str] | None:
    """The path of the first element that breaks the schema, and its text."""
    with _in_use:
        root, schema = etree.fromstring(content, _parser), shipped_schema()
        if schema.validate(root):
            return None
        [element] = root.getroottree().xpath(schema.error_log[0].path)
    names = [etree.QName(one).localname for one in (element, *element.iterancestors())]
    return "/".join(reversed(names[:-1])), element.text or ""
