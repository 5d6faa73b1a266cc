import os
import subprocess
import sys
import zipfile
from pathlib import Path

import httpx

from tests.support.basics import WINDGUARD, free_port, wait_for

ROOT = Path(__file__).parents[1]


def test_the_wheel_runs_the_demo_with_its_page_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    unpacked = tmp_path / "unpacked"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(unpacked)
    (unpacked / "windguard/web/phone/probe.css").write_text("/* only in the wheel */")
    port = free_port()
    client = httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False)

    def level():
        try:
            return client.get("/api/v1/status").json().get("level")
        except httpx.TransportError:
            return None

    environment = os.environ | {"PYTHONPATH": str(unpacked)}
    with subprocess.Popen(
        [*WINDGUARD, "demo", "--port", str(port)], cwd=tmp_path, env=environment
    ) as demo:
        try:
            wait_for(lambda: level() == "normal", 90)
            assert "<script" in client.get("/").text
            assert "only in the wheel" in client.get("/probe.css").text
        finally:
            demo.terminate()
