"""What a user does on a page."""

import re

from axe_playwright_python.sync_playwright import Axe


def press(page, name):
    page.locator("#content").get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.locator("#content").get_by_role("link", name=name, exact=True).first.click()


def enter(page, button, fields):
    """Text is typed, a list's one item is chosen, and True is ticked."""
    for label, value in fields.items():
        field = page.locator("#content").get_by_label(re.compile(f"^\\s*{label}:?\\s*$", re.IGNORECASE)).first
        if isinstance(value, list):
            field.select_option(label=value[0])
        elif isinstance(value, bool):
            field.set_checked(value)
        else:
            field.fill(value)
    press(page, button)


def assert_accessible(page):
    assert [(one["id"], one["nodes"][0]["target"]) for one in Axe().run(page).response["violations"]] == []


def log_in(page, address, name):
    page.goto(address)
    page.get_by_label("Nazwa użytkownika").fill(name)
    page.get_by_label("Hasło").fill("password")
    page.get_by_role("button", name="Zaloguj się").click()
