"""The officer's routes. Each is a body that turns into one command for the monitor."""

from abc import abstractmethod
from collections.abc import Awaitable, Callable
from typing import Annotated

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse
from pydantic import Field

from windguard.monitor import commands
from windguard.monitor.commands import Command
from windguard.schema import Table
from windguard.service import Service
from windguard.store.accounts import Role
from windguard.web.gate import Gate
from windguard.web.inputs import read_body

Reason = Annotated[str, Field(max_length=1000)]


class Action(Table):
    @abstractmethod
    def command(self, target: str) -> Command: ...


class SetState(Action):
    state: str

    def command(self, target: str) -> Command:
        return commands.SetState(target, self.state)


class Acknowledge(Action):
    alarm: int | None = None

    def command(self, target: str) -> Command:
        return commands.Acknowledge(target, self.alarm)


class AllClear(Action):
    reason: Reason | None = None

    def command(self, target: str) -> Command:
        return commands.AllClear(target, self.reason or "")


class LowerLimit(Action):
    gust_limit: float | None = Field(None, gt=0)
    mean_limit: float | None = Field(None, gt=0)
    reason: Reason = ""

    def command(self, target: str) -> Command:
        return commands.LowerLimit(target, self.gust_limit, self.mean_limit, self.reason)


class RestoreLimit(Action):
    reason: Reason

    def command(self, target: str) -> Command:
        return commands.RestoreLimit(target, self.reason)


class SetSnow(Action):
    depth_cm: float

    def command(self, target: str) -> Command:
        return commands.SetSnow(target, self.depth_cm)


class Strike(Action):
    from_ago: float = Field(gt=0)
    to_ago: float = Field(0, ge=0)
    reason: Reason

    def command(self, target: str) -> Command:
        return commands.Strike(target, self.from_ago, self.to_ago, self.reason)


class SetInService(Action):
    in_service: bool
    reason: Reason = ""

    def command(self, target: str) -> Command:
        return commands.SetInService(target, self.in_service, self.reason)


class ConfirmCalm(Action):
    def command(self, target: str) -> Command:
        return commands.ConfirmCalm(target)


class HandReading(Action):
    gust: float

    def command(self, target: str) -> Command:
        return commands.HandReading(self.gust)


class ThunderHeard(Action):
    def command(self, target: str) -> Command:
        return commands.ThunderHeard()


class SetDrill(Action):
    running: bool

    def command(self, target: str) -> Command:
        return commands.SetDrill(self.running)


class Evacuate(Action):
    reason: Reason = ""

    def command(self, target: str) -> Command:
        return commands.OrderEvacuation(target, self.reason)


class EvacuateAll(Evacuate):
    def command(self, target: str) -> Command:
        return commands.OrderEvacuation(None, self.reason)


class SetDown(Action):
    down: bool
    reason: Reason = ""

    def command(self, target: str) -> Command:
        return commands.SetDown(target, self.down, self.reason)


class TickAction(Action):
    action: str
    done: bool = True

    def command(self, target: str) -> Command:
        return commands.TickAction(target, self.action, self.done)


class Note(Action):
    text: Reason
    structure: str | None = None

    def command(self, target: str) -> Command:
        return commands.Note(self.text, self.structure)


# An id is the user's text and may hold a slash, hence `:path`.
ACTIONS: dict[str, type[Action]] = {
    "/structures/{id:path}/state": SetState,
    "/structures/{id:path}/acknowledge": Acknowledge,
    "/structures/{id:path}/all-clear": AllClear,
    "/structures/{id:path}/lower-limit": LowerLimit,
    "/structures/{id:path}/restore-limit": RestoreLimit,
    "/structures/{id:path}/snow": SetSnow,
    "/structures/{id:path}/evacuate": Evacuate,
    "/structures/{id:path}/down": SetDown,
    "/structures/{id:path}/action": TickAction,
    "/sensors/{id:path}/strike": Strike,
    "/sensors/{id:path}/service": SetInService,
    "/sensors/{id:path}/confirm-calm": ConfirmCalm,
    "/hand-reading": HandReading,
    "/thunder": ThunderHeard,
    "/evacuate": EvacuateAll,
    "/notes": Note,
    "/drill": SetDrill,
}


def action_routes(service: Service, gate: Gate) -> APIRouter:
    def endpoint(model: type[Action]) -> Callable[[Request], Awaitable[JSONResponse]]:
        async def act(request: Request) -> JSONResponse:
            user = await gate.admit(request, Role.OFFICER)
            command = (await read_body(request, model)).command(request.path_params.get("id", ""))
            await run_in_threadpool(service.command, command, user.name)
            return JSONResponse({"ok": True})

        return act

    router = APIRouter()
    for path, model in ACTIONS.items():
        router.post(path)(endpoint(model))
    return router
