"""The tariffs and statutory figures that ship with the product. Start with `stoen-2025.yaml`."""

from functools import cache, cached_property
from importlib.resources import files

from taryfikator.tariffs.files.tariff_file import TariffFile, read_figures, read_tariff
from taryfikator.tariffs.rating.quotes import unknown_tariff
from taryfikator.tariffs.rating.rates import Figure, RateTable
from taryfikator.tariffs.rating.tariff import Tariff

FIGURES_FILE = "statutory.yaml"


@cache
def bundled_tariffs() -> dict[str, TariffFile]:
    """By the version's slug."""
    paths = [
        path
        for path in files(__name__).iterdir()
        if path.name.endswith(".yaml") and path.name != FIGURES_FILE
    ]
    read = [read_tariff(path.read_bytes()) for path in sorted(paths, key=lambda path: path.name)]
    return {file.version.slug: file for file in read}


@cache
def bundled_figures() -> tuple[Figure, ...]:
    return read_figures((files(__name__) / FIGURES_FILE).read_bytes())


class FileCatalogue:
    """The bundled tariffs, and any other files given, with no database."""

    def __init__(self, *others: TariffFile) -> None:
        self.files = list((bundled_tariffs() | {file.version.slug: file for file in others}).values())

    @cached_property
    def figures(self) -> RateTable:
        return RateTable(bundled_figures())

    def tariff(self, slug: str) -> Tariff:
        versions = [file.version for file in self.files if slug in (file.version.slug, file.tariff.slug)]
        if not versions:
            raise unknown_tariff(slug, [file.version.slug for file in self.files])
        return Tariff(versions)
