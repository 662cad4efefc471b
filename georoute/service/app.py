"""The web application: its routes, its errors and its description."""

from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp

from georoute import __version__
from georoute.common.errors import GeorouteError
from georoute.service import api_routes, page_routes, vroom_routes
from georoute.service.bodies import Error
from georoute.service.guard import Access, Guard
from georoute.service.limits import Refusal, refusal_for
from georoute.service.replies import Reply, refused
from georoute.service.service import Own, Service

_ABOUT = """Delivery tours on OpenStreetMap roads, with traffic that changes through the day.

Start a plan with `POST /api/plans`, follow it by its id, and fetch it in any format. A plan never changes: an edit
makes a new one. A VROOM request goes to `POST /`. No request can name a file or a URL."""
_REFUSALS = (
    "400: bad input. 401: no token. 403: a foreign Host or Origin. 404: no such plan or file. 409: the plan is not "
    "done. 413: too large. 415: not a format that is read. 429: too many jobs are waiting."
)
_FAILURES = "500: a fault of the server. 502: the roads could not be downloaded. 503: it is starting or shutting down."


def make_app(service: Service, access: Access) -> ASGIApp:
    app = FastAPI(
        title="georoute",
        version=__version__,
        description=_ABOUT,
        docs_url=None,  # these two load their scripts from a CDN
        redoc_url=None,
        redirect_slashes=False,
        default_response_class=Reply,
        generate_unique_id_function=lambda route: route.name,
        responses={
            "4XX": {"model": Error, "description": _REFUSALS},
            "5XX": {"model": Error, "description": _FAILURES},
        },
    )
    app.state.service = service
    app.get("/health", tags=["server"])(check_health)
    app.head("/health", include_in_schema=False)(check_health)
    for module in (page_routes, api_routes, vroom_routes):
        app.include_router(module.router)
    for kind in (HTTPException, RequestValidationError, ClientDisconnect, GeorouteError, Exception):
        app.add_exception_handler(kind, _answer_error)
    describe = app.openapi
    app.openapi = lambda: _with_token(describe())  # type: ignore[method-assign]
    return Guard(app, access, service.limits.body_bytes)


async def check_health(service: Own) -> dict[str, str]:
    """200 once the server can plan, and 503 before. It needs no token."""
    if not service.jobs.is_open:
        raise Refusal(503, "The server is starting or shutting down.", {"Retry-After": "2"})
    return {"status": "ready"}


async def _answer_error(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        error = Refusal(400, _first_fault(request, error))
    refusal = Refusal(400, "The body was cut short.") if isinstance(error, ClientDisconnect) else refusal_for(error)
    refusal.detail = request.app.state.service.public(refusal.detail)
    return refused(refusal)


def _first_fault(request: Request, error: RequestValidationError) -> str:
    if isinstance(error.body, bytes):
        return "Send the body as JSON, with the header Content-Type: application/json."
    # Of the forms that a value may have, the one that was read furthest is the one that was meant.
    faults = [each for each in error.errors() if each["loc"][:2] == error.errors()[0]["loc"][:2]]
    fault = max(faults, key=lambda each: len(each["loc"]))
    if fault["type"] == "json_invalid":
        return f"The body is not JSON: {fault['ctx']['error']}, at character {fault['loc'][1]}."
    steps = [str(step) for step in fault["loc"][1:] if "[" not in str(step) and step not in _TYPE_NAMES]
    where = ".".join(steps)[:200] or "The body"
    if fault["type"] == "extra_forbidden":
        return f"{where} is not a key of this request. See /openapi.json."
    if (
        where in ("stops", "vehicles", "matrix", "addresses")
        and isinstance(fault["input"], str)
        and "plans/" not in request.url.path
    ):
        return f'{where} cannot name a file. Give a list of rows, or {{"file": ID}} from /api/files.'
    return f"{where}: {fault['msg'][:300]}."


_TYPE_NAMES = ("Upload", "str", "int", "float", "bool", "constrained-str", "constrained-int", "constrained-float")


def _with_token(description: dict[str, Any]) -> dict[str, Any]:
    token = {"type": "http", "scheme": "bearer", "description": "Needed if the server was started with --token."}
    description["components"]["securitySchemes"] = {"token": token}
    return description | {"security": [{}, {"token": []}]}
