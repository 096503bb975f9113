"""Search that ignores case and diacritics, and sorting by the Polish alphabet, alike on both databases."""

from typing import Any

from django.contrib.admin.utils import get_fields_from_path
from django.db import models
from django.db.models import Q, QuerySet

from taryfikator.common.text import fold, sort_key

MOST_WORDS = 8
MOST_LOOKED_UP = 500


class DerivedTextField(models.TextField):
    """Made from other fields whenever the row is saved."""

    def __init__(self, *args: Any, sources: tuple[str, ...], **kwargs: Any) -> None:
        self.sources = sources
        super().__init__(*args, **kwargs | {"editable": False, "default": ""})

    def deconstruct(self) -> Any:
        name, path, args, kwargs = super().deconstruct()
        return name, path, args, kwargs | {"sources": self.sources}

    def derive(self, text: str) -> str:
        raise NotImplementedError

    def pre_save(self, model_instance: models.Model, add: bool) -> str:
        text = self.derive(" ".join(str(getattr(model_instance, source)) for source in self.sources))
        setattr(model_instance, self.attname, text)
        return text


class SearchTextField(DerivedTextField):
    def derive(self, text: str) -> str:
        return fold(text)


class SortKeyField(DerivedTextField):
    def derive(self, text: str) -> str:
        return sort_key(text)


def _containing(model: type[models.Model], path: str, words: list[str]) -> Q:
    """Related rows are looked up first: given a join, the planner may read a long table in the list's order."""
    link, _, field = path.rpartition("__")
    if link:
        related: Any = get_fields_from_path(model, link)[-1].related_model
        found = related._base_manager.filter(_containing(related, field, words)).order_by()
        if len(ids := found.values_list("pk", flat=True)[: MOST_LOOKED_UP + 1]) <= MOST_LOOKED_UP:
            return Q(**{f"{link}__in": list(ids)})
    return Q(*(Q(**{f"{path}__contains": word}) for word in words))


def matching(rows: QuerySet[Any], paths: list[str], typed: str) -> QuerySet[Any]:
    """Rows with every typed word in one of the fields. A field that is no search text holds a number."""
    words = fold(typed).replace(",", " ").split()[:MOST_WORDS]
    if not words:
        return rows
    conditions = []
    for path in paths:
        if path.endswith("search_text"):
            conditions.append(_containing(rows.model, path, words))
        elif any(map(str.isdigit, typed)):
            conditions.append(Q(**{f"{path}__icontains": typed.strip()}))
    if len(conditions) < 2:
        return rows.filter(*conditions) if conditions else rows.none()
    # An OR across tables would join every row first. A union lets each part start from its small table.
    first, *others = (rows.model._base_manager.filter(one).order_by().values("pk") for one in conditions)
    return rows.filter(pk__in=first.union(*others, all=True))
