from functools import cache
from importlib.resources import files
from typing import Any

from taryfikator.tariffs.files.yaml_reader import read_yaml
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.tariff import Version


@cache
def pattern_file(name: str) -> dict[str, Any]:
    return read_yaml((files(__package__) / f"{name}.yaml").read_bytes())


@cache
def library() -> Version:
    """The usual groups and their calendars, as a version with no rules or rates."""
    return parse(Version, {"slug": "library", "name": "", "scope": "both", **pattern_file("library")})
