"""A real `windguard run` process."""

import os
import subprocess
from functools import cache

import httpx
import pytest

from tests.support.basics import WINDGUARD, free_port, wait_for, windguard


def site_text(source, *, sensor='format = "nmea"', structure=None, more="", top=""):
    structure = structure or 'book = "organic-concept-20x15"'
    return f"""
terrain = "II"
{top}
[[sensors]]
id = "mast"
height = 10
source = "{source}"
{sensor}

[[structures]]
id = "main"
{structure}

{more}
"""


class RunningService:
    def __init__(self, folder, text, environment=None):
        folder.mkdir()
        self.site, self.data, self.output = (folder / n for n in ("site.toml", "data", "output"))
        self.site.write_text(text, encoding="utf-8")
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.client = httpx.Client(base_url=self.url, trust_env=False, timeout=30)
        self.token = cache(self._new_token)
        self._environment = os.environ | (environment or {})

    def start(self):
        options = ["--host", "127.0.0.1", "--port", str(self.port), "--data", self.data]
        with self.output.open("ab") as output:
            self.process = subprocess.Popen(
                [*WINDGUARD, "run", self.site, *options],
                stdout=output,
                stderr=output,
                env=self._environment,
            )
        wait_for(self._answers, 90)

    def _answers(self):
        assert self.process.poll() is None, self.output.read_text()
        try:
            return self.client.get("/api/v1/status").status_code
        except httpx.TransportError:
            return None

    def kill(self):
        self.process.kill()
        self.process.wait()

    def status(self):
        return wait_for(
            lambda: (answer := self.client.get("/api/v1/status")).is_success and answer
        ).json()

    def structure(self, index=0):
        return self.status()["structures"][index]

    def _new_token(self, role="officer"):
        added = windguard("user", "add", f"duty {role}", "--role", role, "--data", self.data)
        assert added.returncode == 0, added.stderr
        return added.stdout.splitlines()[-1]

    def post(self, path, body=None, token=None):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        return self.client.post(path, json={} if body is None else body, headers=headers)

    def act(self, action, structure="main", **body):
        return self.post(f"/api/v1/structures/{structure}/{action}", body, self.token("officer"))

    def events(self):
        headers = {"Authorization": f"Bearer {self.token('officer')}"}
        return self.client.get("/api/v1/events", headers=headers).json()["events"]


@pytest.fixture
def serve(tmp_path):
    services = []

    def start(text, environment=None):
        service = RunningService(tmp_path / f"service-{len(services)}", text, environment)
        services.append(service)
        service.start()
        return service

    yield start
    for service in services:
        service.kill()
        service.client.close()
