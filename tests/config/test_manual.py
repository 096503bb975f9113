import re
from urllib.parse import unquote, urlsplit

import pytest
from django.contrib import admin

from taryfikator.manual import pages
from taryfikator.manual.screens import SCREENS
from tests.config.routes import routes


@pytest.fixture(scope="module")
def manual():
    return {name: pages.read(name) for name in pages.files() if name.endswith(".md")}


def test_every_link_anchor_and_image_resolves(manual):
    broken = []
    for name, page in manual.items():
        for target in page.targets:
            linked, anchor = pages.file_linked(name, target), unquote(urlsplit(target).fragment)
            lacks_anchor = anchor and linked in manual and anchor not in manual[linked].anchors
            if lacks_anchor or not (pages.FOLDER / linked).exists():
                broken.append(f"{name}: {target}")

    assert broken == []


def test_the_contents_lead_to_every_page(manual):
    contents = (pages.CONTENTS, pages.POLISH + pages.CONTENTS)
    listed = {pages.file_linked(name, target) for name in contents for target in manual[name].targets}

    assert set(manual) - listed == set()


def test_the_two_languages_have_the_same_pages_with_the_same_steps(manual):
    def shapes(language):
        return {
            name.rpartition("/")[2]: [page.html.count(tag) for tag in ("<h2", "<li", "<img")]
            for name, page in manual.items()
            if name.startswith(pages.ENGLISH) and pages.language_of(name) == language
            if not name.endswith(pages.CONTENTS)
        }

    assert shapes("en") == shapes("pl") != {}


def test_every_screens_page_exists_and_every_listed_screen_does(manual):
    paths = [route.url({}) for route in routes(admin.site)]
    paths += ["/admin/billing/report/deposits/"]

    assert set(SCREENS) <= set(manual)
    for starts in SCREENS.values():
        for start in starts:
            assert any(re.match(start, path) for path in paths), start


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("screen", "language", "page"),
    [
        ("/admin/billing/billrun/", "pl", "clerk/pl/billing.md"),
        ("/admin/billing/billrun/", "en", "clerk/billing.md"),
        ("/admin/common/job/", "pl", "clerk/pl/README.md"),
        ("/admin/common/job/", "en", "README.md"),
        ("/admin/auth/user/", "pl", "access.md"),
        ("/tariffs/", "pl", "clerk/pl/regulator.md"),
    ],
)
def test_a_screen_links_to_its_page_in_the_readers_language(admin_client, screen, language, page):
    admin_client.cookies["django_language"] = language

    assert f'href="/manual/{page}"' in admin_client.get(screen).text


@pytest.mark.django_db
def test_a_visitor_reads_a_page_with_its_pictures(client):
    page = client.get("/manual/clerk/pl/portal.md").text

    assert '<html lang="pl">' in page
    assert 'href="/manual/clerk/portal.md"' in page
    assert 'src="../../images/pl/portal.png"' in page
    picture = client.get("/manual/images/pl/portal.png")
    assert picture["Content-Type"] == "image/png"
    assert picture.getvalue().startswith(b"\x89PNG")


@pytest.mark.django_db
@pytest.mark.parametrize("name", ["../README.md", "%2e%2e/pyproject.toml", "clerk", "nothing.md", "a%00.md"])
def test_only_the_manuals_files_are_served(client, name):
    assert client.get(f"/manual/{name}").status_code == 404
