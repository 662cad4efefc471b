"""Which server a service is asked at, and with what settings."""

import os
import re
import sys
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from georoute import __version__

USER_AGENT = f"georoute/{__version__} (delivery tour planner; Python)"
USE_A_FILE = "pass a map file as roads (.osm.pbf extracts: https://download.geofabrik.de)"
_PUBLIC_URLS = {"overpass": "https://overpass-api.de/api", "nominatim": "https://nominatim.openstreetmap.org"}
_OSMNX_TIMEOUT_S = 180


class Service(NamedTuple):
    name: str
    endpoint: str
    cache_folder: str
    timeout_s: float
    most_bytes: int
    gap_s: float = 0  # between two requests
    busy_statuses: tuple[int, ...] = ()  # which are worth a second try


class Server:
    """At the given address, else the environment's, else that in OSMnx's settings, else the public one."""

    def __init__(self, service: Service, given_url: str | None) -> None:
        self.service, key = service, service.name.lower()
        variable = f"GEOROUTE_{key.upper()}_URL"
        base = given_url or os.environ.get(variable) or osmnx_setting(f"{key}_url") or _PUBLIC_URLS[key]
        self.url = base.rstrip("/").removesuffix(service.endpoint) + service.endpoint
        self.way_out = f"choose another server with {variable}, or {USE_A_FILE}"
        timeout_s = osmnx_setting("requests_timeout")
        self.timeout_s: float = service.timeout_s if timeout_s in (None, _OSMNX_TIMEOUT_S) else timeout_s

    def __str__(self) -> str:
        """Without a password."""
        return re.sub(r"//[^/]*@", "//", self.url)

    def request_options(self) -> dict[str, Any]:
        """For `requests`. If OSMnx is set to servers of the user's own, no other gets their credentials."""
        options = dict(osmnx_setting("requests_kwargs") or {})
        if key := self.service.name == "Nominatim" and osmnx_setting("nominatim_key"):
            options["params"] = {"key": key}
        private = {_host(osmnx_setting(f"{name}_url") or url) for name, url in _PUBLIC_URLS.items()}
        private -= set(map(_host, _PUBLIC_URLS.values()))
        if private and _host(self.url) not in private:
            options = {name: value for name, value in options.items() if name in ("proxies", "verify")}
        headers = {"User-Agent": USER_AGENT, "Accept-Language": osmnx_setting("http_accept_language") or "en"}
        for header, setting in (("User-Agent", "http_user_agent"), ("Referer", "http_referer")):
            if (value := osmnx_setting(setting)) and not value.startswith("OSMnx Python package"):
                headers[header] = value
        return options | {"headers": headers | dict(options.get("headers") or {})}


def osmnx_setting(name: str) -> Any:
    """None unless the user's program has imported OSMnx."""
    return getattr(sys.modules.get("osmnx.settings"), name, None)


def _host(url: str) -> str:
    return urlsplit(url).netloc.rpartition("@")[2].lower()
