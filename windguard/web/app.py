"""Puts the routes together."""

from fastapi import FastAPI
from starlette.types import ASGIApp

from windguard.service import Service
from windguard.web.acknowledge_link import link_routes
from windguard.web.actions import action_routes
from windguard.web.alerts import alert_routes
from windguard.web.charts import chart_routes
from windguard.web.forecast import forecast_routes
from windguard.web.gate import Gate
from windguard.web.inputs import limit_bodies
from windguard.web.metrics import metrics_routes
from windguard.web.page import page_routes
from windguard.web.people import people_routes
from windguard.web.reading import reading_routes
from windguard.web.refusals import answer_refusals
from windguard.web.report import report_routes
from windguard.web.session import session_routes
from windguard.web.setup import setup_routes
from windguard.web.status import PATH, StatusRoute


def create_app(service: Service) -> FastAPI:
    # FastAPI's own documentation pages load scripts from the internet.
    app = FastAPI(openapi_url=None)
    gate = Gate(service)
    app.state.status = StatusRoute(service, gate)
    app.add_api_route(PATH, app.state.status.answer)
    for router in (
        reading_routes(service, gate),
        action_routes(service, gate),
        alert_routes(service, gate),
        chart_routes(service, gate),
        people_routes(service, gate),
        setup_routes(service, gate),
        report_routes(service, gate),
        forecast_routes(service, gate),
        session_routes(gate),
    ):
        app.include_router(router, prefix="/api/v1")
    app.include_router(link_routes(service, gate))
    app.include_router(metrics_routes(service, gate))
    app.include_router(page_routes())
    answer_refusals(app, service)
    return app


def served_app(service: Service, address: str) -> ASGIApp:
    """The routes with all that stands before them. `address` is where phones find the page."""
    app = create_app(service)
    app.state.address = address
    return limit_bodies(app.state.status.ahead_of(app), service)
