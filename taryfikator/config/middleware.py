from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.middleware.locale import LocaleMiddleware
from django.utils.deprecation import MiddlewareMixin

from taryfikator.common.messages import msg
from taryfikator.common.translation import show

# Outer bounds. Each form has its own, lower limit, and says so in its own place.
MOST_OFFICE_MEGABYTES, MOST_PUBLIC_MEGABYTES = 250, 60
CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; font-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)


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
