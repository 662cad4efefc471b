"""`serve`: the planning page, its API and VROOM's, over HTTP."""

import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from georoute.common.checks import check_amount, check_whole
from georoute.common.errors import InputError
from georoute.common.inputs import Crs, Number, RoadSource, Speeds, Table, Whole
from georoute.native.threads import thread_count
from georoute.request.roads import Roads
from georoute.service.guard import Access
from georoute.service.limits import Limits
from georoute.service.maps import Maps
from georoute.service.server import Server, listen
from georoute.service.service import Service

_UNPACKED_PER_BYTE = 4


def serve(
    roads: RoadSource | Roads | None = None,
    *,
    traffic: Speeds | None = "typical",
    speed_unit: str | None = None,
    sensors: Table | None = None,
    speed_columns: Mapping[str, str] | None = None,
    speed_crs: Crs | None = None,
    host: str = "127.0.0.1",
    port: Whole = 8000,
    token: str | None = None,
    allow_host: Sequence[str] = (),
    max_body_mb: Number = 25,
    max_stops: Whole = 5000,
    max_seconds: Number = 300,
    max_running: Whole | None = None,
    max_waiting: Whole = 32,
) -> None:
    """Serve the planning page, its API and VROOM's, until Ctrl-C or SIGTERM.

    Args:
        roads: What `load_roads` takes or returns. By default the area around each job's stops is downloaded.
        traffic: "typical", which is modelled and not measured, "light", "none", a .traffic file, speed files or tables,
            or what `calibrate` or `load_traffic` returns.
        speed_unit: kmh, mph or mps, or s or min for travel times, where a speed file's header does not say.
        sensors: A table of sensor_id and position, for speeds that only name their sensors.
        speed_columns: Which column of the speed files is which, as in {"speed": "Tempo"}.
        speed_crs: The CRS of the speed files' x and y columns.
        host: The address to listen on. Any but loopback needs a token.
        port: The port to listen on, or 0 for any that is free.
        token: What clients must send in the header Authorization. By default the variable GEOROUTE_TOKEN, if it is set.
        allow_host: Further names by which clients reach the server, such as that of a proxy. They need a token.
        max_body_mb: The largest request. A workbook may unpack to four times as much.
        max_stops: The most stops in one job.
        max_seconds: The longest search.
        max_running: How many jobs run at once. By default one for each core, and at least two.
        max_waiting: How many more may wait for their turn.
    """
    names = [allow_host] if isinstance(allow_host, str) else allow_host
    access = Access(host, (os.environ.get("GEOROUTE_TOKEN") or None) if token is None else token, names)
    body_bytes = round(10**6 * _positive("max_body_mb", max_body_mb))
    limits = Limits(
        body_bytes=body_bytes,
        unpacked_bytes=_UNPACKED_PER_BYTE * body_bytes,
        stops=check_whole("max_stops", max_stops, 1),
        seconds=_positive("max_seconds", max_seconds),
        running_jobs=max(2, thread_count(None)) if max_running is None else check_whole("max_running", max_running, 1),
        waiting_jobs=check_whole("max_waiting", max_waiting, 0),
    )
    if (port := check_whole("port", port, 0)) > 65_535:
        raise InputError(f"port must be 65535 at most, not {port}.")
    layout = {"speed_unit": speed_unit, "sensors": sensors, "speed_columns": speed_columns, "speed_crs": speed_crs}
    with listen(host, port) as listener:
        maps = Maps(roads, traffic, layout)  # before the folder is made, which a signal would leave behind
        with tempfile.TemporaryDirectory(prefix="georoute-", ignore_cleanup_errors=True) as folder:
            server = Server(Service(maps, limits, Path(folder).resolve()), access)
            print(f"Serving on http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/", flush=True)
            server.run_on(listener)


def _positive(name: str, value: Number) -> float:
    if not (amount := check_amount(name, value)):
        raise InputError(f"{name} must be above 0.")
    return amount
