"""What every request must pass before it is read: its host, its origin, the token and its size."""

import asyncio
import hashlib
import hmac
import ipaddress
import socket
from collections.abc import Iterable
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from georoute.common.errors import InputError
from georoute.service.limits import Refusal
from georoute.service.replies import refused

_SILENCE_S = 60
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; form-action 'self'; "
        "frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Access:
    """Who may call a server that listens on `host`."""

    def __init__(self, host: str, token: str | None, further_names: Iterable[str] = ()) -> None:
        further = {name.lower() for name in further_names}
        self.is_local = _is_loopback(host)
        if token is not None and not (token.isascii() and token.isprintable() and token.split() == [token]):
            raise InputError("The token must be ASCII text with no spaces, and not empty.")
        if token is None and (further or not self.is_local):
            where = f"Under the name {min(further)}" if self.is_local else f"On the host {host!r}"
            raise InputError(f"{where}, other machines could use this server. Give --token, or set GEOROUTE_TOKEN.")
        self.names = further if self.is_local else {*further, host.lower(), socket.gethostname().lower()}
        self._token = None if token is None else _digest(token)

    def check(self, method: str, path: str, headers: Headers) -> None:
        host, origin = headers.get("host", ""), headers.get("origin")
        if not self._is_own(host):
            raise Refusal(403, "This server does not go by the name in the Host header. Add it with --allow-host.")
        if origin is not None and origin.lower() not in self._origins(host.lower()):
            raise Refusal(403, "Pages of another origin may not call this server.")
        if method in ("GET", "HEAD") and (path in ("/", "/health") or path.startswith("/assets/")):
            return  # these hold no data, and a browser must load the page before it can be given the token
        # Browsers send no Origin for an image or a script.
        if headers.get("sec-fetch-site") in ("cross-site", "same-site"):
            raise Refusal(403, "Pages of another origin may not call this server.")
        # The openrouteservice client sends its key with no "Bearer".
        given = (headers.get("authorization", "").split() or [""])[-1]
        if self._token and not hmac.compare_digest(_digest(given), self._token):
            needed = "This server needs its token, in the header Authorization: Bearer TOKEN."
            raise Refusal(401, needed, {"WWW-Authenticate": "Bearer"})

    def _is_own(self, host: str) -> bool:
        """A foreign name that points here is how a web page reaches a local server. An address cannot be so used."""
        try:
            name = "" if set(host) & set("@/?#") else urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        return name in self.names or _is_loopback(name) or (not self.is_local and _address(name) is not None)

    def _origins(self, host: str) -> set[str]:
        return {f"{scheme}://{name}" for scheme in ("http", "https") for name in (host, *self.names)}


class Guard:
    def __init__(self, app: ASGIApp, access: Access, body_bytes: int) -> None:
        self.app, self.access, self.body_bytes = app, access, body_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                own = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    own.setdefault(name, value)
            await send(message)

        headers = Headers(scope=scope)
        try:
            self.access.check(scope["method"], scope["path"], headers)
            self._check_size(int(headers.get("content-length", 0)))
            if headers.get("content-encoding", "identity") != "identity":
                raise Refusal(415, "Send the body as it is, without a Content-Encoding.")
        except Refusal as refusal:
            await refused(refusal)(scope, receive, send_with_headers)
        else:
            await self.app(scope, self._counting(receive), send_with_headers)

    def _counting(self, receive: Receive) -> Receive:
        """A body that comes in chunks does not state its size."""
        size, is_whole = 0, False

        async def counted() -> Message:
            nonlocal size, is_whole
            try:
                async with asyncio.timeout(None if is_whole else _SILENCE_S):
                    message = await receive()
            except TimeoutError:
                raise Refusal(408, f"Nothing of the body has come for {_SILENCE_S} s.") from None
            size, is_whole = size + len(message.get("body", b"")), not message.get("more_body")
            self._check_size(size)
            return message

        return counted

    def _check_size(self, size: int) -> None:
        if size > self.body_bytes:
            raise Refusal(413, f"The request is larger than this server's limit of {self.body_bytes / 10**6:g} MB.")


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _is_loopback(name: str) -> bool:
    address = _address(name)
    return address.is_loopback if address else name.lower() == "localhost"


def _digest(text: str) -> bytes:
    """Digests have one length, so the time of a comparison does not even tell the token's."""
    return hashlib.sha256(text.encode()).digest()
