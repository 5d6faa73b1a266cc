"""The HTTP API of a real `windguard run` process."""

from urllib.parse import quote

import httpx

from tests.support.basics import wait_for

BAR = "/structures/" + quote("café #1?")


def client(running, role=None):
    headers = {"Authorization": f"Bearer {running.token(role)}"} if role else {}
    return httpx.Client(
        base_url=f"{running.url}/api/v1", headers=headers, trust_env=False, timeout=30
    )


def test_roles_bodies_and_headers(fair):
    running = fair()
    nobody, viewer, officer = (client(running, role) for role in (None, "viewer", "officer"))
    path, belts = "/structures/main/state", {"state": "belts"}

    assert nobody.post(path, json=belts).status_code == 401
    assert nobody.post(path, json=belts, headers={"Authorization": "Bearer x"}).status_code == 401
    assert viewer.post(path, json=belts).status_code == 403
    assert nobody.get("/events").status_code == 401
    assert viewer.get("/events").status_code == 200
    assert officer.post("/structures/none/state", json=belts).status_code == 404
    for body in (b"", b"[]", b"{", b"\xff", b'{"state": 1}', b'{"state": "flying"}'):
        assert officer.post(path, content=body).status_code == 422, body
    misspelt = officer.post(path, json={"stat": "belts"})
    assert misspelt.status_code == 422
    assert "did you mean 'state'" in misspelt.json()["detail"]
    full = b'{"state": "belts"}'.ljust(64 * 1024)
    assert officer.post(path, content=full + b" ").status_code == 413
    assert officer.post(path, content=iter([full, b" "])).status_code == 413
    assert running.structure(0)["state"] == "no-belts"
    assert officer.post(path, content=full).status_code == 200
    assert running.structure(0)["state"] == "belts"

    assert nobody.get("/status").headers["Cache-Control"] == "no-store"
    assert "default-src 'none'" in running.client.get("/").headers["Content-Security-Policy"]
    assert running.client.get("/docs").status_code == 404

    # A cookie changes nothing without the header that only the page's own origin can send.
    own_page, token = {"X-WindGuard": "page"}, {"token": running.token("officer")}
    assert nobody.post("/session", json=token).status_code == 403
    cookie = nobody.post("/session", json=token, headers=own_page).headers["Set-Cookie"].lower()
    assert "httponly" in cookie and "samesite=strict" in cookie and "; secure" not in cookie
    assert nobody.post(path, json={"state": "no-belts"}).status_code == 403
    assert nobody.post(path, json={"state": "no-belts"}, headers=own_page).status_code == 200
    nobody.delete("/session", headers=own_page)
    assert nobody.get("/events").status_code == 401


def test_every_command_reaches_the_monitor_and_the_log(fair, weather):
    running = fair(speed=12)
    officer = client(running, "officer")
    alarm = running.structure(1)["alarm"]

    assert officer.post(f"{BAR}/acknowledge", json={"alarm": alarm + 100}).status_code == 409
    assert officer.post(f"{BAR}/acknowledge").status_code == 200
    assert running.structure(1)["acknowledged"]
    refused = officer.post(f"{BAR}/all-clear", json={"reason": "Looks fine"})
    assert refused.status_code == 409
    assert refused.json()["detail"]

    officer.post("/structures/main/lower-limit", json={"gust_limit": 21, "reason": "Soft ground"})
    assert running.structure(0)["gust_limit"] == 21
    officer.post("/structures/main/restore-limit", json={"reason": "Anchors tested"})
    assert running.structure(0)["gust_limit"] > 22

    weather.speed = 2
    wait_for(lambda: running.structure(1)["gust"] < 3)
    struck = officer.post("/sensors/mast/strike", json={"from_ago": 600, "reason": "Leaf blower"})
    assert struck.status_code == 200
    assert running.structure(1)["level"] != "evacuate"
    officer.post("/sensors/mast/service", json={"in_service": False, "reason": "Loose cup"})
    assert not running.status()["sensors"][0]["in_service"]

    whole = officer.get("/events").json()
    ids = [event["id"] for event in whole["events"]]
    assert whole["next"] is None
    assert ids == sorted(ids, reverse=True)
    assert sum(event["actor"] is not None for event in whole["events"]) >= 5
    paged, before = [], ids[0] + 1
    while before:
        page = officer.get("/events", params={"limit": 2, "before": before}).json()
        paged += [event["id"] for event in page["events"]]
        before = page["next"]
    assert paged == ids
    for query in ("limit=0", "limit=1001", "before=x", f"before={10**30}", "page=2"):
        assert officer.get(f"/events?{query}").status_code == 422, query
