"""The home page: each area of work offers a panel, if it has something to say to this user."""

from collections.abc import Callable

from django.http import HttpRequest

from taryfikator.config.home import billing, demo
from taryfikator.config.home.panel import Panel

# With the permission that each needs.
PANELS: list[tuple[str, Callable[[], Panel | None]]] = [
    ("customers.add_reading", demo.readings_panel),
    ("billing.view_billrun", billing.billing_panel),
]


def panels_for(request: HttpRequest) -> list[Panel]:
    allowed = (make() for permission, make in PANELS if request.user.has_perm(permission))
    return [panel for panel in allowed if panel]
