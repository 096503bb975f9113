"""The customer's page. Each module of `office.customer` offers sections, which show when they have something."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from django.http import HttpRequest

from taryfikator.common.features import modules_in
from taryfikator.customers.models import Customer
from taryfikator.office.panels import Panel


class Section(NamedTuple):
    """The page's full width. A `Panel`, as on the home page, is a card beside others and needs no template."""

    template: str
    context: Mapping[str, Any]


Maker = Callable[[HttpRequest, Customer], Section | Panel | None]
_makers: list[tuple[int, str, Maker]] = []


def section(*, position: int, permission: str) -> Callable[[Maker], Maker]:
    def register(make: Maker) -> Maker:
        _makers.append((position, permission, make))
        return make

    return register


def sections_for(request: HttpRequest, customer: Customer) -> list[Section | Panel]:
    modules_in("taryfikator.office.customer")
    allowed = [
        make
        for _, permission, make in sorted(_makers, key=lambda maker: maker[0])
        if request.user.has_perm(permission)
    ]
    return [made for make in allowed if (made := make(request, customer))]
