"""The page behind an alert's link. Looking at it changes nothing; only its button acts."""

import asyncio
from contextlib import suppress
from html import escape

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse

from windguard.language import phrase
from windguard.monitor.commands import CommandError
from windguard.service import Service
from windguard.store import StoreError
from windguard.web.gate import Gate, cookie_name
from windguard.web.refusals import RequestError

NAME_SECONDS = 1.0

_PAGE = """<!doctype html>
<html lang="{language}">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <meta name="color-scheme" content="light dark">
  <meta name="referrer" content="no-referrer">
  <meta name="robots" content="noindex">
  <title>{title} · WindGuard</title>
  <link rel="icon" href="../icon.svg">
  <link rel="stylesheet" href="../css/tokens.css">
  <link rel="stylesheet" href="../css/base.css">
  <link rel="stylesheet" href="../css/link.css">
</head>
<body class="link">
  <h1>{title}</h1>
  <p>{note}</p>
  {alarm}
  <div class="next">{button}<a href="../">{onward}</a></div>
</body>
</html>
"""


def _page(service: Service, state: str, status: int, alarm: str = "") -> HTMLResponse:
    voice = service.site.voice

    def say(key: str) -> str:
        return escape(voice.say(phrase(f"web.link_{key}")))

    lines = "".join(f"<p>{escape(line)}</p>" for line in alarm.splitlines())
    # With no action, the form posts to this address, so the ticket is nowhere in the page.
    form = f'<form method="post"><button class="primary">{say("button")}</button></form>'
    html = _PAGE.format(
        language=voice.language,
        title=say(state),
        note=say(f"{state}_note"),
        alarm=f"<blockquote>{lines}</blockquote>" if lines else "",
        button=form if state == "open" else "",
        onward=say("onward"),
    )
    return HTMLResponse(html, status)


def link_routes(service: Service, gate: Gate) -> APIRouter:
    router = APIRouter()

    async def signed_in_name(request: Request) -> str | None:
        """The ticket is the permission; a sign-in only gives the log a better name."""
        if token := request.cookies.get(cookie_name(request)):
            with suppress(RequestError, StoreError, TimeoutError):
                return (await asyncio.wait_for(gate.identify(token, 0.5), NAME_SECONDS)).name
        return None

    @router.api_route("/ack/{ticket}", methods=["GET", "HEAD"])
    async def look(ticket: str) -> HTMLResponse:
        view = await asyncio.to_thread(service.ticket, ticket)
        if view is None:
            return _page(service, "unknown", 404)
        if not view.open:
            # Its words are left out: an old "watch" must not be read as the present level.
            return _page(service, "closed", 200)
        return _page(service, "open", 200, view.text)

    @router.post("/ack/{ticket}")
    async def acknowledge(ticket: str, request: Request) -> HTMLResponse:
        view = await asyncio.to_thread(service.ticket, ticket)
        if view is None:
            return _page(service, "unknown", 404)
        who = await signed_in_name(request)
        try:
            await run_in_threadpool(service.acknowledge_ticket, ticket, who)
        except CommandError as error:
            return _page(service, "refused", 409, service.site.voice.say(error.why))
        return _page(service, "done", 200, view.text)

    return router
