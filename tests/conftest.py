import pytest
from django.core.cache import cache
from django.core.management.commands import flush
from django.db import connection
from django.utils import timezone, translation
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from scripts.catalogue import compile_catalogue
from taryfikator.common import triggers
from taryfikator.config.garbage import collect_garbage_seldom
from taryfikator.demo.loading import load_demo
from taryfikator.tariffs.installing import install_bundled
from tests import factories
from tests.prepared import Prepared
from tests.processes.harness import worker  # noqa: F401

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Hypothesis also draws constants from whatever modules are loaded, so examples would vary with the order of tests.
providers._get_local_constants = lambda: providers._local_constants


def pytest_configure(config):
    if not hasattr(config, "workerinput"):
        compile_catalogue()


def pytest_collection_finish():
    collect_garbage_seldom()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Marks what needs a database through a fixture, so that `-m django_db` finds all of it."""
    for item in items:
        if item.get_closest_marker("browser") or "worker" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
        if {"db", "transactional_db"} & set(item.fixturenames) and not item.get_closest_marker("django_db"):
            item.add_marker(pytest.mark.django_db(transaction="transactional_db" in item.fixturenames))


@pytest.fixture(autouse=True, scope="session")
def flush_past_the_guards():
    """Emptying the tables between tests is the one deletion that the guards must let through."""
    empty_tables = flush.Command.handle

    def handle(self, **options):
        triggers.drop_all()
        empty_tables(self, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flush.Command, "handle", handle)
        yield


@pytest.fixture(autouse=True)
def polish_and_own_files(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "documents"
    with translation.override("pl"):
        yield


@pytest.fixture(autouse=True)
def no_requests_counted_yet():
    cache.clear()


BUNDLED = Prepared(install_bundled, app="tariffs")
DEMO = Prepared(lambda: load_demo(timezone.localdate()))


@pytest.fixture
def bundled(db):
    BUNDLED.put_in()


@pytest.fixture
def demo_data(db):
    """Ask for it before any fixture that stores a row."""
    DEMO.put_in()
    if connection.vendor == "postgresql":
        # Autovacuum cannot see rows inside a test's transaction, and the planner would take the tables for empty.
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")


@pytest.fixture
def issuer(bundled):
    """The bundled tariffs and figures, and a company that issues invoices."""
    return factories.make_issuer()


@pytest.fixture
def clerk(admin_client, settings):
    """A logged-in client that sees English pages."""
    admin_client.cookies[settings.LANGUAGE_COOKIE_NAME] = "en"
    return admin_client


@pytest.fixture
def plain_clerk(client, db, settings):
    """Like `clerk`, who is a superuser, but with only a clerk's permissions."""
    client.force_login(factories.make_staff("clerk"))
    client.cookies[settings.LANGUAGE_COOKIE_NAME] = "en"
    return client


@pytest.fixture
def set_today(monkeypatch):
    """Fixes the date that pages and jobs in this process take for today."""
    real = timezone.localdate

    def set_to(day):
        monkeypatch.setattr(
            timezone, "localdate", lambda *moment: real(*moment) if moment else factories.day(day)
        )

    return set_to
