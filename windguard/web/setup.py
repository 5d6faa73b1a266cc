"""Setting up from the page, for admins. docs/site-file.md describes the routes."""

import asyncio
from collections.abc import Callable
from dataclasses import asdict
from typing import Any, TypeVar
from zoneinfo import available_timezones

from fastapi import APIRouter, Request
from pydantic import Field

from windguard.errors import UserError
from windguard.language import LANGUAGES, Voice, phrase
from windguard.limits.profile import TERRAINS
from windguard.schema import Table
from windguard.sensors import probe
from windguard.service import Service
from windguard.site import Site, steps
from windguard.site.editing import PARTS, Changes, FileChangedError, SiteFile
from windguard.store.accounts import Role
from windguard.web.gate import Gate
from windguard.web.inputs import read_body
from windguard.web.refusals import RequestError
from windguard.web.setup_guard import guard_changes, guard_source

PROBE_SECONDS = 30.0

T = TypeVar("T")


class Proposal(Changes):
    version: str


class Search(Table):
    source: str | None = Field(None, min_length=1, max_length=500)


def setup_routes(service: Service, gate: Gate) -> APIRouter:
    router = APIRouter(prefix="/setup")
    saving, probing = asyncio.Lock(), asyncio.Lock()

    async def with_file(work: Callable[[SiteFile], T]) -> T:
        path = service.site.path
        try:
            return await asyncio.to_thread(lambda: work(SiteFile(path)))
        except FileChangedError:
            raise RequestError(409, phrase("setup.changed")) from None
        except UserError as error:
            problem = str(error).removeprefix(f"{path}: ")
            raise RequestError(422, phrase("setup.invalid", problem=problem)) from None

    @router.get("")
    async def outline(request: Request) -> dict[str, Any]:
        await gate.admit(request, Role.ADMIN)
        return await with_file(_outline)

    @router.post("/preview")
    async def preview(request: Request) -> dict[str, Any]:
        await gate.admit(request, Role.ADMIN)
        proposal = await read_body(request, Proposal)
        return await with_file(lambda file: _result(file.check(_edited(file, proposal))))

    @router.post("")
    async def save(request: Request) -> dict[str, Any]:
        user = await gate.admit(request, Role.ADMIN)
        proposal = await read_body(request, Proposal)

        def apply(file: SiteFile) -> dict[str, Any]:
            content = _edited(file, proposal)
            site = file.check(content)
            service.apply(site, user.name, lambda: file.save(content))
            return _result(site)

        async with saving:
            return await with_file(apply)

    @router.post("/probe")
    async def find_sensor(request: Request) -> dict[str, Any]:
        await gate.admit(request, Role.ADMIN)
        search = await read_body(request, Search)
        if probing.locked():
            raise RequestError(409, phrase("setup.probing"))
        async with probing:
            return await with_file(lambda file: _search(file, search.source, service.site.voice))

    return router


def _edited(file: SiteFile, proposal: Proposal) -> bytes:
    if proposal.version != file.version:
        raise FileChangedError
    guard_changes(file, proposal)
    return file.edited(proposal)


def _result(site: Site) -> dict[str, Any]:
    return {"units": site.voice.unit, "structures": steps.resulting_limits(site)}


def _outline(file: SiteFile) -> dict[str, Any]:
    site = file.check(file.edited(Changes()))
    terrains = site.exposure.terrains
    tables = {
        part: [
            {"keys": (keys := steps.shown(part, table)), "hidden": sorted({*table} - {*keys})}
            for table in file.tables(part)
        ]
        for part in PARTS
    }
    return tables | {
        "version": file.version,
        "site": {
            "name": site.name,
            "timezone": str(site.voice.zone),
            "units": site.voice.unit,
            "language": site.voice.language,
            "terrain": terrains[0].name if len(terrains) == 1 and terrains[0] in TERRAINS else None,
        },
        "choices": {
            "timezones": sorted(available_timezones()),
            "units": steps.UNITS,
            "languages": LANGUAGES,
            "terrains": {terrain.name: terrain.category for terrain in TERRAINS},
            "formats": steps.sensor_formats(),
            "presets": steps.sensor_presets(),
            "books": steps.books(),
            "levels": steps.FROM_LEVELS,
            "alerts": {name: list(map(asdict, each)) for name, each in steps.ALERT_FIELDS.items()},
        },
    }


def _search(file: SiteFile, source: str | None, voice: Voice) -> dict[str, Any]:
    if source is None:
        result = probe.probe_ports(steps.free_ports(file), PROBE_SECONDS)
    else:
        guard_source(source)
        if steps.is_taken(file, source):
            raise RequestError(409, phrase("setup.taken"))
        result = probe.probe_source(source, PROBE_SECONDS)
    return {
        "findings": [
            {
                "keys": {"format": found.format, "source": found.source, **found.keys},
                "speed": None if found.unscaled else found.readings[-1].speed,
                "questions": [
                    {"key": each.key, "hint": voice.say(each.hint), "choices": each.choices}
                    for each in found.questions
                ],
                "notices": list(map(voice.say, found.notices)),
            }
            for found in result.findings
        ],
        "problems": list(map(voice.say, result.problems)),
    }
