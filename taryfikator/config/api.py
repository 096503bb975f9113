"""The routes under /api/. Each app owns its views."""

from django.urls import include, path, re_path
from django.views.generic import TemplateView
from drf_spectacular.views import SpectacularJSONAPIView
from rest_framework.routers import SimpleRouter

from taryfikator.common.api.errors import no_such_route
from taryfikator.tariffs.register.api import TariffVersions
from taryfikator.tariffs.register.quotes_api import Quotes

router = SimpleRouter()
router.register("tariffs", TariffVersions, basename="tariff")

app_name = "api"
urlpatterns = [
    path("", TemplateView.as_view(template_name="common/api/browser.html"), name="browser"),
    path("v1/schema/", SpectacularJSONAPIView.as_view(), name="schema"),
    path("v1/quotes/", Quotes.as_view(), name="quotes"),
    path("v1/", include(router.urls)),
    re_path("^v1/", no_such_route),
]
