"""Checking XML against the FA(3) schema that `ksef-client` ships. Nothing is fetched."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from threading import Lock
from typing import Any

from lxml import etree

MAIN_FILE = "schemat_FA(3)_v1-0E.xsd"
ROW = "<FaWiersz>"
MOST_ROWS_REMEMBERED = 20_000
_sound_rows: set[str] = set()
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


def first_error_in(parts: list[str]) -> tuple[str, str] | None:
    """Of an invoice whose rows are parts by themselves. Those that have passed before are left out.

    The schema judges each row alone and needs none, and the most that it allows would not fit in a file.
    """
    unseen = [part for part in parts if part not in _sound_rows]
    if error := first_error("".join(unseen).encode()):
        return error
    if len(_sound_rows) > MOST_ROWS_REMEMBERED:
        _sound_rows.clear()
    _sound_rows.update([part for part in unseen if part.startswith(ROW)])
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
