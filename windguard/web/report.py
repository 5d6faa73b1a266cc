"""The report as a download. A child process makes it, so the service stays small and quick."""

import asyncio
import logging
import pickle
import sys
from asyncio.subprocess import PIPE
from datetime import datetime
from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from windguard.language import Phrase, phrase
from windguard.reports import making
from windguard.reports.record import ReportError, read_moment
from windguard.reports.setting import setting_of
from windguard.schema import Table
from windguard.service import Service
from windguard.store.accounts import Role
from windguard.web.gate import Gate
from windguard.web.inputs import read_query
from windguard.web.refusals import RequestError

PATIENCE_SECONDS = 600

logger = logging.getLogger(__name__)


class Wanted(Table):
    format: Literal["pdf", "csv"] = "pdf"
    start: str | None = Field(None, alias="from")
    end: str | None = Field(None, alias="to")


async def _from_child(order: making.Order) -> bytes:
    # -P keeps files in the working folder from being imported.
    child = await asyncio.create_subprocess_exec(
        sys.executable, "-P", "-m", making.__name__, stdin=PIPE, stdout=PIPE
    )
    try:
        output, _ = await asyncio.wait_for(child.communicate(pickle.dumps(order)), PATIENCE_SECONDS)
    finally:
        if child.returncode is None:
            child.kill()
    if child.returncode:
        raise ChildProcessError(f"exit status {child.returncode}")
    answer: bytes | Phrase = pickle.loads(output)
    if isinstance(answer, Phrase):
        raise RequestError(422 if answer.key.startswith("report.") else 503, answer)
    return answer


def report_routes(service: Service, gate: Gate) -> APIRouter:
    router = APIRouter()
    turn = asyncio.Lock()

    @router.get("/report")
    async def report(request: Request) -> Response:
        await gate.admit(request, Role.VIEWER)
        wanted, site = read_query(request, Wanted), service.site
        zone = site.voice.zone
        try:
            period = read_moment(wanted.start, zone), read_moment(wanted.end, zone, closing=True)
        except ReportError as error:
            raise RequestError(422, error.why) from None
        if turn.locked():
            raise RequestError(429, phrase("report.busy"), {"Retry-After": "10"})
        async with turn:
            setting = await run_in_threadpool(setting_of, site)
            order = making.Order(setting, service.database.path.parent, wanted.format, period)
            try:
                document = await _from_child(order)
            except OSError as error:
                logger.error("The report could not be made: %r", error)
                raise RequestError(503, phrase("report.failed")) from None
        name = f"windguard-report-{datetime.now(zone):%Y-%m-%d-%H%M}.{wanted.format}"
        headers = {"Content-Disposition": f'attachment; filename="{name}"'}
        return Response(document, headers=headers, media_type=making.MEDIA_TYPES[wanted.format])

    return router
