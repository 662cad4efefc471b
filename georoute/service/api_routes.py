"""The routes under /api. They are a promise, and a test pins them."""

from dataclasses import asdict
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Path, Query, Request, Response
from starlette.background import BackgroundTask

from georoute import __version__
from georoute.common.geo import Box
from georoute.results.plan import Plan
from georoute.service import bodies, calls, views
from georoute.service.history import Version
from georoute.service.jobs import Job
from georoute.service.limits import Refusal
from georoute.service.replies import Reply, raw_body
from georoute.service.saved_plans import open_saved
from georoute.service.service import Own, Service
from georoute.service.uploads import ENDINGS
from georoute.service.waiting import wait_for

router = APIRouter(prefix="/api")
Follow = Annotated[bodies.Follow, Query()]
PlanId = Annotated[str, Path(description="The id in a plan's status.")]
Format = Literal["json", "html", "xlsx", "csv", "gpx", "geojson", "gpkg", "shp"]
_STATUS: dict[str, Any] = {"response_model": bodies.Status, "tags": ["plans"]}
_BYTES = {"type": "string", "format": "binary"}


@router.get("/server", tags=["server"])
async def describe_server(service: Own) -> dict[str, Any]:
    """The version, the map and its box, the traffic, the formats in and out, and the limits."""
    roads = service.maps.roads
    return {
        "version": __version__,
        "roads": roads and roads._map.name,
        "box": roads and roads._map.network().box,
        "traffic": service.public(service.maps.traffic_name),
        "formats": list(views.MEDIA_TYPES),
        "uploads": ENDINGS,
        "limits": asdict(service.limits),
    }


@router.get("/demo", tags=["server"])
async def get_demo() -> dict[str, Any]:
    """The demo's day in Helsinki, as a body for POST /api/plans. It needs no network, whatever the server's map."""
    return {"stops": {"file": "demo"}, "demo": True, "vehicles": 3, "capacity": 60, "shift": "08:00-14:00"}


@router.get("/streets", tags=["server"], response_model=dict[str, Any])
async def get_streets(
    service: Own,
    box: Annotated[str | None, Query(description="SOUTH,WEST,NORTH,EAST around the stops, in degrees.")] = None,
    demo: Annotated[bool, Query(description="Take them from the demo's map.")] = False,
    plan: Annotated[str | None, Query(description="A plan's id, in place of a box.")] = None,
) -> Response:
    """The streets and water that the planning page draws. Their form may change with the page."""
    if plan is not None:
        return Reply(await service.do(views.streets, _finished(service.history[plan])))
    found = await service.do(service.maps.streets, _box(box), demo)
    return Reply(found | {"note": service.public(found.get("note"))})


@router.post("/files", status_code=201, tags=["tables"], openapi_extra=raw_body("application/octet-stream", _BYTES))
async def upload_file(
    service: Own, request: Request, name: Annotated[str, Query(description="Its name, whose ending gives the format.")]
) -> bodies.StoredFile:
    """Send a table of stops, vehicles or times. The body is the file as it is: CSV, a workbook or GeoJSON."""
    if request.headers.get("content-type", "").startswith("multipart/"):
        raise Refusal(415, "Send the file itself as the body, and not a form.")
    content = await request.body()
    path = await service.do(service.uploads.add, name, content)
    return bodies.StoredFile(id=path.parent.name, name=path.name, bytes=len(content))


@router.post("/reviews", tags=["tables"], response_model=dict[str, Any])
async def review_stops(service: Own, body: bodies.Sheet) -> Response:
    """See how the stops are understood, as georoute.review tells it: the columns, the positions and any errors."""
    return Reply(await service.do(calls.review, service, body))


@router.post("/plans", status_code=202, **_STATUS)
async def start_plan(service: Own, request: Request, body: bodies.NewPlan, follow: Follow) -> Response:
    """Start a plan. With `wait`, one call does it all: 201 if it is done by then, and an error if it has failed."""
    service.jobs.check_room()
    job = service.jobs.submit(Job(await service.do(calls.planning, service, body)))
    return await _created(service, request, service.history.add(job), follow)


