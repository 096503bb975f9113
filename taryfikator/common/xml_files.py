"""XML from outside. Namespaces are dropped, so that each version of a format reads alike."""

import codecs
import re
from collections.abc import Iterator
from typing import IO, Any

from lxml import etree

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.text import encoding_of, not_text

# Elements and attributes, counted by their signs before any is built.
MOST_NODES, MOST_NODES_IN_A_RECORD = 1_000_000, 100_000
DECLARATION = re.compile(r"^\s*<\?xml.*?\?>")


def _check_nodes(count: int, most: int) -> None:
    if count > most:
        text = msg("The XML has more than %(limit)s elements in one piece. Split the file.", limit=most)
        raise Refusal("invalid_input", text)


class _Counted:
    """Feeds the parser, and counts what it has been fed since a record was last let go."""

    def __init__(self, file: IO[bytes]) -> None:
        head = file.read(2000)
        encoding = encoding_of(head)
        is_wide = encoding.startswith(("utf-16", "utf-32"))
        file.seek(0 if is_wide else max(head.find(b"<"), 0))
        self._file, self._encoding, self._is_first, self.nodes = file, encoding, True, 0
        self._decoder = codecs.getincrementaldecoder(encoding)() if is_wide else None

    def read(self, size: int) -> bytes:
        block = self._file.read(size)
        if self._decoder:
            try:
                text = self._decoder.decode(block, final=not block)
            except UnicodeDecodeError:
                raise not_text(1, self._encoding) from None
            # A file saved again as UTF-16 keeps its old declaration.
            block = (DECLARATION.sub("", text) if self._is_first else text).encode()
        self._is_first = False
        self.nodes += block.count(b"<") - block.count(b"</") + block.count(b"=")
        _check_nodes(self.nodes, MOST_NODES_IN_A_RECORD)
        return block


def at_line(line: int | None, cause: Message) -> Refusal:
    return Refusal("invalid_input", msg("Line %(line)s: %(cause)s", line=line, cause=cause))


def parse_xml(text: str) -> Any:
    """The parser refuses more than 256 levels of nesting."""
    if "<!DOCTYPE" in text:
        raise at_line(1, msg("The file must not have a DOCTYPE."))
    _check_nodes(text.count("<") - text.count("</") + text.count("="), MOST_NODES)
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(text.lstrip().encode(), parser)
    except etree.XMLSyntaxError as error:
        raise _damaged(error) from None
    return _without_namespaces(root)


def stream_xml(file: IO[bytes], *names: str) -> Iterator[Any]:
    """The elements of these names, of which only one is in memory at a time."""
    source = _Counted(file)
    found = etree.iterparse(
        source,
        tag=[f"{{*}}{name}" for name in names],
        resolve_entities=False,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        for _, element in found:
            if element.getroottree().docinfo.doctype:
                raise at_line(1, msg("The file must not have a DOCTYPE."))
            yield _without_namespaces(element)
            element.clear()
            for one in (element, *element.iterancestors()):
                while one.getprevious() is not None:
                    del one.getparent()[0]
            source.nodes = 0
    except etree.XMLSyntaxError as error:
        raise _damaged(error) from None


def _damaged(error: etree.XMLSyntaxError) -> Refusal:
    return at_line(error.lineno, msg("The XML is damaged: %(cause)s", cause=error.msg))


def _without_namespaces(root: Any) -> Any:
    for element in root.iter(etree.Element):
        element.tag = element.tag.rpartition("}")[2]
    return root


def bad_element(parent: Any, name: str) -> Refusal:
    return at_line(parent.sourceline, msg("The element %(name)s is missing or wrong.", name=name))
