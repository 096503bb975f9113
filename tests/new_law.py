"""Two made-up tariffs that meet the law of 2026, and made-up figures for 2027."""

from pathlib import Path

from taryfikator.tariffs.bundled import FileCatalogue, bundled_figures
from taryfikator.tariffs.figures.files import import_figures
from taryfikator.tariffs.files.tariff_file import read_figures, read_tariff
from taryfikator.tariffs.installing import install
from taryfikator.tariffs.rating.rates import RateTable
from tests.factories import make_contract, read

EXAMPLES = Path(__file__).parent / "tariffs" / "examples"
ESTATE, SHOP = (
    read_tariff((EXAMPLES / name).read_bytes()) for name in ("estate-2026.yaml", "shop-2025.yaml")
)
YEAR = "valid_from: 2027-01-01, valid_to: 2027-12-31, clause: zmyślone"
FIGURES_2027 = f"""format: 1
figures:
  - {{charge: renewables, value: 9.00, unit: MWh, {YEAR}}}
  - {{charge: capacity, when: {{basis: monthly}}, value: 20.00, unit: month, {YEAR}}}
  - {{charge: quality, zone: all_day, value: 0.0400, unit: kWh, {YEAR}}}
  - {{charge: quality, zone: peak, windows: [{{hours: 16-20, days: working}}], value: 0.1000, unit: kWh, {YEAR}}}
  - {{charge: quality, zone: rest, value: 0.0200, unit: kWh, {YEAR}}}
""".encode()


def catalogue(*files, figures=FIGURES_2027):
    made = FileCatalogue(ESTATE, SHOP, *files)
    made.figures = RateTable([*bundled_figures(), *(read_figures(figures) if figures else ())])
    return made


def install_tariffs(with_2027=False):
    install(ESTATE)
    install(SHOP)
    if with_2027:
        import_figures(FIGURES_2027)


def tenant(issuer, start, states, group="G11", **options):
    """`states` are the meter's by day."""
    contract = make_contract(issuer, group, start, distribution="estate", **options)
    for on, state in states.items():
        read(contract, on, all_day=state)
    return contract
