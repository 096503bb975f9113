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


def limited(view: View) -> View:
    """Counts a public page among the calculations."""

    @wraps(view)
    def counted(request: HttpRequest, **arguments: Any) -> HttpResponse:
        throttle = Calculations()
        if throttle.allow_request(request, view):
            return view(request, **arguments)
        seconds = ceil(throttle.wait() or 1)
        context = {
            "title": _("Too many requests"),
            "text": _("Try again in %(seconds)s s.") % {"seconds": seconds},
        }
        response = render(request, "common/public_notice.html", context, status=429)
        response["Retry-After"] = seconds
        return response

    return counted
