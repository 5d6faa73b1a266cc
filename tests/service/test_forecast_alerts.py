from datetime import UTC, datetime, timedelta

from tests.support.basics import wait_for
from tests.support.service import site_text


def test_a_typed_forecast_alerts_evacuates_by_the_book_and_is_answered_once(
    serve, anemometer, webhook
):
    more = f'[rules]\nquiet_minutes = 0.01\n[[alerts]]\ntype = "webhook"\nurl = "{webhook.url}"'
    anemometer.blow(2)
    service = serve(site_text(anemometer.source, structure='book = "kibaek-12m"', more=more))

    def forecast(minutes_ahead):
        start = datetime.now(UTC) + timedelta(minutes=minutes_ahead)
        # The book's limit for a weather station is a gust of 13.9 m/s.
        body = {"start": start.isoformat(), "end": (start + timedelta(hours=2)).isoformat()}
        answer = service.post("/api/v1/forecast/typed", body | {"gust": 14}, service.token())
        assert answer.is_success, answer.text

    forecast(600)
    wait_for(lambda: "forecast" in [alert["kind"] for alert in webhook.received])
    assert service.status()["level"] == "normal"
    forecast(30)
    (alert,) = wait_for(lambda: [a for a in webhook.received if a["level"] == "evacuate"])
    assert "forecast" in alert["text"].casefold()
    assert service.act("all-clear").status_code == 409
    wait_for(lambda: service.act("all-clear", reason="It passes to the south").is_success)
    service.kill()
    service.start()
    wait_for(lambda: service.status()["sensors"][0]["ok"])
    assert service.status()["level"] == "prepare"
