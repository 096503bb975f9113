"""Pages that gather several apps. Each function marked `@page` is a route under its own name.

Start with `customer`.
"""

from django.contrib.admin import AdminSite
from django.urls import URLPattern

from taryfikator.common.admin.pages import route
from taryfikator.common.features import modules_in


def gathered_pages(site: AdminSite) -> list[URLPattern]:
    return [
        route(site, view, name)
        for module in modules_in(__name__)
        for name, view in vars(module).items()
        if callable(view) and hasattr(view, "declared_page") and view.__module__ == module.__name__
    ]
