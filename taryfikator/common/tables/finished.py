"""What higher rooms have to say about an import that has just been stored."""

from collections.abc import Callable

from django.db import models
from django.http import HttpRequest
from django.utils.safestring import SafeString

from taryfikator.common.acts.models import Act
from taryfikator.common.tables.sheets import Sheet

Section = Callable[[HttpRequest, Act], SafeString | None]
_sections: list[tuple[type[Sheet], Section]] = []


def after_import(sheet: type[Sheet]) -> Callable[[Section], Section]:
    """Marks a function that renders a section of the finished import's page. Put it in an `admin` module."""

    def register(section: Section) -> Section:
        _sections.append((sheet, section))
        return section

    return register


def sections_for(sheet: type[Sheet]) -> list[Section]:
    return [section for about, section in _sections if issubclass(sheet, about)]


def ids_saved_by(act: Act, model: type[models.Model]) -> set[int]:
    """The rows of that model which the import added or changed."""
    prefix = f"{model._meta.label_lower}:"
    parts = act.parts.filter(undone=False).values_list("keys", flat=True).iterator()
    return {int(key.removeprefix(prefix)) for keys in parts for key in keys.split() if key.startswith(prefix)}
