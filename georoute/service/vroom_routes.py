"""VROOM's request and reply, at the addresses that its clients use."""

from typing import Any

from fastapi import APIRouter, Request, Response

from georoute.problem.budget import Budget
from georoute.service.jobs import Job
from georoute.service.limits import Refusal
from georoute.service.replies import Reply, raw_body
from georoute.service.service import Own, Service
from georoute.service.waiting import wait_for
from georoute.vroom_format.answering import answer
from georoute.vroom_format.model import VroomRequest
from georoute.vroom_format.reading import read_request

router = APIRouter(tags=["VROOM"])
EXAMPLE: dict[str, Any] = {
    "vehicles": [{"id": 1, "start": [24.95265, 60.17295], "end": [24.95265, 60.17295], "capacity": [10]}],
    "jobs": [
        {"id": 1, "location": [24.94075, 60.16428], "delivery": [3], "service": 300},
        {"id": 2, "location": [24.9452, 60.1689], "delivery": [2], "time_windows": [[3600, 7200]]},
    ],
    "options": {"g": True},
}
_OBJECTS = {"type": "array", "items": {"type": "object"}}
_OPTIONS = {
    "g": {"type": "boolean", "description": "Add each route's geometry and distances."},
    "c": {"type": "boolean", "description": "Check the vehicles' steps, and do not search."},
    "l": {"type": "number", "description": "The most seconds for the search."},
    "x": {"type": "integer", "description": "The effort, from 0 to 5."},
    "t": {"type": "integer", "description": "The most threads."},
    "depart": {"type": "string", "description": "The local date and time that time 0 stands for. It turns traffic on."},
}
_REQUEST = {
    "type": "object",
    "required": ["vehicles"],
    "properties": dict.fromkeys(("vehicles", "jobs", "shipments"), _OBJECTS)
    | {"matrices": {"type": "object"}, "options": {"type": "object", "properties": _OPTIONS}},
    "externalDocs": {"url": "https://github.com/VROOM-Project/vroom/blob/master/docs/API.md"},
    "examples": [EXAMPLE],
}


async def solve_vroom(service: Own, request: Request) -> Response:
    """Answer a VROOM request, as vroom-express does. Positions are [lon, lat]. To hang up cancels the job."""
    service.jobs.check_room()
    asked = await service.do(read_request, await request.body(), service.limits.stops, service.limits.stops)
    service.limits.check_seconds(asked.options.seconds, "options.l")
    job = service.jobs.submit(Job(lambda job: _solved(service, asked, job)))
    await wait_for(job, request, None)
    service.jobs.cancel(job)
    if job.state != "done":
        refusal = job.refusal or Refusal(409, "The job was cancelled.")
        raise Refusal(500, refusal.detail, code=refusal.code) if refusal.status_code == 502 else refusal
    reply: Response = job.result
    return reply


def _solved(service: Service, asked: VroomRequest, job: Job) -> Response:
    budget = Budget(min(asked.seconds, service.limits.seconds), threads=job.threads, _interruption=job.halt)
    return Reply(answer(asked, budget, **service.maps.chosen(demo=False)))


for _path, _name in (("/", "vroom"), ("/optimization", "vroom_optimization"), ("/vroom/v0", "vroom_v0")):
    _described = raw_body("application/json", _REQUEST)
    router.post(_path, name=f"solve_{_name}", response_model=dict[str, Any], openapi_extra=_described)(solve_vroom)
