import os

from tests.support.basics import free_port, wait_for, windguard
from tests.support.service import site_text
from windguard.service.checks.checkup import check_all
from windguard.site import load_site


def hook(webhook):
    return f'[[alerts]]\ntype = "webhook"\nurl = "{webhook.url}"'


def test_without_a_service_it_listens_and_creates_nothing(tmp_path, anemometer, webhook):
    anemometer.blow(4)
    site, data = tmp_path / "site.toml", tmp_path / "data"
    site.write_text(site_text(anemometer.source, more=hook(webhook)))
    done = windguard("doctor", site, "--data", data)
    assert done.returncode == 1, done.stderr
    assert "WARN  WindGuard is not running" in done.stdout
    assert "PASS  mast sends wind: gust 4.0 m/s" in done.stdout
    assert "FAIL  No officer can sign in" in done.stdout
    assert "Not ready: 1 fail" in done.stdout
    assert not data.exists()
    assert not webhook.attempts


def test_it_asks_a_running_service_even_a_private_one(serve, anemometer, webhook):
    anemometer.blow(4)
    running = serve(site_text(anemometer.source, top="public_status = false", more=hook(webhook)))
    running.client.headers["Authorization"] = f"Bearer {running.token('officer')}"
    wait_for(lambda: running.status()["sensors"][0]["gust"])

    environment = os.environ | {"WINDGUARD_TOKEN": running.token("officer")}
    done = windguard("doctor", running.site, "--data", running.data, "--send", env=environment)
    assert done.returncode == 0, done.stdout + done.stderr
    assert f"PASS  WindGuard is running and answers at {running.url}" in done.stdout
    assert "PASS  mast sends wind" in done.stdout
    assert "PASS  1 person can sign in" in done.stdout
    assert "PASS  webhook took a marked test" in done.stdout
    assert any("test" in body["text"].casefold() for body in webhook.received)
    assert running.token("officer") not in done.stdout

    for port, why in ((None, "only after a sign-in"), (free_port(), "does not answer")):
        found = dict(check_all(load_site(running.site), running.data, port, None, send=False))
        assert (found["Service"][0].verdict, why in found["Service"][0].text) == ("fail", True)
        assert [each.verdict for each in found["Sensors"] + found["Limits"]] == ["warn", "warn"]
