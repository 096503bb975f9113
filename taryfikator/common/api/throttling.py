"""Limits on how often one address may call. `RATE_LIMITS` in the settings has one for each scope."""

from collections.abc import Callable
from functools import wraps
from math import ceil
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from rest_framework.throttling import SimpleRateThrottle

View = Callable[..., HttpResponse]


class PerAddress(SimpleRateThrottle):
    scope = "api"

    def get_rate(self) -> str:
        return settings.RATE_LIMITS[self.scope]

    def get_cache_key(self, request: Any, view: Any) -> str:
        return f"rate:{self.scope}:{self.get_ident(request)}"


class Calculations(PerAddress):
    """For whatever rates a bill or renders a file for a visitor."""

    scope = "calculations"


class PortalForms(PerAddress):
    """A customer's are counted by login, so that neighbours behind one address do not share a limit."""

    scope = "portal_forms"

    def get_cache_key(self, request: Any, view: Any) -> str:
        if request.user.is_authenticated:
            return f"rate:{self.scope}:login:{request.user.pk}"
        return super().get_cache_key(request, view)


def too_many(request: HttpRequest, throttle: PerAddress) -> HttpResponse | None:
    """Counts the request. Over the limit, gives the page that says so."""
    if throttle.allow_request(request, None):
        return None
    seconds = ceil(throttle.wait() or 1)
    context = {
        "title": _("Too many requests"),
        "text": _("Try again in %(seconds)s s.") % {"seconds": seconds},
    }
    response = render(request, "common/public_notice.html", context, status=429)
    response["Retry-After"] = seconds
    return response


def limited(view: View) -> View:
    """Counts a public page among the calculations."""

    @wraps(view)
    def counted(request: HttpRequest, **arguments: Any) -> HttpResponse:
        return too_many(request, Calculations()) or view(request, **arguments)

    return counted
