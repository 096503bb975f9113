from django.urls import path, re_path

from taryfikator.tariffs.register import views

app_name = "register"
urlpatterns = [
    path("", views.index, name="index"),
    path("compare/", views.compare, name="compare"),
    path("calculator/", views.calculator, name="calculator"),
    path("versions/<slug:slug>/", views.version, name="version"),
    re_path(r"^versions/(?P<slug>[\w-]+)\.(?P<extension>pdf|xlsx|json)$", views.version_file, name="file"),
    re_path(
        r"^versions/(?P<slug>[\w-]+)/(?P<which>decision|extension)\.pdf$",
        views.decision_file,
        name="decision",
    ),
]