@router.post("/saved-plans", status_code=201, openapi_extra=raw_body("application/json", {"type": "object"}), **_STATUS)
async def open_plan(service: Own, request: Request, follow: Annotated[bodies.Opening, Query()]) -> Response:
    """Open a plan.json. Edits use the server's map and traffic, and never the files that the plan names."""
    plan = await service.do(open_saved, service, await request.body(), follow.matrix)
    return await _created(service, request, service.history.add(Job.done(plan)), follow)


@router.get("/plans/{plan_id}", **_STATUS)
async def follow_plan(service: Own, request: Request, plan_id: PlanId, follow: Follow) -> Response:
    """A plan's state and progress, and its totals once it is done."""
    version = service.history[plan_id]
    await wait_for(version.job, request, follow.wait)
    return await _status(service, version, follow)


@router.post("/plans/{plan_id}/stop", **_STATUS)
async def stop_search(service: Own, request: Request, plan_id: PlanId, follow: Follow) -> Response:
    """End the search, and keep the best plan that it has found."""
    service.history[plan_id].job.stop()
    return await follow_plan(service, request, plan_id, follow)


@router.delete("/plans/{plan_id}", status_code=204, tags=["plans"])
async def cancel_plan(service: Own, plan_id: PlanId) -> None:
    """Cancel the job, if it has not ended, and forget the plan."""
    service.jobs.cancel(service.history[plan_id].job)
    service.history.drop(plan_id)


@router.post("/plans/{plan_id}/edits", status_code=201, **_STATUS)
async def edit_plan(service: Own, request: Request, plan_id: PlanId, edit: bodies.Edit, follow: Follow) -> Response:
    """Make a new plan from this one, which stays as it is. To undo an edit, go back to the older id."""
    plan = _finished(parent := service.history[plan_id])
    if isinstance(edit, bodies.Improve):
        job = service.jobs.submit(Job(calls.improving(service, plan, edit)))
    else:
        job = Job.done(await service.do(calls.edited, parent, edit))
    return await _created(service, request, service.history.add(job, parent), follow)


@router.get(
    "/plans/{plan_id}/plan.{ending}",
    tags=["plans"],
    response_class=Response,
    responses={200: {"content": {media_type: {"schema": _BYTES} for media_type in views.MEDIA_TYPES.values()}}},
)
async def download_plan(service: Own, plan_id: PlanId, ending: Format) -> Response:
    """The plan as a file. json is the whole plan, html its map, and shp a zip of shapefiles."""
    content = await service.do(views.exported, service, _finished(service.history[plan_id]), ending)
    headers = {"Content-Disposition": f'attachment; filename="plan.{"zip" if ending == "shp" else ending}"'}
    return Response(content, headers=headers, media_type=views.MEDIA_TYPES[ending])


async def _created(service: Service, request: Request, version: Version, follow: bodies.Follow) -> Response:
    if not await wait_for(version.job, request, follow.wait):
        await cancel_plan(service, version.id)  # nobody has been told its id
    if follow.wait and version.job.refusal:
        service.history.drop(version.id)
        raise version.job.refusal
    reply = await _status(service, version, follow, 201 if version.job.state == "done" else 202)
    reply.headers["Location"] = f"/api/plans/{version.id}"
    return reply


async def _status(service: Service, version: Version, follow: bodies.Follow, status: int = 200) -> Response:
    told = views.status(service, version)
    if not follow.view or told["state"] != "done":
        return Reply(told, status)
    since = service.history.find(follow.since) if follow.since else None
    plan, older = version.job.result, since.job.result if since else None
    reply = await service.do(lambda: Reply(told | {"view": views.view(service, plan, older)}, status))
    if plan._request or service.maps.roads:  # to look at a saved plan starts no download
        reply.background = BackgroundTask(service.do_if_idle, calls.prepare_edits, version)
    return reply


def _finished(version: Version) -> Plan:
    if version.job.state != "done":
        raise Refusal(409, "The plan is not done yet." if version.job.is_busy else "The job failed, and has no plan.")
    plan: Plan = version.job.result
    return plan


def _box(text: str | None) -> Box:
    try:
        box = Box(*map(float, (text or "").split(",")))
        if -90 <= box.south <= box.north <= 90 and -180 <= box.west <= box.east <= 180:
            return box
    except (ValueError, TypeError):
        pass
    raise Refusal(400, "Give a plan's id, or a box as SOUTH,WEST,NORTH,EAST in degrees.")
