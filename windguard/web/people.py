"""An admin invites people, sees them, and removes them."""

import asyncio
import re
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Annotated

from fastapi import APIRouter, Request
from fastapi.responses import JSONResponse
from pydantic import BeforeValidator

from windguard.errors import UserError
from windguard.language import phrase
from windguard.schema import Table
from windguard.service import Service
from windguard.store import invites
from windguard.store.accounts import Role
from windguard.web.gate import Gate
from windguard.web.inputs import read_body
from windguard.web.reading import utc_text
from windguard.web.refusals import RequestError
from windguard.web.session import checked_name, joining_routes

_THIS_MACHINE = re.compile(r"(localhost|127\.[\d.]+|0\.0\.0\.0|\[::1\])(:\d+)?")


def _role(text: object) -> Role:
    try:
        return Role(str(text).casefold())
    except ValueError:
        raise ValueError(f"use one of: {', '.join(Role)}") from None


class Person(Table):
    name: str


class Invitee(Person):
    role: Annotated[Role, BeforeValidator(_role)]


def _shown(invitation: invites.Invitation) -> dict[str, object]:
    expires = invitation.expires and utc_text(datetime.fromtimestamp(invitation.expires, UTC))
    return {**asdict(invitation), "expires": expires}


def _address(service: Service, request: Request) -> str:
    """What works for the admin's phone works for the next one."""
    if service.site.url:
        return service.site.url
    if _THIS_MACHINE.fullmatch(request.url.netloc):
        return str(request.app.state.address)
    return str(request.base_url)


def _qr_rows(link: str) -> list[str]:
    import segno

    return ["".join(map(str, row)) for row in segno.make_qr(link, error="m").matrix]


def people_routes(service: Service, gate: Gate) -> APIRouter:
    router = APIRouter()
    router.include_router(joining_routes(service, gate))

    def everyone() -> JSONResponse:
        people = [asdict(user) for user in service.accounts.users()]
        invitations = [_shown(each) for each in invites.all_open(service.database)]
        return JSONResponse({"people": people, "invitations": invitations})

    @router.get("/people")
    async def people(request: Request) -> JSONResponse:
        await gate.admit(request, Role.ADMIN)
        return await asyncio.to_thread(everyone)

    @router.delete("/people")
    async def remove(request: Request) -> JSONResponse:
        admin = await gate.admit(request, Role.ADMIN)
        # In the body, since a browser would not leave a name such as ".." alone in a path.
        name = checked_name((await read_body(request, Person)).name)
        try:
            await asyncio.to_thread(service.accounts.revoke, name, admin.name, keep_an_admin=True)
        except UserError:
            raise RequestError(404, phrase("access.no_person", name=name)) from None
        return await asyncio.to_thread(everyone)

    @router.post("/invitations")
    async def invite(request: Request) -> JSONResponse:
        admin = await gate.admit(request, Role.ADMIN)
        body = await read_body(request, Invitee)
        code, made = await asyncio.to_thread(
            invites.create, service.database, checked_name(body.name), body.role, admin.name
        )
        link = invites.link(_address(service, request), code)
        rows = await asyncio.to_thread(_qr_rows, link)
        return JSONResponse({**_shown(made), "link": link, "qr": rows})

    @router.delete("/invitations/{invitation_id}")
    async def withdraw(invitation_id: str, request: Request) -> JSONResponse:
        admin = await gate.admit(request, Role.ADMIN)
        await asyncio.to_thread(invites.withdraw, service.database, invitation_id, admin.name)
        return await asyncio.to_thread(everyone)

    return router
