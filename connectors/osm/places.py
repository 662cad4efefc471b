"""A place name's border, from Nominatim through OSMnx."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import requests
import shapely

from georoute.connectors.osm.download import USE_A_FILE, USER_AGENT, server_url, unreachable
from georoute.model.cache import cache_path, read_cached, write_cached
from georoute.model.errors import DownloadError, InputError
from georoute.model.files import digest

log = logging.getLogger(__name__)

_DEFAULT_URL = "https://nominatim.openstreetmap.org"
_one_at_a_time = threading.Lock()  # OSMnx waits a second before each request, which is all that Nominatim allows


def place_area(name: str, nominatim_url: str | None = None) -> Any:
    url = server_url(nominatim_url, "nominatim_url", _DEFAULT_URL)
    path = cache_path("places", f"{digest(url, name)}.wkb.gz")
    if saved := read_cached(path):
        return shapely.from_wkb(saved)
    log.info("Looking up %r at %s (policy: https://operations.osmfoundation.org/policies/nominatim/)", name, url)
    with _one_at_a_time:
        area = _look_up(name, url)
    write_cached(path, area.wkb)
    return area


def _look_up(name: str, url: str) -> Any:
    import osmnx

    def fail_at_once(response: Any, **_: Any) -> None:
        """Raising here keeps OSMnx from retrying for ever, and from taking an error page for an unknown place."""
        way_out = f"choose another server with GEOROUTE_NOMINATIM_URL, or {USE_A_FILE}"
        if response.status_code >= 400:
            advice = "It has blocked this client" if response.status_code == 403 else "Try again in a minute"
            raise DownloadError(f"Nominatim answered {response.status_code} {response.reason}. {advice}; {way_out}.")
        if response.status_code == 200 and not response.content.lstrip().startswith(b"["):
            raise DownloadError(f"{url} did not answer like a Nominatim server. Check the address, {way_out}.")

    options = {**osmnx.settings.requests_kwargs, "hooks": {"response": fail_at_once}}
    ours = {"use_cache": False, "http_user_agent": USER_AGENT, "requests_timeout": 30, "requests_kwargs": options}
    try:
        with _settings(osmnx.settings, nominatim_url=url, **ours):
            found = osmnx.geocode_to_gdf(name).iloc[0]
    except requests.RequestException as error:
        raise unreachable(url, error) from error
    except (ValueError, TypeError, KeyError) as error:
        raise InputError(
            f"There is no file {name!r}, and Nominatim knows no area of that name. "
            f"Try 'City, Country', or {USE_A_FILE}."
        ) from error
    log.info("Found %s", found.get("display_name", name))
    return found.geometry


@contextmanager
def _settings(module: Any, **ours: Any) -> Iterator[None]:
    users_own = {name: getattr(module, name) for name in ours}
    vars(module).update(ours)
    try:
        yield
    finally:
        vars(module).update(users_own)
