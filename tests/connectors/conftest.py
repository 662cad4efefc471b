import json
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest

from georoute.connectors.osm import fetching
from tests.towns import Town


class Handler(BaseHTTPRequestHandler):
    def answer(self):
        sent, url = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode(), urlsplit(self.path)
        fields, replies = dict(parse_qsl(f"{url.query}&{sent}")), self.server.replies
        self.server.requests.append(SimpleNamespace(path=url.path, headers=self.headers, fields=fields))
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        with suppress(ConnectionError):
            reply(self) if callable(reply) else self.send(*reply)

    def send(self, status, body, headers=None):
        self.send_response_only(status)
        for name, value in (headers or {}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

    do_GET = do_POST = answer  # noqa: N815


@pytest.fixture
def server(cold_cache, monkeypatch):
    """Overpass and Nominatim on loopback. It answers with `replies` in turn, and goes on repeating the last.

    A reply is (status, body[, headers]), or a function of the handler. Rests take no time, and are listed in `rests`.
    """
    httpd = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    httpd.url, httpd.requests, httpd.rests = f"http://127.0.0.1:{httpd.server_port}", [], []
    for name in ("OVERPASS", "NOMINATIM"):
        monkeypatch.setenv(f"GEOROUTE_{name}_URL", httpd.url)
    monkeypatch.setattr(fetching, "_backoff_until", {})
    monkeypatch.setattr(fetching, "sleep", httpd.rests.append)
    monkeypatch.setattr(fetching, "time", lambda: 1_800_000_000 + sum(httpd.rests))  # 2027-01-15 08:00 UTC
    threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
    yield httpd
    httpd.shutdown()
    httpd.server_close()


@pytest.fixture
def served_city(tmp_path):
    city = Town.grid(tmp_path, restrictions=10)
    city.reply = 200, {"elements": list(city.elements())}
    return city
