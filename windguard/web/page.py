"""Serves the phone page from memory, so that a failing disk cannot take it away."""

import gzip
import re
from pathlib import Path

from fastapi import APIRouter, Request, Response

_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))", re.IGNORECASE)


def page_folder() -> Path:
    in_wheel = Path(__file__).parent / "phone"
    return in_wheel if in_wheel.is_dir() else Path(__file__).parents[2] / "dashboards" / "phone"


def compressed(response: Response, request: Request, level: int = 6) -> Response:
    """Packs the answer if the client can unpack it: the Wi-Fi of a field is slow."""
    response.headers["Vary"] = "Accept-Encoding"
    if _GZIP.search(request.headers.get("Accept-Encoding", "")):
        response.body = gzip.compress(response.body, level, mtime=0)
        response.headers["Content-Encoding"] = "gzip"
        response.headers["Content-Length"] = str(len(response.body))
    return response


def page_routes() -> APIRouter:
    folder = page_folder()
    files = {
        path.relative_to(folder).as_posix(): (path.read_bytes(), _MEDIA_TYPES[path.suffix])
        for path in folder.rglob("*")
        if path.suffix in _MEDIA_TYPES
    }
    files[""], files["wall"] = files["index.html"], files["wall.html"]
    router = APIRouter()

    def add(name: str, content: bytes, media_type: str) -> None:
        async def file(request: Request) -> Response:
            return compressed(Response(content, media_type=media_type), request)

        # A plain route: FastAPI would study the signature anew for each file, at every start.
        router.add_route(f"/{name}", file, methods=["GET", "HEAD"])

    for name, (content, media_type) in files.items():
        add(name, content, media_type)
    return router
