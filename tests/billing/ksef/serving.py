"""HTTP on loopback for the stand-in.

The client uploads only to a named host over TLS. So this server is also the tests' HTTPS proxy: it answers a
tunnel to its own reserved name itself, and never connects anywhere.
"""

import json
import os
import ssl
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import pytest
from django.conf import settings

from taryfikator.billing.ksef.models import KsefAccount
from tests.billing.ksef.keys import identity

STORAGE = "storage.ksef.invalid"


class Request(NamedTuple):
    method: str
    path: str
    query: dict
    headers: object
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Reply(NamedTuple):
    status: int
    body: bytes = b""
    content_type: str = "application/json"
    headers: tuple = ()


def reply(status, value, content_type="application/json", **options):
    return Reply(status, json.dumps(value).encode(), content_type, **options)


class Handler(BaseHTTPRequestHandler):
    disable_nagle_algorithm = True

    def do_CONNECT(self):
        if self.path != f"{STORAGE}:443":
            self.send_error(403)
            return
        self.send_response(200)
        self.end_headers()
        with self.server.tls.wrap_socket(self.connection, server_side=True) as tunnel:
            Handler(tunnel, self.client_address, self.server)

    def do_GET(self):
        url, body = urlsplit(self.path), self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = Request(
            self.command, url.path.removeprefix("/v2"), dict(parse_qsl(url.query)), self.headers, body
        )
        # With no answer, the connection just drops.
        if answer := self.server.stand_in.answer(request):
            self.send_response(answer.status)
            for header in (
                ("Content-Type", answer.content_type),
                ("Content-Length", len(answer.body)),
                *answer.headers,
            ):
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(answer.body)

    do_POST = do_PUT = do_GET

    def log_message(self, *arguments):
        pass


def make_server(stand_in, pem_file):
    own = identity(STORAGE)
    pem_file.write_bytes(own.certificate_pem + own.key_pem())
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.stand_in, server.tls = stand_in, ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    server.tls.load_cert_chain(pem_file)
    return server


@contextmanager
def in_place_of_ksef(stand_in):
    """Meanwhile it answers this process for every environment of KSeF."""
    with TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        pem_file = Path(folder) / "storage.pem"
        server = make_server(stand_in, pem_file)
        stand_in.url = f"http://127.0.0.1:{server.server_port}"
        for environment in KsefAccount.Environment.values:
            patch.setitem(settings.KSEF_SERVERS, environment, stand_in.url)
        for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
            patch.delenv(name)
        patch.setenv("https_proxy", stand_in.url)
        patch.setenv("SSL_CERT_FILE", str(pem_file))
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield stand_in
        finally:
            server.shutdown()
            server.server_close()
    assert stand_in.faults == []
