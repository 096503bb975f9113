import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
expect.set_options(timeout=30_000)


@pytest.fixture(scope="package")
def chromium():
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright keeps an event loop in this thread, which Django takes for async code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        chromium = playwright.chromium.launch(
            executable_path=next(filter(None, map(shutil.which, names))), args=QUIET
        )
        yield chromium
        chromium.close()


@pytest.fixture
def browser(chromium):
    """One browser serves all the tests. Each page has cookies of its own, and is closed with its test."""
    yield chromium
    for context in chromium.contexts:
        context.close()


@pytest.fixture
def page(browser):
    """Fails the test if a script on any page throws, or a page breaks the content security policy."""
    page, errors = browser.new_page(viewport={"width": 1300, "height": 900}), []
    page.set_default_timeout(60_000)
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda line: "Content Security Policy" in line.text and errors.append(line.text))
    yield page
    assert errors == []


@pytest.fixture
def office(live_server, admin_user, page):
    """A page logged in to the back office of a live server. Jobs are done at once, in the request."""
    page.goto(f"{live_server.url}/admin/")
    page.get_by_label("Nazwa użytkownika").fill("admin")
    page.get_by_label("Hasło").fill("password")
    page.get_by_role("button", name="Zaloguj się").click()
    page.get_by_role("heading", name="Na dziś").wait_for()
    return page
