"""Makes every picture of the manual and the README from the demo, in both languages.

It starts a demo of its own, unless `--running ADDRESS DATA_DIRECTORY` names one. It changes nothing in it.
"""

import argparse
import os
import shutil
import socket
import sqlite3
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import pypdfium2
from PIL import Image
from playwright.sync_api import Browser, Page, ViewportSize, sync_playwright

ROOT = Path(__file__).parents[1]
IMAGES = ROOT / "docs" / "images"
DESK: ViewportSize = {"width": 1200, "height": 720}
PHONE: ViewportSize = {"width": 390, "height": 780}

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]

OFFICE = {
    "home": "/admin/",
    "parallel": "/admin/billing/parallelrun/{parallel}/change/",
    "tariff": "/admin/tariffs/tariffversion/new/",
    "figures": "/admin/figures/",
    "sign-up": "/admin/customers/contract/sign-up/",
    "contract": "/admin/customers/contract/{contract}/",
    "readings": "/admin/customers/reading/import/",
    "ready": "/admin/billing/billrun/ready/",
    "run": "/admin/billing/billrun/{run}/change/",
    "invoice": "/admin/billing/document/{invoice}/change/",
    "transfers": "/admin/billing/banktransfer/?state__exact=waiting",
    "account": "/admin/billing/ledgerentry/account/{customer}/",
    "arrears": "/admin/billing/arrearsletter/debtors/",
    "move": "/admin/billing/move/contract/{contract}/",
    "prices": "/admin/tariffs/marketseries/{series}/change/",
    "scheme": "/admin/customers/contract/{contract}/scheme/",
    "deposit": "/admin/billing/depositrefund/contract/{prosumer_contract}/",
    "by-hand": "/admin/billing/writteninvoice/write/",
    "cases": "/admin/complaints/case/",
    "ksef": "/admin/billing/ksefaccount/add/",
    "jpk": "/admin/billing/report/jpk/",
    "register": "/tariffs/",
    "version": "/tariffs/versions/demo-2026/#rates",
}
PORTAL = {
    "klient": {"portal": "/portal/accounts/{customer}/"},
    "prosument": {"portal-prosumer": "/portal/accounts/{prosumer}/prosumer/"},
}
ACCOUNT = """SELECT min(customer_id) FROM customers_portalaccess
    JOIN auth_user ON auth_user.id = user_id WHERE username = '%s'"""
ROWS = {
    "customer": ACCOUNT % "klient",
    "prosumer": ACCOUNT % "prosument",
    "contract": "SELECT min(id) FROM customers_contract WHERE customer_id = :customer",
    "prosumer_contract": "SELECT min(id) FROM customers_contract WHERE customer_id = :prosumer",
    "invoice": "SELECT max(id) FROM billing_document WHERE customer_id = :customer AND kind = 'invoice'",
    "run": "SELECT run_id FROM billing_document WHERE id = :invoice",
    "parallel": "SELECT max(id) FROM billing_parallelrun",
    "series": "SELECT min(id) FROM tariffs_marketseries",
}


@contextmanager
def fresh_demo() -> Iterator[tuple[str, Path]]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with TemporaryDirectory() as data:
        command = [sys.executable, "manage.py", "demo", "--port", str(port)]
        with subprocess.Popen(command, cwd=ROOT, env=os.environ | {"TARYFIKATOR_DATA": data}) as demo:
            try:
                while not is_listening(port):
                    if demo.poll() is not None:
                        sys.exit("The demo did not start.")
                    time.sleep(1)
                yield f"http://127.0.0.1:{port}", Path(data)
            finally:
                demo.terminate()


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def rows_to_show(data: Path) -> dict[str, int]:
    rows: dict[str, int] = {}
    with closing(sqlite3.connect(data / "taryfikator.sqlite3")) as database:
        for name, query in ROWS.items():
            (rows[name],) = database.execute(query, rows).fetchone()
    return rows


def save(picture: Image.Image, name: str) -> None:
    path = IMAGES / f"{name}.png"
    path.parent.mkdir(exist_ok=True)
    picture.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(path)


def shoot(page: Page, path: str, name: str) -> None:
    response = page.goto(path)
    if response is None or not response.ok:
        sys.exit(f"{path} did not open.")
    save(Image.open(BytesIO(page.screenshot())), name)


def log_in(browser: Browser, address: str, data: Path, login: str) -> Page:
    page = browser.new_page(base_url=address, viewport=PHONE if login in PORTAL else DESK)
    page.set_default_timeout(120_000)
    page.goto("/portal/" if login in PORTAL else "/admin/")
    page.fill("[name=username]", login)
    page.fill("[name=password]", (data / "demo_password").read_text().strip())
    with page.expect_navigation():
        page.press("[name=password]", "Enter")
    return page


def shoot_all(address: str, data: Path) -> None:
    rows = rows_to_show(data)
    with sync_playwright() as playwright:
        # Date fields follow the browser's own language, which Debian keeps in chromium-l10n.
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=QUIET, env={**os.environ, "LANGUAGE": "pl"}
        )
        for login, screens in {**PORTAL, "admin": OFFICE}.items():
            page = log_in(browser, address, data, login)
            for language in ("en", "pl"):
                page.context.add_cookies([{"name": "django_language", "value": language, "url": address}])
                for name, path in screens.items():
                    shoot(page, path.format(**rows), f"{language}/{name}")
        # The README's own, with the last login.
        shoot(page, "/tariffs/compare/?old=demo-2025&new=demo-2026", "register")
        invoice = page.request.get(f"/admin/billing/document/{rows['invoice']}/pdf/").body()
    (IMAGES / "invoice.pdf").write_bytes(invoice)
    save(pypdfium2.PdfDocument(invoice)[0].render(scale=1.5).to_pil(), "invoice")
    for name in ("home.png", "portal.png"):
        shutil.copy(IMAGES / "pl" / name, IMAGES / name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--running", nargs=2, metavar=("ADDRESS", "DATA_DIRECTORY"))
    if running := parser.parse_args().running:
        shoot_all(running[0], Path(running[1]))
    else:
        with fresh_demo() as (address, data):
            shoot_all(address, data)


if __name__ == "__main__":
    main()
