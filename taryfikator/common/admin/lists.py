"""A list: its filter bar, its totals and its order."""

from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from django.contrib.admin.options import IS_POPUP_VAR, TO_FIELD_VAR
from django.contrib.admin.utils import NotRelationField, get_fields_from_path
from django.contrib.admin.views.main import (
    ALL_VAR,
    ORDER_VAR,
    SEARCH_VAR,
    ChangeList,
)
from django.core.exceptions import FieldDoesNotExist
from django.db import models
from django.db.models import QuerySet, Sum
from django.http import HttpRequest
from django.utils.translation import gettext

from taryfikator.common.admin.filters import SINCE, UNTIL, DateRange, DateRangeForm
from taryfikator.common.admin.paging import MOST_COUNTED
from taryfikator.common.natural_order import NaturalKey

MOST_ORDERED_NATURALLY = 10_000
NOT_FILTERS = (ALL_VAR, IS_POPUP_VAR, ORDER_VAR, TO_FIELD_VAR)


class Dropdown(NamedTuple):
    title: str
    choices: list[Any]
    chosen: object
    is_narrowing: bool
    form: DateRangeForm | None


def totals_of(model_admin: Any) -> dict[str, tuple[object, models.Aggregate]]:
    """Each one's label and sum, under a name for the query."""
    return {
        f"sum_{place}": (model_admin.opts.get_field(one).verbose_name, Sum(one))
        if isinstance(one, str)
        else one
        for place, one in enumerate(model_admin.list_totals)
    }


class OfficeList(ChangeList):
    model_admin: Any

    def get_queryset(self, request: HttpRequest, exclude_parameters: Any = None) -> QuerySet[Any]:
        rows = super().get_queryset(request, exclude_parameters)
        plain = list(rows.query.order_by)
        keyed = [self._by_stored_key(one) for one in plain]
        natural = [self._naturally(one) for one in keyed]
        if natural != keyed and rows.order_by().values("pk")[MOST_ORDERED_NATURALLY:].exists():
            natural = keyed
        return rows if natural == plain else rows.order_by(*natural, "pk")

    def get_results(self, request: HttpRequest) -> None:
        super().get_results(request)
        # A far page has put the true count in place of an estimate.
        self.result_count = self.paginator.count
        self.page_num = min(self.page_num, self.paginator.num_pages)
        if not self.result_count:
            # Finding nothing can take a whole table, and the count has just done that.
            self.result_list = self.queryset.none()

    def url_for_result(self, result: models.Model) -> str:
        return self.model_admin.url(self.model_admin.row_route, result.pk)

    def _field(self, ordering: Any) -> Any:
        try:
            return get_fields_from_path(self.model, ordering.lstrip("-"))[-1]
        except (AttributeError, FieldDoesNotExist, NotRelationField):
            return None

    def _by_stored_key(self, ordering: Any) -> Any:
        related = getattr(self._field(ordering), "related_model", None)
        is_keyed = hasattr(related, "sort_key") and not ordering.endswith("_id")
        return f"{ordering}__sort_key" if is_keyed else ordering

    def _naturally(self, ordering: Any) -> Any:
        field = self._field(ordering)
        if not isinstance(field, models.CharField) or field.choices:
            return ordering
        key = NaturalKey(ordering.lstrip("-"))
        return key.desc() if ordering.startswith("-") else key.asc()

    @cached_property
    def dropdowns(self) -> list[Dropdown]:
        return [
            self._dropdown(one, choices) for one in self.filter_specs if (choices := list(one.choices(self)))
        ]

    def _dropdown(self, spec: Any, choices: list[Any]) -> Dropdown:
        """It names its choice, unless that is all rows."""
        form = spec.form if isinstance(spec, DateRange) else None
        chosen = next((choice for choice in choices if choice["selected"]), None)
        is_narrowing = chosen is not choices[0]
        said = str(chosen["display"]) if chosen else str(spec) if form else ""
        is_all = not is_narrowing and (form or said == gettext("All"))
        return Dropdown(str(spec.title), choices, "" if is_all else said, is_narrowing, form)

    @property
    def kept_parameters(self) -> list[tuple[str, str]]:
        """What the bar's form must send again, as it has no field for them."""
        return [
            (name, value) for name, value in self.params.items() if name not in (SEARCH_VAR, SINCE, UNTIL)
        ]

    @property
    def is_narrowed(self) -> bool:
        return any(value for name, value in self.params.items() if name not in NOT_FILTERS)

    @property
    def is_too_long_to_sum(self) -> bool:
        return bool(self.model_admin.list_totals) and self.result_count > MOST_COUNTED

    @cached_property
    def totals(self) -> list[tuple[object, Decimal]]:
        """Of all the rows that the filters find, not of the page."""
        asked = totals_of(self.model_admin)
        if not asked or not self.result_count or self.is_too_long_to_sum:
            return []
        paginator: Any = self.paginator
        return [(label, paginator.sums[name] or Decimal("0.00")) for name, (label, _) in asked.items()]
