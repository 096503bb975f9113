from collections.abc import Iterator
from enum import Enum
from typing import Any, NamedTuple

from django.http import HttpRequest
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

# Links from this position on are seldom used, and folded away.
SELDOM = 40
SHORT_MENU = 12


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


class MenuPart(NamedTuple):
    section: Section
    shown: list[MenuLink]
    folded: list[MenuLink]
    current: MenuLink | None


def arrange(links: list[MenuLink], path: str) -> list[MenuPart]:
    """Daily work stays in sight. A short menu, such as a regulator's, is not folded at all."""
    links = sorted(links, key=lambda link: link.position)
    leading_here = [link for link in links if path.startswith(link.url.partition("?")[0])]
    current = max(leading_here, key=lambda link: len(link.url), default=None)
    parts = []
    for section in Section:
        own = [link for link in links if link.section is section]
        is_daily = section not in (Section.REPORTS, Section.TARIFFS, Section.SETTINGS)
        shown = [link for link in own if len(links) <= SHORT_MENU or (is_daily and link.position < SELDOM)]
        if own:
            parts.append(MenuPart(section, shown, own[len(shown) :], current))
    return parts


class InMenu:
    """For a ModelAdmin. With no `menu`, the list is reached only from other pages."""

    menu: tuple[Section, int] | None = None

    def menu_links(self: Any, request: HttpRequest) -> Iterator[MenuLink]:
        if self.menu and self.has_view_or_change_permission(request):
            url = reverse(f"admin:{self.opts.app_label}_{self.opts.model_name}_changelist")
            yield MenuLink(self.menu[0], self.menu[1], capfirst(self.opts.verbose_name_plural), url)
