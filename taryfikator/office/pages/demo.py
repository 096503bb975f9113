from typing import Any

from django.contrib import admin
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.utils import timezone

from taryfikator.common.admin.pages import download, page
from taryfikator.customers.models import Reading
from taryfikator.demo import is_demo
from taryfikator.demo.readings import readings_file

FILENAME = "odczyty.csv"


def _file() -> bytes:
    if not is_demo():
        raise Http404
    return readings_file(timezone.localdate())


@page("demo/readings.csv", permission="customers.view_reading")
def download_readings(request: HttpRequest) -> HttpResponse:
    return download(_file(), FILENAME, "text/csv; charset=utf-8")


@page("demo/import/", permission="customers.add_reading", methods=["POST"])
def import_readings(request: Any) -> HttpResponse:
    """The ordinary import, as if the visitor had uploaded the file."""
    request.FILES["import_file"] = SimpleUploadedFile(FILENAME, _file())
    request.POST = QueryDict("format=0")
    readings: Any = admin.site.get_model_admin(Reading)
    return readings.import_action(request)
