"""The routes about alerts: who was told, and a test of every channel."""

import asyncio
import math
import time
from collections.abc import Mapping
from typing import Any

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse
from pydantic import Field

from windguard.alerts.alert import Kind
from windguard.alerts.config import by_id
from windguard.language import phrase
from windguard.schema import Table
from windguard.service import Service
from windguard.store import queries
from windguard.store.accounts import Role
from windguard.store.queries import StoredAlarm, StoredAlert, StoredEvent
from windguard.web.gate import Gate
from windguard.web.inputs import read_body, read_query
from windguard.web.reading import Paging, utc_text
from windguard.web.refusals import RequestError

# A test wakes people, and uses up quotas that an evacuation may need.
TEST_EVERY_SECONDS = 60


class AlertPaging(Paging):
    limit: int = Field(20, ge=1, le=100)


def _delivery(channel: str, outcomes: list[StoredEvent], types: Mapping[str, str]) -> object:
    sent = [each for each in outcomes if each.event.type == "alert_sent"]
    failed = [each for each in outcomes if each.event.type == "alert_failed"]
    shown = sent[0] if sent else failed[-1]
    reasons = (each.event.details.get("reason") for each in failed)
    return {
        "channel": channel,
        "type": types.get(channel),
        "delivered": bool(sent),
        "retrying": bool(shown.event.details.get("retrying")),
        "time": utc_text(shown.time),
        "reasons": list(dict.fromkeys(filter(None, reasons))),
    }


def _alarm(alarm: StoredAlarm) -> object:
    seen, raised = alarm.acknowledged, alarm.raised
    return {
        "structure": alarm.structure,
        "alarm": alarm.number,
        "acknowledged": seen
        and {
            "by": seen.event.actor,
            "time": utc_text(seen.time),
            "after": raised and max(0, round((seen.time - raised.time).total_seconds())),
        },
    }


def _alert(alert: StoredAlert, types: Mapping[str, str]) -> object:
    channels: dict[str, list[StoredEvent]] = {}
    for outcome in alert.outcomes:
        channels.setdefault(outcome.event.details["channel"], []).append(outcome)
    # A channel is told only of the structures on its route, so the fullest account is shown.
    accounts: list[Mapping[str, Any]] = [outcome.event.details for outcome in alert.outcomes]
    told = max(accounts, key=lambda each: ("text" in each, len(each.get("structures", ()))))
    first = alert.outcomes[0]
    alarming = told.get("kind") in (Kind.RISE, Kind.BLIND)
    return {
        "id": alert.id,
        "time": utc_text(first.time),
        "kind": told.get("kind"),
        "level": first.event.level,
        "structures": sorted({name for each in accounts for name in each.get("structures", ())}),
        "text": told.get("text"),
        "drill": told.get("drill", False),
        "repeat": told.get("repeat", 0),
        "deliveries": [_delivery(name, channels[name], types) for name in sorted(channels)],
        "alarms": [_alarm(alarm) for alarm in alert.alarms if alarming],
    }


def _types(service: Service) -> dict[str, str]:
    """Looked up for each request, since the site file may change."""
    return {name: config.type for name, config in by_id(service.site.alerts).items()}


def _channels(types: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"channel": name, "type": kind} for name, kind in types.items()]


def alert_routes(service: Service, gate: Gate) -> APIRouter:
    router = APIRouter()
    tested_at = -math.inf

    def page_of_alerts(paging: Paging) -> JSONResponse:
        found = queries.alerts(service.database, paging.before, paging.limit + 1)
        page, types = found[: paging.limit], _types(service)
        alerts = [_alert(alert, types) for alert in page]
        following = page[-1].position if found[len(page) :] else None
        return JSONResponse({"alerts": alerts, "next": following, "channels": _channels(types)})

    @router.get("/alerts")
    async def alerts(request: Request) -> JSONResponse:
        await gate.admit(request, Role.VIEWER)
        return await asyncio.to_thread(page_of_alerts, read_query(request, AlertPaging))

    @router.post("/alerts/test")
    async def test(request: Request) -> JSONResponse:
        nonlocal tested_at
        user = await gate.admit(request, Role.OFFICER)
        await read_body(request, Table)
        if not (channels := _channels(_types(service))):
            raise RequestError(409, phrase("alert.no_channels"))
        wait = math.ceil(max(0.0, tested_at + TEST_EVERY_SECONDS - time.monotonic()))
        if wait:
            why = phrase("web.tested_lately", seconds=wait)
            raise RequestError(429, why, {"Retry-After": str(wait)})
        tested_at = time.monotonic()
        alert = await run_in_threadpool(service.test_alerts, user.name)
        return JSONResponse({"alert": alert, "channels": channels})

    return router
