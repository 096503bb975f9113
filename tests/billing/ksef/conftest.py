import os
from threading import Thread

import pytest

from taryfikator.billing.ksef.connection.credentials import seal
from taryfikator.billing.ksef.models import KsefAccount
from tests.billing.ksef.serving import make_server
from tests.billing.ksef.stand_in import TOKEN, StandIn
from tests.factories import day


@pytest.fixture
def ksef(settings, monkeypatch, tmp_path):
    stand_in = StandIn()
    server = make_server(stand_in, tmp_path / "storage.pem")
    stand_in.url = f"http://127.0.0.1:{server.server_port}"
    settings.KSEF_SERVERS = dict.fromkeys(KsefAccount.Environment.values, stand_in.url)
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("https_proxy", stand_in.url)
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "storage.pem"))
    Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    yield stand_in
    server.shutdown()
    server.server_close()
    assert stand_in.faults == []


@pytest.fixture
def account(issuer, ksef):
    return KsefAccount.objects.create(
        company=issuer, enabled=True, environment="production", since=day("2026-02-01"), token=seal(TOKEN)
    )
