import os
import re
import signal
import subprocess

import httpx
import pytest

from tests.support.basics import WINDGUARD, wait_for


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_the_demo_signs_the_visitor_in_and_leaves_nothing_behind(tmp_path, stop):
    with subprocess.Popen(
        [*WINDGUARD, "demo", "--port", "0"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"TMPDIR": str(tmp_path)},
    ) as demo:
        try:
            links = (re.search(r"(http://127\S+)#token=(\S+)", line) for line in demo.stdout)
            url, token = next(filter(None, links)).groups()
            headers = {"Authorization": f"Bearer {token}"}
            api = httpx.Client(
                base_url=f"{url}api/v1", headers=headers, timeout=30, trust_env=False
            )
            wait_for(lambda: api.get("/status").json()["level"] == "normal")
            assert api.get("/status").json()["simulated"]
            assert api.post("/structures/main/state", json={"state": "belts"}).status_code == 200
            assert list(tmp_path.iterdir())
            demo.send_signal(stop)
            assert demo.wait(30) == 0
            assert "Traceback" not in demo.stderr.read()
        finally:
            demo.kill()
    assert not list(tmp_path.iterdir())
