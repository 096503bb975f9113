"""The demo as a newcomer starts it: a real server, worker and scheduler."""

import os
import re
import signal
import socket
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from tests.factories import pdf_text

pytestmark = pytest.mark.browser


@pytest.fixture
def demo(tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    environment = os.environ | {
        "TARYFIKATOR_DATA": str(tmp_path / "data"),
        "DATABASE_URL": "",
        "REDIS_URL": "",
    }
    environment.pop("DJANGO_SETTINGS_MODULE")
    command = [sys.executable, "manage.py", "demo", "--port", str(port)]
    process = subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, text=True, start_new_session=True
    )
    try:
        password = next(
            found[1] for line in process.stdout if (found := re.search(r"admin +hasło: (\S+)", line))
        )
        yield f"http://127.0.0.1:{port}", password
    finally:
        os.killpg(process.pid, signal.SIGINT)  # Ctrl-C
        assert process.wait(30) == 0
        with pytest.raises(ProcessLookupError):
            os.killpg(process.pid, 0)


def test_five_clicks_from_logging_in_to_an_issued_invoice(demo, page):
    address, password = demo
    assert page.request.get(f"{address}/healthz").ok
    page.goto(address)
    page.get_by_label("Nazwa użytkownika").fill("admin")
    page.get_by_label("Hasło").fill(password)
    page.get_by_role("button", name="Zaloguj się").click()

    for button in (
        "Importuj odczyty pokazowe",
        "Zatwierdź import",
        "Rozlicz do",
        "Wystaw wszystkie projekty",
    ):
        page.get_by_role("button", name=button).click()
    with page.expect_download() as download:
        page.get_by_role("row", name="Faktura FV/").first.get_by_role("link", name="PDF").click()

    assert "Dokument pokazowy" in pdf_text(download.value.path().read_bytes())
    expect(page.get_by_text("brak odczytu z dnia")).to_be_visible()
