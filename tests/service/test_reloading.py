import os

from tests.support.basics import free_port, wait_for, windguard
from tests.support.service import site_text
from windguard.service.reloading import SiteWatch
from windguard.site.loading import parse_site

BAR = '[[structures]]\nid = "bar"\ngust_limit = "40 m/s"\n'


def ids(service):
    return [structure["id"] for structure in service.status()["structures"]]


def faults(service):
    return {fault["id"]: fault["text"] for fault in service.status()["faults"]}


def test_a_saved_site_file_is_taken_up_without_a_gap(serve, anemometer, webhook):
    anemometer.blow(9)
    service = serve(site_text(anemometer.source))
    wait_for(lambda: service.status()["level"] == "normal")
    hook = f'[[alerts]]\ntype = "webhook"\nurl = "{webhook.url}"'
    changed = site_text(anemometer.source, more=BAR + hook, top='language = "Deutsch"')
    service.site.write_text(changed.replace("height = 10", "height = 4"), "utf-16")
    wait_for(lambda: ids(service) == ["main", "bar"])
    assert round(service.structure()["gust_limit"], 2) == 19.86
    anemometer.blow(21)
    (alert,) = wait_for(lambda: [a for a in webhook.received if a["level"] == "evacuate"])
    assert "RÄUMEN" in alert["text"].upper()
    wait_for(lambda: [e["type"] for e in service.events()].count("limits") == 3)
    assert "no_data" not in {event["level"] for event in service.events()}


def test_a_broken_file_or_a_dropped_evacuation_leaves_the_old_site_running(serve, anemometer):
    rules = "[rules]\nquiet_minutes = 0.01\n"
    anemometer.blow(25)
    service = serve(site_text(anemometer.source, more=BAR + rules))
    wait_for(lambda: service.status()["level"] == "evacuate")
    service.site.write_text("terrain = ")
    wait_for(lambda: "mistake" in faults(service).get("site-file", ""))
    service.site.write_text(site_text(anemometer.source, more=rules).replace('"main"', '"new"'))
    wait_for(lambda: "being evacuated" in faults(service).get("site-file", ""))
    assert (ids(service), service.status()["level"]) == (["main", "bar"], "evacuate")
    anemometer.blow(2)
    wait_for(lambda: service.act("all-clear").status_code == 200)
    wait_for(lambda: ids(service) == ["new"] and "site-file" not in faults(service))


def test_a_power_cut_does_not_end_the_watch_while_the_file_has_a_mistake(serve, anemometer):
    anemometer.blow(9)
    good = site_text(anemometer.source, more=BAR)
    service = serve(good)
    service.site.write_text(good.replace("gust_limit", "gust_limt"))
    wait_for(lambda: "site-file" in faults(service))
    kept = service.data / "site-in-force.toml"
    assert kept.stat().st_mode & 0o077 == 0
    service.kill()

    # A mistake that the service never saw may be meant for another event.
    refused = service.site.read_text()
    service.site.write_text(refused.replace('"II"', '"0"'))
    where = "--host", "127.0.0.1", "--port", free_port(), "--data", service.data
    result = windguard("run", service.site, *where)
    assert (result.returncode, "gust_limt" in result.stderr) == (2, True)

    service.site.write_text(refused)
    service.start()
    anemometer.blow(25)
    wait_for(lambda: service.status()["level"] == "evacuate" and "site-file" in faults(service))
    assert ids(service) == ["main", "bar"]
    service.site.write_text(good)
    wait_for(lambda: "site-file" not in faults(service))
    assert not kept.exists()


def test_a_site_from_a_pipe_is_read_once(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    site = parse_site(site_text("udp://127.0.0.1:10110"), pipe)
    writer = os.open(pipe, os.O_RDWR | os.O_NONBLOCK)
    os.write(writer, b"untouched")
    SiteWatch(lambda: site, tmp_path, print)
    assert os.read(writer, 100) == b"untouched"
    os.close(writer)
