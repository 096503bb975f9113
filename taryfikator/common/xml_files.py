"""XML from outside. Namespaces are dropped, so that each version of a format reads alike."""

import io
import re
from collections.abc import Iterator
from typing import IO, Any

from lxml import etree

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.text import decode, encoding_of


def at_line(line: int | None, cause: Message) -> Refusal:
    return Refusal("invalid_input", msg("Line %(line)s: %(cause)s", line=line, cause=cause))


def parse_xml(text: str) -> Any:
    """The parser refuses more than 256 levels of nesting."""
    if "<!DOCTYPE" in text:
        raise at_line(1, msg("The file must not have a DOCTYPE."))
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
    head = file.read(2000)
    file.seek(0)
    encoding = encoding_of(head)
    # A file saved again as UTF-16 keeps its old declaration.
    if encoding.startswith(("utf-16", "utf-32")):
        file = io.BytesIO(re.sub(r"^\s*<\?xml.*?\?>", "", decode(head + file.read()[len(head) :])).encode())
    elif (start := head.find(b"<")) > 0:
        file.seek(start)
    found = etree.iterparse(
        file,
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
