"""Fetching RCE from PSE. Nothing is called unless `FETCH_RCE` is set."""

import logging
from collections.abc import Iterator
from datetime import date
from http.client import HTTPException
from typing import Any
from urllib.parse import quote, urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from django.conf import settings

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg, verbatim
from taryfikator.common.periods import DAY, Period, add_months
from taryfikator.common.text import decode
from taryfikator.tariffs.market.models import MarketSeries, PriceVersion
from taryfikator.tariffs.market.reading import pse_prices, read_json
from taryfikator.tariffs.market.stored import Days, as_series, stored_days
from taryfikator.tariffs.market.storing import series_coded, store_prices
from taryfikator.tariffs.rating.vocabulary import RCE

logger = logging.getLogger(__name__)

SECONDS_TO_ANSWER = 20
MOST_BYTES = 10**6
# A day has up to 100 prices.
MOST_PAGES = 10
DAYS_ASKED_AGAIN = 3


class _NoRedirects(HTTPRedirectHandler):
    def redirect_request(self, *args: Any) -> None:
        return None


def fetch_rce(*, today: date) -> PriceVersion | None:
    """Asks for each day since last month began that has a gap, and for the last few again. It stops at a failure."""
    if not settings.FETCH_RCE:
        return None
    series, period = series_coded(RCE), Period(add_months(today, -1).replace(day=1), today + DAY)
    stored, error = stored_days(RCE, period), None
    fetched: Days = {}
    # The newest first, so that one bad old day does not hold back the rest.
    for day in reversed(list(period.each_day())):
        if None in stored.get(day, (None,)) or (today - day).days < DAYS_ASKED_AGAIN:
            try:
                fetched |= pse_prices(list(_rows_of(day))).within(Period(day, day)).days
            except Refusal as refusal:
                error = msg("Fetching %(day)s from PSE failed: %(reason)s", day=day, reason=refusal.message)
                logger.warning("%s", error)
                break
    MarketSeries.objects.filter(pk=series.pk).update(fetch_error=error or "")
    return store_prices(
        series=series, prices=as_series(fetched), source=msg("fetched from PSE"), corrects=True
    )


def _rows_of(day: date) -> Iterator[Any]:
    url = f"{settings.RCE_URL}?$filter=" + quote(f"business_date eq '{day}'")
    for _page in range(MOST_PAGES):
        answer = read_json(decode(_get(url)))
        if not isinstance(answer, dict) or not isinstance(answer.get("value"), list):
            raise Refusal("invalid_input", msg("This is not PSE's list of prices: it has no “value”."))
        yield from answer["value"]
        if not answer.get("nextLink"):
            return
        url = str(answer["nextLink"]).replace(" ", "%20")
        home = urlsplit(settings.RCE_URL)
        if not url.startswith(f"{home.scheme}://{home.netloc}/"):
            raise Refusal("invalid_input", msg("The answer points to another server."))
    raise Refusal("invalid_input", msg("The answer is too long."))


def _get(url: str) -> bytes:
    try:
        request = Request(url, headers={"Accept": "application/json"})
        with build_opener(_NoRedirects).open(request, timeout=SECONDS_TO_ANSWER) as response:
            content = response.read(MOST_BYTES + 1)
    except (OSError, HTTPException, ValueError) as error:
        raise Refusal("unavailable", verbatim(str(error)[:200])) from None
    if len(content) > MOST_BYTES:
        raise Refusal("invalid_input", msg("The answer is too long."))
    return content
