from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.middleware.locale import LocaleMiddleware
from django.template.loader import render_to_string
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from taryfikator.common.api.errors import error_body
from taryfikator.common.jobs.turns import going_first
from taryfikator.common.messages import msg
from taryfikator.common.translation import show

# Outer bounds. Each form has its own, lower limit, and says so in its own place.
MOST_OFFICE_MEGABYTES, MOST_PUBLIC_MEGABYTES = 250, 60
CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; font-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)


class PeopleFirstMiddleware:
    """On SQLite, jobs wait while a request saves. If it waits in vain all the same, it is told so."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        with going_first() as person:
            response = self.get_response(request)
        if not (person.waited_in_vain and response.status_code == 500):
            return response
        headers = {"Retry-After": "60", "Content-Security-Policy": CONTENT_SECURITY_POLICY}
        if request.path_info.startswith("/api/v1/"):
            body = error_body("busy", _("The database is busy with other work"))
            return JsonResponse(body, status=503, headers=headers)
        return HttpResponse(render_to_string("503.html"), status=503, headers=headers)


class ChosenLanguageMiddleware(LocaleMiddleware):
    """Polish until the user picks English: many Polish desks have a browser set to English."""

    def process_request(self, request: HttpRequest) -> None:
        if not request.path_info.startswith("/api/v1/"):
            request.META.pop("HTTP_ACCEPT_LANGUAGE", None)
        super().process_request(request)


class LimitsMiddleware(MiddlewareMixin):
    """Refuses a request that is too large before reading it, and tells browsers to run only our own files."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        length = request.META.get("CONTENT_LENGTH") or ""
        is_office = (
            request.path_info.startswith("/admin/") and settings.SESSION_COOKIE_NAME in request.COOKIES
        )
        most = MOST_OFFICE_MEGABYTES if is_office else MOST_PUBLIC_MEGABYTES
        if (
            str(length).isdecimal()
            and int(length) > most * 2**20
            and not request.path_info.startswith("/api/")
        ):
            text = show(msg("A file may have up to %(most)s MB.", most=most))
            return HttpResponse(text, status=413, content_type="text/plain; charset=utf-8")
        return None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        response.headers.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY)
        return response
