"""What deleting would take away, or what stands in its way, as a count of each kind of row."""

from collections import Counter
from collections.abc import Iterable

from django.contrib.admin.utils import NestedObjects
from django.db import DEFAULT_DB_ALIAS, models
from django.utils.functional import Promise
from django.utils.text import capfirst
from django.utils.translation import gettext as _


def plural_name(model: type[models.Model]) -> str:
    """Empty for a table that has only the English name that Django makes up."""
    is_named = isinstance(model._meta.original_attrs.get("verbose_name_plural"), Promise)
    return capfirst(str(model._meta.verbose_name_plural)) if is_named and not model._meta.auto_created else ""


def consequences(rows: Iterable[models.Model]) -> tuple[list[str], list[str]]:
    """What goes, and what protects it."""
    chosen = list(rows)
    collector = NestedObjects(using=DEFAULT_DB_ALIAS)
    collector.collect(chosen)
    going = {row for found in collector.model_objs.values() for row in found} - set(chosen)
    return [*map(str, chosen), *_counted(going)], _counted(collector.protected)


def _counted(rows: Iterable[models.Model]) -> list[str]:
    counts = Counter(plural_name(type(row)) for row in rows)
    unnamed = counts.pop("", 0)
    named = [f"{name}: {count}" for name, count in sorted(counts.items())]
    return named + [_("Billing history and other related records: %(count)s") % {"count": unnamed}] * bool(
        unnamed
    )
