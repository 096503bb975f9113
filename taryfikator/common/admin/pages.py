"""Back-office pages beyond the admin's own. Each declares the permission and methods that it takes."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, NamedTuple, TypeVar

from django.contrib import messages
from django.contrib.admin import AdminSite
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils.http import content_disposition_header, url_has_allowed_host_and_scheme
from django.utils.translation import gettext_lazy as _

from taryfikator.common.errors import Refusal
from taryfikator.common.translation import show

View = TypeVar("View", bound=Callable[..., Any])
LEAVES_THE_OFFICE = _("What is sent cannot be called back. Send it?")


class Page(NamedTuple):
    path: str
    permission: str
    methods: Sequence[str]
    # What a button that posts to it asks first.
    confirm: Any = ""


def page(
    path: str, *, permission: str, methods: Sequence[str] = ("GET",), confirm: Any = ""
) -> Callable[[View], View]:
    """Marks a view. On a `BaseAdmin` method it becomes the route `<app>_<model>_<method>`."""

    def mark(view: View) -> View:
        view.declared_page = Page(path, permission, methods, confirm)  # type: ignore[attr-defined]
        return view

    return mark


def route(site: AdminSite, view: Any, name: str) -> URLPattern:
    declared: Page = view.declared_page

    @wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> HttpResponse:
        if not request.user.has_perm(declared.permission):
            raise PermissionDenied
        if request.method not in declared.methods:
            return HttpResponseNotAllowed(declared.methods)
        request.current_app = site.name
        try:
            return view(request, **arguments)
        except Refusal as refusal:
            messages.error(request, show(refusal.message))
            return back(request)

    return path(declared.path, site.admin_view(guarded), name=name)


def back(request: HttpRequest) -> HttpResponse:
    referrer = request.headers.get("Referer", "")
    if url_has_allowed_host_and_scheme(referrer, {request.get_host()}):
        return redirect(referrer)
    return redirect("admin:index")


def download(content: bytes, filename: str, content_type: str) -> HttpResponse:
    safe_name = "".join(letter if letter.isalnum() or letter in "-_." else "_" for letter in filename)
    headers = {"Content-Disposition": content_disposition_header(True, safe_name)}
    return HttpResponse(content, content_type=content_type, headers=headers)
