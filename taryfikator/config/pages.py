"""Back-office pages that gather several apps."""

from django.contrib.admin import AdminSite
from django.urls import URLPattern

from taryfikator.common.admin.pages import route
from taryfikator.config.demo import views as demo

PAGES = [demo.download_readings, demo.import_readings]


def gathered_pages(site: AdminSite) -> list[URLPattern]:
    return [route(site, view, view.__name__) for view in PAGES]
