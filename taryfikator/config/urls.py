from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView
from django.views.i18n import set_language

from taryfikator.config.health import healthz

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="admin:index"), name="root"),
    path("healthz", healthz, name="healthz"),
    path("language/", set_language, name="set_language"),
    path("tariffs/", include("taryfikator.tariffs.register.urls")),
    path("portal/", include("taryfikator.portal.urls")),
    path("manual/", include("taryfikator.manual.urls")),
    path("api/", include("taryfikator.config.api")),
    path("admin/", admin.site.urls),
]

handler500 = "taryfikator.common.api.errors.server_error"
