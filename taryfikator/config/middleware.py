from django.http import HttpRequest
from django.middleware.locale import LocaleMiddleware


class ChosenLanguageMiddleware(LocaleMiddleware):
    """Polish until the user picks English: many Polish desks have a browser set to English."""

    def process_request(self, request: HttpRequest) -> None:
        if not request.path_info.startswith("/api/v1/"):
            request.META.pop("HTTP_ACCEPT_LANGUAGE", None)
        super().process_request(request)
