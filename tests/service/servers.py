"""Real servers on loopback, in this process or as the command."""

import http.client
import json
import os
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from georoute.service.guard import Access
from georoute.service.limits import Limits
from georoute.service.maps import Maps
from georoute.service.server import Server, listen
from georoute.service.service import Service

LIMITS = {"body_bytes": 10**6, "unpacked_bytes": 4 * 10**6, "stops": 100, "seconds": 300}
LIMITS |= {"running_jobs": 2, "waiting_jobs": 8}
NO_LAYOUT = dict.fromkeys(("speed_unit", "sensors", "speed_columns", "speed_crs"))


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    content: bytes

    @property
    def json(self):
        return json.loads(self.content)

    @property
    def error(self):
        return self.json["error"]


class Client:
    def __init__(self, port, service=None):
        self.port, self.service, self.url = port, service, f"http://127.0.0.1:{port}"

    def send(self, method, path, body=None, **headers):
        """Bytes and iterators of them are sent as they are, and anything else as JSON."""
        content = json.dumps(body).encode() if isinstance(body, dict | list) else body
        headers = {"Content-Type": "application/json"} | {k.replace("_", "-"): v for k, v in headers.items()}
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=600)
        try:
            with suppress(BrokenPipeError, ConnectionResetError):  # a refusal may come before the body's end
                connection.request(method, path, content, headers)
            reply = connection.getresponse()
            return Answer(reply.status, reply.headers, reply.read())
        finally:
            connection.close()

    def get(self, path, **headers):
        return self.send("GET", path, **headers)

    def post(self, path, body=None, **headers):
        return self.send("POST", path, body, **headers)

    def upload(self, name, content):
        reply = self.post(f"/api/files?name={name}", content, Content_Type="application/octet-stream")
        assert reply.status == 201, reply.content
        return {"file": reply.json["id"]}

    def plan(self, body, query=""):
        """The status of the finished plan."""
        reply = self.post(f"/api/plans?wait=600{query}", {"iterations": 30} | body)
        assert reply.status == 201, reply.content
        return reply.json

    def until_ready(self):
        until(lambda: self.get("/health").status == 200)
        return self


def until(condition, seconds=600):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.02)


@contextmanager
def serving(roads=None, traffic="typical", *, token=None, host="127.0.0.1", names=(), **limits):
    """A client of a server that is ready. It listens on loopback, and `host` only says whom it lets in."""
    with listen("127.0.0.1", 0) as listener, TemporaryDirectory() as folder:
        service = Service(Maps(roads, traffic, NO_LAYOUT), Limits(**LIMITS | limits), Path(folder).resolve())
        server = Server(service, Access(host, token, names))
        server.later_trials = ()  # they would go on compiling beside other tests
        thread = threading.Thread(target=server.run_on, args=(listener,), daemon=True)
        thread.start()
        try:
            yield Client(listener.getsockname()[1], service).until_ready()
        finally:
            server.should_exit = True
            thread.join(30)


@contextmanager
def command(*options, **variables):
    """(process, client) of `georoute serve`, which may not be ready yet."""
    words = [sys.executable, "-m", "georoute", "serve", "--port", "0", *map(str, options)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(words, env=os.environ | variables, text=True, **pipes) as process:
        try:
            yield process, Client(int(process.stdout.readline().rpartition(":")[2].strip("/\n")))
        finally:
            process.kill()
