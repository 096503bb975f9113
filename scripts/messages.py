"""Brings the Polish .po files in step with the source, and lists what is left to translate.

A message lives in the file of the lowest area that uses it, such as `billing.runs.po`.
"""

import ast
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import polib
from django.utils.translation.template import templatize

from scripts.catalogue import METADATA, POLISH, compile_catalogue

PACKAGE = POLISH.parent.parent
APPS_FROM_BELOW = [
    "common", "tariffs", "customers", "billing", "complaints", "access", "personal_data", "backups", "demo",
    "portal", "office", "config",
]  # fmt: skip
SINGULAR = {"_", "gettext", "gettext_lazy", "gettext_noop", "msg", "param"}
PLURAL = {"ngettext", "ngettext_lazy"}
WITH_CONTEXT = {"pgettext", "pgettext_lazy"}
LITERAL = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
TEMPLATE_CALL = re.compile(rf"\b(?:_|[np]?gettext)\((?:{LITERAL})(?:, {LITERAL})?")


class Source(NamedTuple):
    text: str
    plural: str = ""
    context: str = ""


def messages_in_code(code: str) -> Iterator[Source]:
    for node in ast.walk(ast.parse(code)):
        if not (isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.args):
            continue
        if not (isinstance(node.args[0], ast.Constant) and isinstance(node.args[0].value, str)):
            continue
        texts = [str(arg.value) for arg in node.args[:2] if isinstance(arg, ast.Constant)]
        if node.func.id in SINGULAR:
            yield Source(texts[0])
        elif node.func.id in PLURAL:
            yield Source(texts[0], plural=texts[1])
        elif node.func.id in WITH_CONTEXT:
            yield Source(texts[1], context=texts[0])


def messages_in_file(path: Path) -> Iterator[Source]:
    text = path.read_text(encoding="utf-8")
    if path.suffix != ".py":
        text = "\n".join(f"{call})" for call in TEMPLATE_CALL.findall(templatize(text)))
    return messages_in_code(text)


def area_of(path: Path) -> str:
    folders = [part for part in path.relative_to(PACKAGE).parts[:-1] if part != "templates"]
    return ".".join(folders[:2]) if folders and folders[0] in APPS_FROM_BELOW else "config"


def messages_by_area() -> dict[str, list[Source]]:
    paths = [
        path
        for path in PACKAGE.rglob("*")
        if path.suffix in {".py", ".html", ".txt"} and "migrations" not in path.parts
    ]
    paths.sort(key=lambda path: (APPS_FROM_BELOW.index(area_of(path).split(".")[0]), area_of(path)))
    areas: dict[Source, str] = {}
    for path in paths:
        for source in messages_in_file(path):
            areas.setdefault(source, area_of(path))
    by_area = defaultdict(list)
    for source, area in sorted(areas.items()):
        by_area[area].append(source)
    return by_area


def translations() -> dict[Source, polib.POEntry]:
    return {
        Source(entry.msgid, entry.msgid_plural, entry.msgctxt or ""): entry
        for path in sorted(POLISH.glob("*.po"))
        for entry in polib.pofile(str(path))
        if entry.translated()
    }


def _blank_entry(source: Source) -> polib.POEntry:
    forms = dict.fromkeys(range(3), "") if source.plural else {}
    return polib.POEntry(
        msgid=source.text, msgid_plural=source.plural, msgstr_plural=forms, msgctxt=source.context or None
    )


def update() -> int:
    known, by_area, untranslated = translations(), messages_by_area(), 0
    POLISH.mkdir(parents=True, exist_ok=True)
    for path in POLISH.glob("*.po"):
        if path.stem not in by_area:
            path.unlink()
    for area, sources in by_area.items():
        file = polib.POFile(wrapwidth=0)
        file.metadata = METADATA
        file.extend(known.get(source) or _blank_entry(source) for source in sources)
        file.save(str(POLISH / f"{area}.po"))
        for entry in file.untranslated_entries():
            untranslated += 1
            print(f"{area}.po: {entry.msgid}")
    compile_catalogue()
    return untranslated


if __name__ == "__main__":
    sys.exit(bool(update()))
