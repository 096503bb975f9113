from collections.abc import Iterator
from enum import Enum
from typing import Any, NamedTuple

from django.http import HttpRequest
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _


class Section(Enum):
    CUSTOMERS = _("Customers")
    METERING = _("Metering")
    BILLING = _("Billing")
    PAYMENTS = _("Payments")
    CASES = _("Cases")
    REPORTS = _("Reports")
    TARIFFS = _("Tariffs")
    SETTINGS = _("Settings")

    @property
    def title(self) -> str:
        return str(self.value)


class MenuLink(NamedTuple):
    section: Section
    position: int
    title: str
    url: str


class InMenu:
    """For a ModelAdmin. With no `menu`, the list is reached only from other pages."""

    menu: tuple[Section, int] | None = None

    def menu_links(self: Any, request: HttpRequest) -> Iterator[MenuLink]:
        if self.menu and self.has_view_or_change_permission(request):
            url = reverse(f"admin:{self.opts.app_label}_{self.opts.model_name}_changelist")
            yield MenuLink(self.menu[0], self.menu[1], capfirst(self.opts.verbose_name_plural), url)
