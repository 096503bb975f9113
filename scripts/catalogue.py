"""Compiles the Polish .po files, one per area of the code, into the one catalogue that Django reads."""

from pathlib import Path

import polib

POLISH = Path(__file__).resolve().parent.parent / "taryfikator" / "locale" / "pl"
METADATA = {
    "Language": "pl",
    "Content-Type": "text/plain; charset=UTF-8",
    "Plural-Forms": "nplurals=3; plural=(n==1 ? 0 : n%10>=2 && n%10<=4 && (n%100<12 || n%100>14) ? 1 : 2);",
}


def compile_catalogue() -> None:
    catalogue = polib.POFile()
    catalogue.metadata = METADATA
    for path in sorted(POLISH.glob("*.po")):
        catalogue.extend(polib.pofile(str(path)))
    target = POLISH / "LC_MESSAGES" / "django.mo"
    target.parent.mkdir(parents=True, exist_ok=True)
    catalogue.save_as_mofile(str(target))


if __name__ == "__main__":
    compile_catalogue()
