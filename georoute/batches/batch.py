"""`batch`: a plan for each row of a table, and their comparison."""

import logging
import math
import pickle
import zlib
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, Unpack, cast

import numpy as np
import pandas as pd

from georoute.batches.job_table import BatchJob, PlanArguments, files_of, read_jobs
from georoute.batches.work import Outcome, Task
from georoute.common.arrays import Floats
from georoute.common.checks import check_whole
from georoute.common.errors import GeorouteError, InputError
from georoute.common.files import PathLike, check_output, digest, fingerprint, saving
from georoute.common.geo import Box
from georoute.common.inputs import Cluster, Table, Whole
from georoute.connectors.exports.csv_file import write_csv
from georoute.connectors.osm.fetching import Failures
from georoute.connectors.road_sources import downloaded_file
from georoute.connectors.tables.layer_choice import split_layer, with_layer
from georoute.native.threads import thread_count
from georoute.problem.budget import Progress
from georoute.request.address_book import AddressBook, is_address, none_placed
from georoute.request.fleet import read_fleet
from georoute.request.pins import with_pins
from georoute.request.roads import Roads
from georoute.request.stop_fields import Stop, positions
from georoute.request.stops import read_stops
from georoute.request.traffic import LoadedTraffic
from georoute.results.plan import PLAN_ENDINGS
from georoute.results.plan_file import Json, read_plan
from georoute.results.traffic import Traffic
from georoute.roads.profile import Profile

log = logging.getLogger(__name__)

_TOTALS = ("routes", "served", "unassigned", "duration_s", "driving_s", "waiting_s", "distance_m", "late_stops", "cost")


def batch(
    jobs: Table,
    *,
    output: PathLike = "plans",
    formats: Sequence[str] = ("html",),
    cluster: Cluster | None = None,
    workers: Whole | None = None,
    progress: Callable[[Progress], object] | None = None,
    **usual: Unpack[PlanArguments],
) -> pd.DataFrame:
    """Plan each row of a table, and compare the plans.

    Args:
        jobs: A table with a name, and a column for any argument of `plan`.
        output: The folder for each job's NAME.json, and for comparison.csv. A job that is done there is skipped.
        formats: What to write beside each .json, such as "html" and "xlsx".
        cluster: A Dask scheduler's address, a cluster or a client. By default jobs run in local processes.
        workers: How many local processes. By default one for each core.
        progress: Called after each job with a `Progress`, whose fraction is the share of the jobs that are done.
        usual: Arguments of `plan`, for the rows that do not give them. A job has one thread unless it says otherwise.

    Returns:
        A DataFrame with a row for each job: its status, its totals in seconds and metres, and any error. It is also
        written as comparison.csv.
    """
    processes = thread_count(None) if workers is None else check_whole("workers", workers, 1)
    table, folder = read_jobs(jobs, {"threads": 1, **usual}), Path(output).expanduser()
    wanted = [formats] if isinstance(formats, str) else formats
    endings = tuple(dict.fromkeys(f".{name.lower().lstrip('.')}" for name in (*wanted, "json")))
    _check_folder(folder, endings, table)
    keys = {job.file_stem: _key(job) for job in table}
    summaries = {job.file_stem: _done(folder, job, keys[job.file_stem], endings) for job in table}
    to_do = {job.file_stem: job for job in table if not job.error and not summaries[job.file_stem]}
    try:
        with closing(_run(_tasks(list(to_do.values()), keys, endings), cluster, processes)) as outcomes:
            for count, (task, outcome) in enumerate(outcomes, 1):
                job = to_do[task.file_stem]
                job.error = outcome.error or _keep(folder, outcome)
                summaries[job.file_stem] = None if job.error else _done(folder, job, keys[job.file_stem], endings)
                log.info("%s: %s", job.name, "failed" if job.error else "done")
                if progress:
                    progress(Progress(count / len(to_do), math.inf, 0))
    finally:
        comparison = _comparison(table, summaries, set(to_do))
        write_csv(comparison, folder / "comparison.csv")
    return comparison


def _check_folder(folder: Path, endings: tuple[str, ...], jobs: list[BatchJob]) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from error
    inputs = {path for job in jobs for path in files_of(job.options)}
    for name in ("comparison.csv", *(job.file_stem + ending for job in jobs for ending in endings)):
        if check_output(folder / name, PLAN_ENDINGS).resolve() in inputs:
            raise InputError(f"Cannot write {folder / name}: it is also an input. Choose another folder.")


def _key(job: BatchJob) -> str:
    """Changes with the job's options, and with the content of its files and tables."""

    def content(value: object) -> object:
        if isinstance(value, Roads):
            return value._map.origin.get("fingerprint") or id(value)
        if isinstance(value, list | tuple) and any(map(_loaded, value)):
            return list(map(content, value))
        if loaded := _loaded(value):
            return zlib.crc32(pickle.dumps(loaded.model))
        return value.to_csv() if hasattr(value, "to_csv") else getattr(value, "wkt", value)

    files = [part for path in files_of(job.options) for part in (path, path.with_suffix(".dbf")) if part.exists()]
    return digest(
        sorted((name, repr(content(value))) for name, value in job.options.items()), list(map(fingerprint, files))
    )


