"""A plan as the service hands it out: its status, what the page draws, and its files."""

import io
import math
import tempfile
import zipfile
from copy import copy
from pathlib import Path
from typing import Any

from georoute.maps.plan_map import plan_data
from georoute.maps.streets import background
from georoute.request.orders import vehicle_type_of
from georoute.results.itinerary import with_itineraries
from georoute.results.plan import Plan
from georoute.results.plan_file import vehicle_from
from georoute.service.history import Version
from georoute.service.jobs import Job
from georoute.service.service import Service

Json = dict[str, Any]
MEDIA_TYPES = {
    "json": "application/json",
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
    "gpx": "application/gpx+xml",
    "geojson": "application/geo+json",
    "gpkg": "application/geopackage+sqlite3",
    "shp": "application/zip",
}


def status(service: Service, version: Version) -> Json:
    job, state, progress = version.job, version.job.state, version.job.progress
    plan: Plan | None = job.result if state == "done" else None
    return {
        "id": version.id,
        "parent": version.parent,
        "state": state,
        "stage": _stage(job, service.jobs.is_open),
        "progress": progress and progress._asdict() | {"cost": progress.cost if math.isfinite(progress.cost) else None},
        "elapsed_s": round(job.elapsed_s, 2),
        "error": job.refusal and service.public(job.refusal.detail),
        "summary": plan and service.public(plan._document["summary"]),
    }


def view(service: Service, plan: Plan, older: Plan | None = None) -> Json:
    document = _public(service, plan._document)
    same_stops = older and older._document["inputs"]["stops"] == document["inputs"]["stops"]
    known = {route["vehicle"]: route for route in older._document["routes"]} if older and same_stops else {}
    changed = [route for route in document["routes"] if route is not known.get(route["vehicle"])]
    data = plan_data(with_itineraries(document | {"routes": changed}))
    drawn = {route["vehicle"]: route for route in data["routes"]}
    names = [route["vehicle"] for route in document["routes"]]
    routes = [drawn.get(name) or {"vehicle": name, "unchanged": True} for name in names]
    if len(changed) < len(routes):
        del data["box"], data["hasMap"]  # which are of the changed routes alone
    return data | {"routes": routes, "fleet": _fleet(plan, names), "locks": plan.locks}


def streets(plan: Plan) -> Json:
    box = plan_data(with_itineraries(plan._document))["box"]
    return background(plan._scenery(), box) | {"box": box}


def exported(service: Service, plan: Plan, ending: str) -> bytes:
    """A shapefile is many files, so they come in a zip."""
    shown = copy(plan)
    shown._document = _public(service, plan._document)
    with tempfile.TemporaryDirectory(dir=service.folder) as folder:
        shown.save(path := Path(folder, f"plan.{ending}"))
        if ending != "shp":
            return path.read_bytes()
        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for part in sorted(Path(folder).iterdir()):
                archive.write(part, part.name)
        return packed.getvalue()


def _public(service: Service, document: Json) -> Json:
    origins = {key: service.public(part) for key, part in document["inputs"].items() if isinstance(part, dict)}
    alternatives = [each | {"summary": service.public(each["summary"])} for each in document["alternatives"]]
    told = {key: service.public(document[key]) for key in ("summary", "unassigned")}
    return document | told | {"inputs": document["inputs"] | origins, "alternatives": alternatives}


def _stage(job: Job, is_ready: bool) -> str:
    if job.state == "waiting":
        return "Waiting for other plans" if is_ready else "Starting up, which takes a minute the first time"
    if job.state == "running":
        slow = "Preparing. New roads, or rules that this machine has not yet seen, take up to a minute"
        return "Searching" if job.progress else slow if job.elapsed_s > 5 else "Reading the stops and the roads"
    return job.state.capitalize()


def _fleet(plan: Plan, used: list[str]) -> list[Json]:
    kinds = plan._document["inputs"]["vehicles"]
    vehicles = list(map(vehicle_from, kinds))
    return [
        {"vehicle": name, "idle": name not in used}
        | {key: kinds[vehicle_type_of(vehicles, name) or 0][key] for key in ("capacity", "earliest", "latest")}
        for name in (*used, *plan.unused_vehicles)
    ]
