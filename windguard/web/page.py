"""Serves the phone page from memory, so that a failing disk cannot take it away."""

from pathlib import Path

from fastapi import APIRouter, Response

_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


def page_folder() -> Path:
    in_wheel = Path(__file__).parent / "phone"
    return in_wheel if in_wheel.is_dir() else Path(__file__).parents[2] / "dashboards" / "phone"


def page_routes() -> APIRouter:
    folder = page_folder()
    files = {
        path.relative_to(folder).as_posix(): (path.read_bytes(), _MEDIA_TYPES[path.suffix])
        for path in folder.rglob("*")
        if path.suffix in _MEDIA_TYPES
    }
    files[""] = files["index.html"]
    router = APIRouter()

    def add(name: str, content: bytes, media_type: str) -> None:
        @router.api_route(f"/{name}", methods=["GET", "HEAD"])
        async def file() -> Response:
            return Response(content, media_type=media_type)

    for name, (content, media_type) in files.items():
        add(name, content, media_type)
    return router
