import json
import re
from datetime import date
from decimal import Decimal
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from urllib.parse import unquote

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError, transaction

from taryfikator.common.periods import Period
from taryfikator.tariffs.market.fetching import fetch_rce
from taryfikator.tariffs.market.models import MarketSeries, PriceVersion, StoredPrices
from taryfikator.tariffs.market.reading import read_prices
from taryfikator.tariffs.market.stored import MarketPrices, as_days, stored_days
from tests.tariffs.test_price_files import AUTUMN, PLAIN, PSE_HEADINGS, counting, pse_answer, pse_csv

pytestmark = pytest.mark.django_db
LIST = "/admin/tariffs/marketseries/"
AUGUST = date(2025, 8, 1)


def upload(clerk, series, *lines, **more):
    file = SimpleUploadedFile("ceny.csv", "\n".join(lines).encode())
    return clerk.post(LIST + "upload/", {"series": series, "file": file, **more}, follow=True).text


def monthly(clerk, july, august="200", **more):
    return upload(clerk, "rcem", "Miesiąc;RCEm", f"2025-07;{july}", f"2025-08;{august}", **more)


def undo(clerk, number):
    return clerk.post(f"{LIST}{PriceVersion.objects.get(number=number).pk}/undo/", follow=True).text


def test_a_correction_is_confirmed_and_becomes_a_version(clerk):
    assert "New prices: 2, corrected: 0" in monthly(clerk, "100")
    assert "already stored" in monthly(clerk, "100,00")
    assert "07.2025: 100 → 110.5" in monthly(clerk, "110,5")
    assert PriceVersion.objects.count() == 1

    assert "corrected: 1" in monthly(clerk, "110,5", august="", corrects="on")
    assert stored_days("rcem") == {PLAIN: (Decimal("110.5"),), AUGUST: (200,)}
    assert PriceVersion.objects.get(number=2).corrected_days == [["2025-07-01", "2025-07-31"]]


def test_versions_are_undone_latest_first_and_never_altered(clerk):
    monthly(clerk, "100")
    monthly(clerk, "110", corrects="on")

    assert "Undo that one first" in undo(clerk, 1)
    undo(clerk, 2)
    assert stored_days("rcem") == {PLAIN: (100,), AUGUST: (200,)}
    assert "Undo that one first" in undo(clerk, 2)
    assert "no prices yet" in undo(clerk, 1)
    with pytest.raises(IntegrityError), transaction.atomic():
        StoredPrices.objects.update(prices="1")


def test_a_file_of_the_wrong_step_is_refused(clerk):
    assert "takes one price for each month" in upload(clerk, "rcem", PSE_HEADINGS, *pse_csv(PLAIN))
    assert "takes prices by the hour" in upload(clerk, "rce", "Miesiąc;RCEm", "2025-07;1")
    assert not StoredPrices.objects.exists()


def test_the_chart_shows_a_gap_until_a_clerk_fills_it(clerk):
    rows = pse_csv(PLAIN)
    page = upload(clerk, "rce", PSE_HEADINGS, *rows[:52], *rows[54:])
    assert "01.07.2025 13:00 – 01.07.2025 13:30" in page
    assert page.count('class="gap"') == 2  # And the rest of the month.

    form = {"day": "2025-07-01", "start": "13:00", "end": "13:30", "price": "-5"}
    page = clerk.post(f"{LIST}{MarketSeries.objects.get().pk}/enter/", form, follow=True).text

    assert page.count('class="gap"') == 1
    assert stored_days("rce")[PLAIN][51:55] == (51, -5, -5, 54)


def test_days_to_come_are_no_gap(clerk, set_today):
    set_today(PLAIN)

    assert 'class="gap"' not in upload(clerk, "rce", PSE_HEADINGS, *pse_csv(PLAIN))


def test_rcem_is_entered_by_hand_before_its_series_exists(clerk):
    clerk.post(LIST + "rcem/", {"month": "07.2025", "price": "284.83"})

    assert stored_days("rcem") == {PLAIN: (Decimal("284.83"),)}
    assert "2025" in clerk.get(LIST).text


@pytest.mark.parametrize(
    ("code", "lines"), [("rce", [PSE_HEADINGS, *pse_csv(AUTUMN)]), ("rcem", ["Miesiąc;RCEm", "2025-07;1,5"])]
)
def test_an_export_reads_back(clerk, code, lines):
    upload(clerk, code, *lines)
    exported = clerk.get(f"{LIST}{MarketSeries.objects.get().pk}/prices/").content

    assert as_days(read_prices(exported)) == stored_days(code) != {}


def test_many_bills_share_one_query(clerk, django_assert_num_queries):
    monthly(clerk, "100")
    market = MarketPrices()

    with django_assert_num_queries(1):
        assert market.of("rcem", Period(date(2025, 7, 15), AUGUST)).months == {PLAIN: 100, AUGUST: 200}
        assert market.of("rcem", Period(AUGUST, AUGUST)).months == {AUGUST: 200}


class StandIn(BaseHTTPRequestHandler):
    """PSE's API, with a day in two pages."""

    def do_GET(self):
        server, day = self.server, date.fromisoformat(re.search(r"\d{4}-\d\d-\d\d", unquote(self.path))[0])
        server.asked.append(day)
        rows = pse_answer(day, server.price) if day <= server.published_until else []
        answer = {"value": rows[50:]}
        if "after" not in self.path:
            answer = {
                "value": rows[:50],
                "nextLink": f"{server.next_at}{self.path}&$after=50" if rows else None,
            }
        self.send_response(500 if day in server.failing else 200)
        self.end_headers()
        self.wfile.write(json.dumps(answer).encode())

    def log_message(self, *args):
        pass


@pytest.fixture
def serve(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    servers = []

    def start():
        server = HTTPServer(("127.0.0.1", 0), StandIn)
        server.url = server.next_at = f"http://127.0.0.1:{server.server_port}"
        server.asked, server.failing, server.price, server.published_until = [], (), int, AUGUST
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        servers.append(server)
        return server

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def pse(serve, settings):
    server = serve()
    settings.RCE_URL = server.url + "/api/rce-pln"
    return server


def test_nothing_is_fetched_unless_it_is_switched_on(pse):
    assert fetch_rce(today=AUGUST) is None
    assert pse.asked == []


def test_the_job_fills_gaps_and_notices_a_recent_correction(pse, settings):
    settings.FETCH_RCE = True
    assert fetch_rce(today=AUGUST).added == 32 * 96
    assert stored_days("rce")[PLAIN] == counting(PLAIN)
    assert fetch_rce(today=AUGUST) is None

    pse.asked, pse.price = [], lambda place: place or 7
    assert fetch_rce(today=AUGUST).corrected == 3
    assert min(pse.asked) == date(2025, 7, 30)


def test_a_failure_keeps_what_came_and_is_shown(pse, settings, clerk):
    settings.FETCH_RCE, pse.failing = True, [date(2025, 7, 30)]
    page = f"{LIST}{fetch_rce(today=AUGUST).series_id}/change/"

    assert list(stored_days("rce")) == [date(2025, 7, 31), AUGUST]
    assert "Fetching 2025-07-30 from PSE failed" in clerk.get(page).text
    pse.failing = ()
    fetch_rce(today=AUGUST)
    assert "failed" not in clerk.get(page).text


def test_a_link_to_another_server_is_not_followed(pse, serve, settings):
    other = serve()
    settings.FETCH_RCE, pse.next_at = True, other.url

    assert fetch_rce(today=AUGUST) is None
    assert other.asked == []
    assert "another server" in str(MarketSeries.objects.get().fetch_error)
