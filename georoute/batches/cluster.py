"""Running tasks on a Dask cluster that shares no disk with us."""

import tempfile
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from georoute.batches.job_table import files_of
from georoute.batches.work import Outcome, Task, perform
from georoute.common.errors import GeorouteError
from georoute.common.files import digest, fingerprint, replacing
from georoute.common.inputs import Cluster

CONNECT_S, NO_WORKERS_S = 10, 60
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")


class Parcel(NamedTuple):
    """A file, with those that belong beside it."""

    key: str
    original: str
    contents: dict[str, bytes]


def run_on_cluster(tasks: list[Task], cluster: Cluster) -> Iterator[tuple[Task, Outcome]]:
    try:
        import distributed
    except ImportError:
        raise GeorouteError("A cluster needs Dask: pip install distributed.") from None
    with ExitStack() as stack:
        try:
            client: distributed.Client = cluster
            if not isinstance(cluster, distributed.Client):
                client = stack.enter_context(distributed.Client(cluster, timeout=CONNECT_S, set_as_default=False))
        except (OSError, ValueError) as error:
            raise GeorouteError(f"No Dask scheduler answers at {cluster}: {error}") from error
        futures = _submitted(client, tasks)
        stack.callback(lambda: client.status == "running" and client.cancel(list(futures)))
        staffed_at = time.monotonic()
        while futures:
            for future in [future for future in futures if future.done()]:
                try:
                    outcome = future.result(NO_WORKERS_S)
                except TimeoutError:  # its worker has died with the result, and it is being done again
                    continue
                except Exception as error:
                    outcome = Outcome({}, f"The cluster could not run it: {type(error).__name__}: {error}")
                yield futures.pop(future), outcome
            time.sleep(0.1)
            if client.status != "running":
                raise GeorouteError("The Dask scheduler has gone. Run the batch again to do the jobs that are left.")
            staffed_at = time.monotonic() if client.nthreads() else staffed_at
            if futures and time.monotonic() - staffed_at > NO_WORKERS_S:
                raise GeorouteError("The cluster has no workers. Start some, and run the batch again.")


def _submitted(client: Any, tasks: list[Task]) -> dict[Any, Task]:
    """Files go as tasks, not as scattered data, so that the scheduler still has them when a worker dies."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        paths = dict.fromkeys(path for task in tasks for path in files_of(task.options))
        parcels = {
            path: client.submit(Parcel, *(parcel := _parcel(path)), key=f"georoute-file-{parcel.key}") for path in paths
        }
        return {
            client.submit(
                partial(_perform, task), *(parcels[path] for path in files_of(task.options)), pure=False
            ): task
            for task in tasks
        }


def _parcel(path: Path) -> Parcel:
    others = path.parent.iterdir() if path.suffix.lower() == ".shp" else ()
    parts = [path, *(other for other in others if other.stem == path.stem and other.suffix.lower() in _SHAPEFILE_PARTS)]
    key = digest(str(path), list(map(fingerprint, parts)))
    return Parcel(key, str(path), {part.name: part.read_bytes() for part in parts})


def _perform(task: Task, *parcels: Parcel) -> Outcome:
    return perform(task, {parcel.original: str(_unpacked(parcel)) for parcel in parcels})


def _unpacked(parcel: Parcel) -> Path:
    folder = Path(_worker_folder().name, parcel.key).resolve()
    folder.mkdir(exist_ok=True)
    for name, content in parcel.contents.items():
        if not (folder / name).exists():
            with replacing(folder / name) as draft:
                draft.write_bytes(content)
    return folder / next(iter(parcel.contents))


@cache
def _worker_folder() -> tempfile.TemporaryDirectory[str]:
    """It lasts as long as the worker."""
    return tempfile.TemporaryDirectory(prefix="georoute-")