def _done(folder: Path, job: BatchJob, key: str, endings: tuple[str, ...]) -> Json | None:
    """The summary of its plan, if that is there and up to date."""
    with suppress(InputError):
        if not job.error and all((folder / f"{job.file_stem}{ending}").exists() for ending in endings):
            document = read_plan(folder / f"{job.file_stem}.json")
            return dict(document["summary"]) if document["inputs"].get("batch") == key else None
    return None


def _tasks(jobs: list[BatchJob], keys: dict[str, str], endings: tuple[str, ...]) -> list[Task]:
    """Roads are downloaded here and not by the workers, so that requests come one at a time and none is repeated."""
    ready = []
    failures: Failures = {}
    on_map: dict[str, list[tuple[Floats, Floats]]] = {}
    for job in jobs:
        options = dict(job.options)
        if isinstance(traffic := options.get("traffic"), list | tuple):
            options["traffic"] = [_loaded(each) or each for each in traffic]
        elif loaded := _loaded(traffic):
            options["traffic"] = loaded
        if options.get("matrix") is not None:
            ready.append((job.file_stem, {"roads": None} | options, {"batch": keys[job.file_stem]}))
            continue
        try:
            near = _positions(options, failures)
            options["roads"], origin = _shippable_roads(options.get("roads"), near, failures)
        except GeorouteError as error:
            job.error = str(error)
            continue
        ready.append((job.file_stem, options, {"batch": keys[job.file_stem], **origin}))
        if isinstance(options["roads"], str):
            on_map.setdefault(options["roads"], []).append(near)
    areas = {name: Box.around(*np.concatenate(parts, axis=1)) for name, parts in on_map.items()}
    return [
        Task(stem, options, areas.get(options["roads"]) if isinstance(options["roads"], str) else None, endings, stamp)
        for stem, options, stamp in ready
    ]


def _loaded(traffic: object) -> LoadedTraffic | None:
    """Loaded traffic without the map that it was loaded on, which cannot be sent to a worker."""
    return traffic._choice if isinstance(traffic, Traffic) else None


def _positions(options: dict[str, Any], failures: Failures) -> tuple[Floats, Floats]:
    """Addresses are looked up here, since they decide the map's area. The answers go into the `options`."""
    source, crs = with_layer(options["stops"], options.get("layer")), options.get("crs")
    book = AddressBook(options.get("roads"), options.get("addresses"), options.get("accept"), crs, failures)
    stop_list = read_stops(source, columns=options.get("columns"), crs=crs)
    stop_list = book.located(with_pins(stop_list, options.get("positions")))
    stops, fleet = stop_list.stops, read_fleet(options.get("vehicles"), Profile.named("car")).vehicles
    named, ids = [options.get("depot"), *(at for v in fleet for at in (v.start, v.end))], {stop.id for stop in stops}
    texts = {text.strip() for text in named if isinstance(text, str) and is_address(text)} - ids
    stops = stops + [book.place(Stop(text, address=text), f"No stop has the id {text!r}.") for text in sorted(texts)]
    if not len((near := positions(stops))[0]):
        raise none_placed(stops, stop_list.source)
    if book.answers:
        options["addresses"] = book.answers
    return near


def _shippable_roads(roads: object, near: tuple[Floats, Floats], failures: Failures) -> tuple[object, Json]:
    """With what the plan is to say of their origin, if that is not the file."""
    if isinstance(roads, Roads):
        if "path" not in roads._map.origin:
            raise InputError(
                "A batch needs its roads as a file, a place name, a graph or a layer, not as loaded roads."
            )
        return with_layer(roads._map.origin["path"], cast(str | None, roads._map.origin.get("layer"))), {}
    is_file = isinstance(roads, str) and Path(split_layer(roads)[0]).is_absolute()
    if is_file or not (roads is None or isinstance(roads, str) or hasattr(roads, "wkt")):
        return roads, {}
    path, origin = downloaded_file(roads, near, failures)
    return str(path), {"roads": origin}


def _run(tasks: list[Task], cluster: Cluster | None, processes: int) -> Generator[tuple[Task, Outcome]]:
    if tasks and cluster is not None:
        from georoute.batches.cluster import run_on_cluster

        yield from run_on_cluster(tasks, cluster)
    elif tasks:
        from georoute.batches.local import run_locally

        yield from run_locally(tasks, processes)


def _keep(folder: Path, outcome: Outcome) -> str | None:
    """The .json goes last, since it marks the job as done. Returns what went wrong."""
    try:
        for name in sorted(outcome.files, key=lambda name: name.endswith(".json")):
            with saving(folder / Path(name).name) as draft:
                draft.write_bytes(outcome.files[name])
    except GeorouteError as error:
        return str(error)
    return None


def _comparison(jobs: list[BatchJob], summaries: dict[str, Json | None], run_now: set[str]) -> pd.DataFrame:
    rows = []
    for job in jobs:
        summary = summaries[job.file_stem] or {}
        status = "failed" if job.error else "not run" if not summary else "done" if job.file_stem in run_now else "kept"
        row = {"name": job.name, "status": status, **{key: summary.get(key) for key in (*_TOTALS, "depart", "traffic")}}
        row |= {"plan": f"{job.file_stem}.json" if summary else None, "error": job.error}
        rows.append(row | {f"{key}_input" if key in row else key: cell for key, cell in job.own.items()})
    return pd.DataFrame(rows).astype(dict.fromkeys(_TOTALS[:-1], "Int64") | {"cost": float})
