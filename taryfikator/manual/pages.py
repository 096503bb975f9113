"""Finds the manual's files, and turns its Markdown into HTML."""

import posixpath
import re
from collections import Counter
from functools import cache
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token

PACKAGED = Path(__file__).parent / "docs"
FOLDER = PACKAGED if PACKAGED.is_dir() else Path(__file__).parents[2] / "docs"
CONTENTS = "README.md"
ENGLISH, POLISH = "clerk/", "clerk/pl/"
MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")


class Page(NamedTuple):
    title: str
    html: str
    anchors: list[str]
    targets: list[str]


@cache
def files() -> dict[str, Path]:
    """An address is only ever looked up here, so it cannot lead out of the folder."""
    return {path.relative_to(FOLDER).as_posix(): path for path in FOLDER.rglob("*") if path.is_file()}


def language_of(name: str) -> str:
    return "pl" if name.startswith(POLISH) else "en"


def in_language(name: str, language: str | None) -> str:
    """The same page in that language. A reference page has only the one."""
    if name != CONTENTS and not name.startswith(ENGLISH):
        return name
    last = posixpath.basename(name)
    if language == "pl":
        return POLISH + last
    return CONTENTS if last == CONTENTS else ENGLISH + last


def file_linked(name: str, target: str) -> str:
    path = unquote(urlsplit(target).path)
    return posixpath.normpath(posixpath.join(posixpath.dirname(name), path)) if path else name


def read(name: str) -> Page:
    tokens = MARKDOWN.parse(files()[name].read_text(encoding="utf-8"))
    headings, anchors, targets = [], [], []
    seen: Counter[str] = Counter()
    for token, following in zip(tokens, [*tokens[1:], None], strict=True):
        if token.type == "heading_open" and following:
            headings.append("".join(part.content for part in following.children or ()))
            # As GitHub makes them, so that one link serves both.
            slug = re.sub(r"[^\w\- ]", "", headings[-1].lower()).replace(" ", "-")
            anchors.append(f"{slug}-{seen[slug]}" if seen[slug] else slug)
            seen[slug] += 1
            token.attrSet("id", anchors[-1])
        elif token.type == "th_open" and following and not following.content:
            token.tag = "td"
        elif token.type == "table_open":
            token.attrs.update({"class": "data", "tabindex": "0"})
        if style := token.attrs.pop("style", None):
            token.attrSet("class", str(style).removeprefix("text-align:"))
        targets += _settle_links(name, token.children or [])
    html = MARKDOWN.renderer.render(tokens, MARKDOWN.options, {})
    # What scrolls sideways must be within the keyboard's reach.
    html = re.sub(r"(<td></)th>", r"\1td>", html.replace("<pre>", '<pre tabindex="0">'))
    return Page(headings[0], html, anchors, targets)


def _settle_links(name: str, parts: list[Token]) -> list[str]:
    """Gives the relative targets. A link to source code, which is not served, becomes plain text."""
    targets = []
    for part in parts:
        target = str(part.attrs.get("href") or part.attrs.get("src") or "")
        if target and not urlsplit(target).scheme:
            targets.append(target)
            if file_linked(name, target) not in files():
                part.attrs.pop("href", None)
    return targets
