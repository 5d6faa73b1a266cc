from fastapi import APIRouter

from windguard.service import Service
from windguard.web.gate import Gate


def metrics_routes(service: Service, gate: Gate) -> APIRouter:
    return APIRouter()
