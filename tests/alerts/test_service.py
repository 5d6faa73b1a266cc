import pytest

from tests.alerts.test_escalation import LIMIT, heard, hook
from tests.support.basics import free_port, wait_for
from tests.support.service import site_text
from windguard.monitor.commands import CommandError, SetDrill
from windguard.service import Service
from windguard.site import load_site


@pytest.fixture
def service(tmp_path, anemometer, webhook):
    def make(keys=""):
        top, more = 'url = "http://127.0.0.1:8000"', hook(webhook, keys)
        path = tmp_path / "site.toml"
        path.write_text(site_text(anemometer.source, structure=LIMIT, top=top, more=more))
        return Service(load_site(path), tmp_path / "data")

    return make


def test_a_ticket_answers_its_own_alarm_once_even_after_a_restart(service, anemometer, webhook):
    with service():
        for wind, level in ((17, "prepare"), (30, "evacuate")):
            anemometer.blow(wind)
            wait_for(lambda level=level: heard(webhook, level=level))
    old, new = (webhook.received[n]["acknowledge_url"].rpartition("/ack/")[2] for n in (0, -1))
    with service() as running:
        with pytest.raises(CommandError):
            running.acknowledge_ticket(old)
        assert running.ticket(new).open
        running.acknowledge_ticket(new, "Sam")
        assert (running.ticket(new).open, running.status()["level"]) == (False, "evacuate")
        assert "Sam via webhook" in wait_for(lambda: heard(webhook, kind="acknowledged"))[0]["text"]


def test_real_wind_is_told_apart_from_the_drill_that_it_ends(service, anemometer, webhook):
    anemometer.blow(1)
    with service() as running:
        wait_for(lambda: running.status()["level"] == "normal")
        running.command(SetDrill(True), "Sam")
        assert wait_for(lambda: heard(webhook, drill=True))[0]["text"].startswith("DRILL")
        anemometer.blow(70)
        assert "NOT a drill" in wait_for(lambda: heard(webhook, drill=False))[0]["text"]


def test_the_last_of_a_quota_is_kept_for_an_evacuation(service, anemometer, webhook):
    anemometer.blow(13)
    with service("daily_limit = 1") as running:
        wait_for(lambda: "alert:webhook:quota" in str(running.status()["faults"]))
        anemometer.blow(30)
        assert wait_for(lambda: webhook.received)[0]["level"] == "evacuate"


def test_a_failing_channel_is_reported_by_another(service, anemometer, webhook, monkeypatch):
    monkeypatch.setattr("windguard.alerts.faults.LASTING_SECONDS", 0.5)
    anemometer.blow(1)
    dead = f'[[alerts]]\ntype = "webhook"\nid = "radio"\nurl = "http://127.0.0.1:{free_port()}"'
    with service(dead) as running:
        test = running.test_alerts("Sam")
        assert "by radio:" in wait_for(lambda: heard(webhook, kind="fault"))[0]["text"]
        assert heard(webhook, id=test, kind="test", level=None)
