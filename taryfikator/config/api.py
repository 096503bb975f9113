"""The routes under /api/. Each app owns its views."""

from django.urls import include, path, re_path
from django.views.generic import TemplateView
from drf_spectacular.views import SpectacularJSONAPIView
from rest_framework.routers import SimpleRouter

from taryfikator.common.api.errors import no_such_route

router = SimpleRouter()

app_name = "api"
urlpatterns = [
    path("", TemplateView.as_view(template_name="common/api/browser.html"), name="browser"),
    path("v1/schema/", SpectacularJSONAPIView.as_view(), name="schema"),
    path("v1/", include(router.urls)),
    re_path("^v1/", no_such_route),
]
