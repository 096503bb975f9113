from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.template.response import TemplateResponse
from django.urls import URLPattern, URLResolver, path
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.menu import MenuLink, MenuPart, arrange
from taryfikator.office.panels import panels_for


class BackOffice(admin.AdminSite):
    site_header = site_title = "Taryfikator"
    index_title = _("Today's work")
    index_template = "office/home.html"
    site_url = None
    empty_value_display = "–"

    def get_urls(self) -> list[URLResolver | URLPattern]:
        # The site is made before the models are loaded.
        from taryfikator.access.second_factor import second_factor
        from taryfikator.office.pages import gathered_pages

        own = path("code/", self.admin_view(second_factor), name="second_factor")
        return [own, *gathered_pages(self), *super().get_urls()]

    def each_context(self, request: HttpRequest) -> dict[str, Any]:
        return super().each_context(request) | {"menu": self.menu(request)}

    def menu(self, request: HttpRequest) -> list[MenuPart]:
        """By the kind of work, not by the app that owns the model."""
        links: list[MenuLink] = []
        for model_admin in self._registry.values():
            if hasattr(model_admin, "menu_links"):
                links += model_admin.menu_links(request)
        return arrange(links, request.path)

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        """Django would work its own menu out for every page, and none shows it."""
        return []

    def app_index(self, request: HttpRequest, app_label: str, extra_context: Any = None) -> Any:
        """The menu goes by the kind of work, so an app has no page of its own."""
        return self.index(request)

    def index(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> TemplateResponse:
        return super().index(request, {"panels": panels_for(request), **(extra_context or {})})
