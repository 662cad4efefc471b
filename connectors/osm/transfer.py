"""One HTTP request, with a limit on its time and on its size."""

import threading
import time
from collections.abc import Mapping
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import NamedTuple

import requests

from georoute.common.errors import DownloadError
from georoute.connectors.osm.servers import USE_A_FILE, Server

GRACE_S = 30  # so that a server which gives up at its timeout can still say so
_CONNECT_S = 10
_LEAST_BYTES_PER_S = 20_000
_CAUSES = {
    requests.Timeout: "did not answer in time",
    requests.exceptions.ChunkedEncodingError: "broke off its reply",
    requests.exceptions.ContentDecodingError: "sent a damaged reply",
    requests.exceptions.SSLError: "has a certificate that is not trusted here",
}


class UnavailableError(DownloadError):
    """The server would fail any other request too."""


class Request(NamedTuple):
    method: str
    fields: Mapping[str, str]


def transfer(server: Server, request: Request) -> tuple[requests.Response, bytearray]:
    """The response, with its body if the status is 200. Data that keeps coming at a fair rate earns more time.

    The timeout of `requests` starts again with each byte, so a thread does the reading while this one keeps time.
    """
    body, responses, ended = bytearray(), list[requests.Response](), Future[None]()
    options = server.request_options()
    options.update(stream=True, timeout=(_CONNECT_S, server.timeout_s + GRACE_S))
    where = "params" if request.method == "GET" else "data"
    options[where] = dict(options.get(where) or {}) | dict(request.fields)

    def read() -> None:
        try:
            with requests.request(request.method, server.url, **options) as response:
                responses.append(response)
                for chunk in response.iter_content(2**14) if response.status_code == 200 else ():
                    body.extend(chunk)
                    _check_size(server, len(body), response.headers.get("Content-Length", ""))
            ended.set_result(None)
        except Exception as error:
            ended.set_exception(error)

    deadline = time.monotonic() + server.timeout_s + GRACE_S
    threading.Thread(target=read, daemon=True).start()
    try:
        while not wait([ended], 0.1).done:
            if time.monotonic() > deadline + len(body) / _LEAST_BYTES_PER_S:
                raise requests.Timeout
        ended.result()
    except OSError as error:  # which those of `requests` are
        cause = next((text for kind, text in _CAUSES.items() if isinstance(error, kind)), "cannot be reached")
        failure = DownloadError if responses else UnavailableError
        raise failure(f"{server} {cause}. Check your connection, or {USE_A_FILE}.") from error
    finally:
        if responses and not ended.done():
            with suppress(AttributeError, OSError, RuntimeError, ValueError):  # before urllib3 2.3, or just closed
                responses[0].raw.shutdown()
    return responses[0], body


def _check_size(server: Server, received: int, announced: str) -> None:
    most = server.service.most_bytes
    if max(received, int(announced) if announced.isdecimal() else 0) > most:
        raise DownloadError(
            f"The reply from {server} holds more than {most // 10**6:,} MB, which is the limit. "
            f"Try a smaller area, or {USE_A_FILE}."
        )
