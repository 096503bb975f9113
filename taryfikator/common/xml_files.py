"""XML from outside. Namespaces are dropped, so that each version of a format reads alike."""

from typing import Any

from lxml import etree

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg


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
        raise at_line(error.lineno, msg("The XML is damaged: %(cause)s", cause=error.msg)) from None
    for element in root.iter():
        element.tag = str(element.tag).rpartition("}")[2]
    return root


def bad_element(parent: Any, name: str) -> Refusal:
    return at_line(parent.sourceline, msg("The element %(name)s is missing or wrong.", name=name))
