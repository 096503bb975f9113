"""A template's HTML, cut into strips, and each strip into its shape and what it says."""

import re
from collections.abc import Iterator, Sequence
from html import unescape
from typing import NamedTuple

BLOCK_TAGS = frozenset(("a", "div", "h1", "h2", "h3", "p", "table", "tbody", "td", "th", "thead", "tr"))
INLINE_TAGS = frozenset(("small", "strong"))
LINE_BREAK = "\n"
WHITE_SPACE = " \t\n\r"

_PAGE = re.compile(r'<html lang="([\w-]*)">.*?<title>(.*?)</title>.*?<body>(.*)</body>', re.DOTALL)
_TAG = re.compile(r"<svg\b.*?</svg>|<(/?)(\w+)[^>]*>", re.DOTALL)
_OUTER_TAG = re.compile(r"<(/?)(?:div|h\d|p|table)\b[^>]*>")
_TABLE = re.compile(r"(<table[^>]*>)\s*(<thead>.*?</thead>)\s*<tbody>(.*)</tbody>\s*</table>", re.DOTALL)
_ROW = re.compile(r"<tr\b.*?</tr>", re.DOTALL)
_TEXT = re.compile(r">[^<]+")
_SPACES = re.compile(f"[{WHITE_SPACE}]+")
_SHAPING_ATTRIBUTE = re.compile(r' (?:class|colspan|rowspan|viewBox)="[^"]*"')
_IDLE_ATTRIBUTE = re.compile(r' (?:aria-label|href|role|tabindex)="[^"]*"')
_LINK = re.compile(r' href="([^"]*)"')


class Unfit(Exception):
    """Only a full layout can print this. The message says why, and never quotes the document."""


class Block(NamedTuple):
    """A child of the body. A table with a head may run over pages, and so is also given in parts."""

    html: str
    opening: str = ""
    head: str = ""
    rows: Sequence[str] = ()


class Source(NamedTuple):
    language: str
    title: str
    blocks: list[Block]


class Strip(NamedTuple):
    """What is never divided between pages: a block, or a table's head or row with the table around it."""

    html: str
    before: str = ""
    after: str = ""
    is_row: bool = False


class Run(NamedTuple):
    """`tag` is the inline element that it lies in, if any."""

    tag: str
    text: str


Paragraph = tuple[Run, ...]


class Content(NamedTuple):
    """`frame` is the bare markup before, between and after the paragraphs."""

    frame: list[str]
    paragraphs: list[Paragraph]
    pictures: list[str]
    links: list[str]


def read_source(html: str) -> Source:
    if not (page := _PAGE.search(html)):
        raise Unfit("an unknown outline of the page")
    language, title, body = page.groups()
    return Source(language, _SPACES.sub(" ", unescape(title)).strip(" "), list(_blocks(body)))


def _blocks(body: str) -> Iterator[Block]:
    depth = start = 0
    for tag in _OUTER_TAG.finditer(body):
        if not depth:
            if body[start : tag.start()].strip(WHITE_SPACE):
                raise Unfit("content between blocks")
            start = tag.start()
        depth += -1 if tag[1] else 1
        if not depth:
            html, start = body[start : tag.end()], tag.end()
            table = _TABLE.fullmatch(html) if html.count("<table") == 1 else None
            yield Block(html, table[1], table[2], _ROW.findall(table[3])) if table else Block(html)
    if body[start:].strip(WHITE_SPACE):
        raise Unfit("content after the last block")


def table_strips(table: Block) -> tuple[Strip, list[Strip]]:
    """Its head and its rows. A row is laid out under an empty head, which sets the widths of the columns."""
    unseen = _TEXT.sub(">", table.head).replace("<thead>", '<thead style="visibility: hidden">')
    before = f"{table.opening}{unseen}<tbody>"
    rows = [Strip(row, before, "</tbody></table>", is_row=True) for row in table.rows]
    return Strip(table.head, table.opening, "</table>"), rows


def read_content(strip: Strip) -> Content:
    content = Content([strip.before], [], [], [])
    runs: list[Run] = []
    inline, position = "", 0
    for tag in _TAG.finditer(strip.html):
        if text := strip.html[position : tag.start()]:
            runs.append(Run(inline, _SPACES.sub(" ", unescape(text))))
        position = tag.end()
        markup, closes, name = tag[0], tag[1], tag[2]
        if name == "br":
            runs.append(Run("", LINE_BREAK))
        elif name in INLINE_TAGS and markup == (f"</{inline}>" if inline else f"<{name}>"):
            inline = "" if closes else name
        elif inline or (name and name not in BLOCK_TAGS):
            raise Unfit(f"the element {name or 'svg'} in this place")
        else:
            if any(run.text != " " for run in runs):
                content.paragraphs.append(tuple(runs))
                content.frame.append("")
            runs = []
            content.frame[-1] += _bare(markup, name, content)
    content.frame[-1] += strip.after
    return content


def _bare(markup: str, name: str | None, content: Content) -> str:
    """The tag with only what bears on its layout. A picture or an address is moved to the content."""
    if name is None:
        content.pictures.append(markup)
        return f"<svg{''.join(_SHAPING_ATTRIBUTE.findall(markup[: markup.index('>')]))}></svg>"
    if " " not in markup:
        return markup
    if link := _LINK.search(markup):
        content.links.append(unescape(link[1]))
    bare = _IDLE_ATTRIBUTE.sub("", markup)
    if _SHAPING_ATTRIBUTE.sub("", bare) != f"<{name}>":
        raise Unfit(f"an attribute of the element {name}")
    return bare
