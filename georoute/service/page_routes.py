"""The planning page's files."""

from functools import cache
from importlib.resources import files
from pathlib import Path

from fastapi import APIRouter, Response

from georoute.maps.page import drawing_script
from georoute.service.limits import Refusal

router = APIRouter()
_FOLDERS = {"": ("georoute.service", "assets"), "maps/": ("georoute.maps", "assets")}
_FOLDERS |= {"leaflet/": ("xstatic.pkg.leaflet", "data")}
# Windows has its own ideas of these, and a browser runs no script of a wrong type.
_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".png": "image/png",
    ".svg": "image/svg+xml",
}


@router.get("/", tags=["server"], response_class=Response, responses={200: {"content": {"text/html": {}}}})
async def get_page() -> Response:
    """The planning page."""
    return await get_asset("index.html")


@router.get("/assets/drawing.js", include_in_schema=False)
async def get_drawing_script() -> Response:
    return Response(drawing_script(), media_type=_TYPES[".js"])


@router.get("/assets/{name:path}", include_in_schema=False)
async def get_asset(name: str) -> Response:
    if (path := _assets().get(name)) is None:
        raise Refusal(404, "The page has no such file.")
    return Response(path.read_bytes(), media_type=_TYPES[path.suffix])


@cache
def _assets() -> dict[str, Path]:
    """A request's text is only ever a key of this, and never part of a path."""
    folders = {prefix: Path(str(files(package)), folder) for prefix, (package, folder) in _FOLDERS.items()}
    return {
        prefix + path.relative_to(folder).as_posix(): path
        for prefix, folder in folders.items()
        for path in folder.rglob("*")
        if path.suffix in _TYPES
    }
