"""What a customer's login may read."""

from collections import defaultdict
from collections.abc import Callable
from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import Q, QuerySet

from taryfikator.common.api.views import Resource, Rule
from taryfikator.common.periods import Period
from taryfikator.customers.logins.access import customers_of
from taryfikator.customers.models import Contract


class CustomersResource(Resource):
    """A customer's login is held to its own rows, and to reading, whatever permissions it was given."""

    # The path from a row to its customer.
    owner = "customer"

    @cached_property
    def held(self) -> list[int]:
        """The ids of the accounts that the caller holds. Staff hold none."""
        if getattr(self, "swagger_fake_view", False) or self.request.user.is_staff:
            return []
        return list(customers_of(self.request.user).values_list("pk", flat=True))

    def allows(self, rule: Rule) -> bool:
        return rule.customers if self.held else super().allows(rule)

    def own(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows.filter(**{f"{self.owner}__in": self.held})

    def get_queryset(self) -> QuerySet[Any]:
        rows = super().get_queryset()
        return self.own(rows) if self.held else rows

    @cached_property
    def tenures(self) -> list[tuple[int, Period]]:
        """The caller's points and days. On other days a point's data is someone else's."""
        contracts = Contract.objects.filter(customer__in=self.held).values_list("point", "start", "end")
        return [(point, Period(start, end or date(9998, 1, 1))) for point, start, end in contracts]

    def at_own_points(self, rows: QuerySet[Any], point: str, during: Callable[[Period], Q]) -> QuerySet[Any]:
        """Points are grouped by their days, which keeps the query small for a customer with hundreds."""
        points_by_days = defaultdict(list)
        for point_id, days in self.tenures:
            points_by_days[days].append(point_id)
        theirs = [Q(**{f"{point}__in": points}) & during(days) for days, points in points_by_days.items()]
        return rows.filter(Q(*theirs, _connector=Q.OR)) if theirs else rows.none()
