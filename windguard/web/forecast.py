from fastapi import APIRouter

from windguard.service import Service
from windguard.web.gate import Gate


def forecast_routes(service: Service, gate: Gate) -> APIRouter:
    return APIRouter()
