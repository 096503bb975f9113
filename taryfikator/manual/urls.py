from django.urls import path

from taryfikator.manual import views

app_name = "manual"
urlpatterns = [
    path("", views.contents, name="contents"),
    path("<path:name>", views.file, name="file"),
]
