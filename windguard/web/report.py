from fastapi import APIRouter

from windguard.service import Service
from windguard.web.gate import Gate


def report_routes(service: Service, gate: Gate) -> APIRouter:
    return APIRouter()
