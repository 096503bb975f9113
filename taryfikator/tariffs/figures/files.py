"""A year's figures as a file, so that one person can enter them for many installations."""

import yaml

from taryfikator.tariffs.figures.adding import add_figures
from taryfikator.tariffs.figures.needs import year_of
from taryfikator.tariffs.files.tariff_file import read_figures
from taryfikator.tariffs.rating.rates import RateTable
from taryfikator.tariffs.rating.vocabulary import LAWS


def figures_yaml(figures: RateTable, year: int) -> bytes:
    """Those that hold on some day of the year. Examples stay behind, and the law comes with each release."""
    days = year_of(year)
    rows = [
        figure.model_dump(mode="json", exclude_defaults=True)
        for figure in figures.rates
        if (figure.valid_from or days.end) <= days.end
        and (figure.valid_to or days.start) >= days.start
        and not (figure.example or figure.value is None or figure.charge in LAWS)
    ]
    data = {"format": "1", "figures": rows}
    return yaml.safe_dump(
        data, allow_unicode=True, sort_keys=False, default_flow_style=None, width=200
    ).encode()


def import_figures(content: bytes) -> int:
    return add_figures(read_figures(content))
