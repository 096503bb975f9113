import re
import subprocess
import sys

import pytest
from django.core.exceptions import ImproperlyConfigured

from taryfikator.config import celery_app
from taryfikator.config.cache import RedisOrMemory
from taryfikator.config.settings.addresses import settings_for
from tests.processes.harness import ROOT, installation_environment

SITE = "https://faktury.example.com"


def test_djangos_checks_for_deployment_pass(tmp_path):
    checked = subprocess.run(
        [sys.executable, "manage.py", "check", "--deploy", "--fail-level=WARNING"],
        cwd=ROOT,
        env=installation_environment(tmp_path, SITE_URL=SITE),
        capture_output=True,
        text=True,
    )

    assert checked.returncode == 0, checked.stderr


def test_behind_an_https_proxy(client, db, settings):
    settings.ALLOWED_HOSTS = ["faktury.example.com", "127.0.0.1"]
    for name, value in settings_for(SITE, 600).items():
        setattr(settings, name, value)
    host = {"Host": "faktury.example.com"}

    page = client.get("/admin/login/", headers=host | {"X-Forwarded-Proto": "https"})

    assert page["Strict-Transport-Security"] == "max-age=600; includeSubDomains"
    assert page.cookies["csrftoken"]["secure"]
    assert client.get("/admin/login/", headers=host).url == f"{SITE}/admin/login/"
    assert client.get("/healthz?only=web", headers={"Host": "127.0.0.1"}).status_code == 200


@pytest.mark.parametrize("address", ["faktury.example.com", "ftp://example.com", f"{SITE}/biuro", "https://"])
def test_a_wrong_site_address_is_named(address):
    with pytest.raises(ImproperlyConfigured, match="SITE_URL"):
        settings_for(address, 0)


def test_the_cache_goes_on_without_redis(worker):
    if not worker.redis:
        pytest.skip("This set-up has no Redis.")
    cache = RedisOrMemory(worker.redis.url, {})
    cache.set("a", 1)
    assert cache.get("a") == 1

    worker.redis.kill()

    assert cache.get("a") is None
    cache.set("a", 2)
    assert cache.get("a") == 2


def test_the_guide_lists_every_setting_and_scheduled_task():
    guide = (ROOT / "docs/running.md").read_text()
    sources = "".join(path.read_text() for path in (ROOT / "taryfikator/config/settings").glob("*.py"))
    names = {*re.findall(r'env\.\w+\(\s*"([A-Z_]+)"', sources), *celery_app.conf.beat_schedule}

    assert {"DATABASE_URL", "jobs.sweep"} <= names
    assert [name for name in sorted(names) if f"`{name}`" not in guide] == []
