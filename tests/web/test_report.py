import csv
import io
from concurrent.futures import ThreadPoolExecutor

from tests.support.basics import wait_for
from tests.support.browser import page_url
from tests.support.service import site_text


def test_a_viewer_downloads_the_report_of_a_killed_service(serve, anemometer, phone):
    anemometer.blow(3)
    service = serve(site_text(anemometer.source))
    token = service.token("viewer")
    wait_for(lambda: service.act("state", state="belts").is_success)
    service.kill()
    service.start()

    def get(query=""):
        headers = {"Authorization": f"Bearer {token}"}
        return service.client.get(f"/api/v1/report?{query}", headers=headers, timeout=120)

    assert service.client.get("/api/v1/report").status_code == 401
    assert get("format=doc").status_code == get("from=soon").status_code == 422
    with ThreadPoolExecutor() as threads:
        made, refused = sorted(threads.map(get, ["", ""]), key=lambda each: each.status_code)
    assert made.content.startswith(b"%PDF")
    assert refused.status_code == 429

    phone.goto(page_url(service.port, token))
    phone.get_by_text("duty viewer").first.wait_for(state="attached")
    phone.evaluate("location.hash = '#report'")
    with phone.expect_download(timeout=120_000) as download:
        phone.get_by_role("button", name="Download CSV").tap()
    table = list(csv.DictReader(io.StringIO(download.value.path().read_text("utf-8-sig"))))
    assert [row["actor"] for row in table if row["type"] == "state"] == ["duty officer"]
    assert any("ended without warning" in row["text"] for row in table)
    assert '"intact": true' in table[-1]["details"]
