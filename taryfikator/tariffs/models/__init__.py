"""This app's records. Start with `versions`."""

from taryfikator.common.features import load_features
from taryfikator.tariffs.models.companies import Company, FuelMix
from taryfikator.tariffs.models.contents import Group, PriceSet, Rule, Season, ZoneCalendar, ZoneWindow
from taryfikator.tariffs.models.rates import Rate, StatutoryFigure
from taryfikator.tariffs.models.versions import Decision, Publication, Tariff, TariffVersion

__all__ = [
    "Company",
    "Decision",
    "FuelMix",
    "Group",
    "PriceSet",
    "Publication",
    "Rate",
    "Rule",
    "Season",
    "StatutoryFigure",
    "Tariff",
    "TariffVersion",
    "ZoneCalendar",
    "ZoneWindow",
]

load_features("taryfikator.tariffs", "models")
