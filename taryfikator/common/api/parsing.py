from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework import exceptions, parsers, status

from taryfikator.common.json_requests import read_request
from taryfikator.common.text import decode

MOST_MEGABYTES = 1


class TooLarge(exceptions.APIException):
    status_code = status.HTTP_413_REQUEST_ENTITY_TOO_LARGE
    default_code = "too_large"


class ExactJSONParser(parsers.JSONParser):
    """Reads fractions as Decimals, and refuses a repeated field and a body that is too large."""

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        content = stream.read(MOST_MEGABYTES * 10**6 + 1)
        if len(content) > MOST_MEGABYTES * 10**6:
            raise TooLarge(_("A request may have at most %(limit)s MB.") % {"limit": MOST_MEGABYTES})
        return read_request(decode(content))
