"""The status route, which every phone asks for twice a second."""

import os
from typing import Any

from fastapi import Request, Response
from fastapi.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from windguard.service import Service
from windguard.web.gate import Gate
from windguard.web.page import compressed
from windguard.web.refusals import REFUSED, refusal

PATH = "/api/v1/status"


class StatusRoute:
    """Writes each status as JSON once, however many phones ask for it."""

    def __init__(self, service: Service, gate: Gate) -> None:
        self._service, self._gate = service, gate
        self._status: dict[str, Any] | None = None
        self._body = b""

    async def answer(self, request: Request) -> Response:
        await self._gate.admit_onlooker(request)
        # On a shared core, a sensor's thread with a reading in hand goes before any onlooker.
        os.sched_yield()
        status = self._service.status()
        if status is not self._status:
            self._body, self._status = bytes(JSONResponse(status).body), status
        response = Response(self._body, media_type=JSONResponse.media_type)
        return compressed(response, request, level=1)

    def ahead_of(self, app: ASGIApp) -> ASGIApp:
        """FastAPI's way to a route takes longer than working the status out."""

        async def shortcut(scope: Scope, receive: Receive, send: Send) -> None:
            if scope["path"] != PATH or scope["method"] != "GET":
                await app(scope, receive, send)
                return
            try:
                response = await self.answer(Request(scope))
            except REFUSED as error:
                response = refusal(error, self._service)
            await response(scope, receive, send)

        return shortcut
