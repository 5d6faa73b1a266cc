import json
import re
import signal
import socket
import threading
import time

import pytest
from paho.mqtt.client import CallbackAPIVersion, Client

from tests.alerts.channels.outlets import (
    ODD_NAME,
    ODD_STRUCTURE,
    Host,
    alert,
    connect,
    failure,
    status,
)
from tests.support.basics import wait_for
from tests.support.service import site_text
from windguard.alerts.channels import _broker, mqtt
from windguard.alerts.channels._topics import slug
from windguard.alerts.config import parse_alert
from windguard.errors import UserError

MAIN, ONLINE, ALERT = "windguard/structures/main", "windguard/availability", "windguard/alert"


class Listener:
    """A subscriber to every topic."""

    def __init__(self, broker):
        self.heard = []
        self._client = client = Client(CallbackAPIVersion.VERSION2)
        client.on_message = lambda _, __, m: self.heard.append((m.topic, m.payload.decode()))
        client.connect("127.0.0.1", broker.port)
        client.subscribe("#")
        self.catch_up()

    def catch_up(self):
        """The broker keeps the order, so all that it had has come once our own mark is back."""
        mark = ("mark", str(time.monotonic_ns()))
        self._client.publish(*mark)
        while mark not in self.heard:
            assert not self._client.loop(0.1)
        return [message for message in self.heard if message[0] != "mark"]

    def on(self, topic):
        return [json.loads(payload) for heard, payload in self.catch_up() if heard == topic]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._client.disconnect()


def retained(broker):
    with Listener(broker) as listener:
        return dict(listener.catch_up())


@pytest.fixture
def host():
    return Host()


@pytest.fixture
def join(mosquitto, host):
    channels = []

    def join(**table):
        url = f"mqtt://127.0.0.1:{mosquitto.port}"
        channels.append(connect(host, **{"type": "mqtt", "url": url} | table))
        return channels[-1]

    yield join
    for channel in channels:
        channel.close()


def test_the_state_is_retained_and_comes_before_the_alert_which_is_not(mosquitto, host, join):
    channel = join()
    channel.tick()
    host.present = status("evacuate", drill=True)
    with Listener(mosquitto) as listener:
        channel.send(alert(drill=True))
        assert listener.catch_up()[-1][0] == ALERT
        assert [(told["level"], told["drill"]) for told in listener.on(ALERT)] == [
            ("evacuate", True)
        ]
    kept = retained(mosquitto)
    assert kept[ONLINE] == "online"
    assert ALERT not in kept
    for topic in (MAIN, "windguard/state"):
        assert json.loads(kept[topic]).items() >= {"level": "evacuate", "drill": True}.items()


def test_lightning_is_published_at_once_and_its_countdown_with_the_wind(
    mosquitto, host, join, monkeypatch
):
    monkeypatch.setattr(mqtt, "RENEW_SECONDS", 600)
    channel = join()
    timers = [None, *({"remaining": left, "distance_km": 8} for left in (1800, 1799)), None]
    with Listener(mosquitto) as listener:
        for timer in timers:
            host.present = status() | {"lightning": timer}
            channel.tick()
        assert [each["lightning"] for each in listener.on("windguard/state")] == [*timers[:2], None]


@pytest.mark.parametrize("end", ["stall", "stop"])
@pytest.mark.parametrize(("level", "left"), [("normal", "no_data"), ("evacuate", "evacuate")])
def test_no_calm_outlives_the_monitor(mosquitto, host, join, end, level, left):
    host.present = status(level)
    channel = join()
    channel.tick()
    host.present = None if end == "stall" else host.present
    channel.tick() if end == "stall" else channel.close()
    kept = retained(mosquitto)
    assert kept[ONLINE] == "offline"
    assert json.loads(kept[MAIN]).items() >= {"level": left, "online": False, "gust": None}.items()
    assert json.loads(kept["windguard/state"])["level"] == left
    if end == "stall":
        host.present = status()
        channel.tick()
        assert retained(mosquitto)[ONLINE] == "online"


def test_the_broker_forgets_a_state_that_is_not_renewed(mosquitto, join, monkeypatch):
    monkeypatch.setattr(mqtt, "LIFETIME_SECONDS", 1)
    join(discovery=False).tick()
    wait_for(lambda: retained(mosquitto) == {}, 8)


def test_an_unconfirmed_alert_fails_and_is_not_sent_later(mosquitto, host, join, monkeypatch):
    monkeypatch.setattr(mqtt, "RENEW_SECONDS", 1000)
    channel = join()
    channel.tick()
    mosquitto._process.send_signal(signal.SIGSTOP)
    with monkeypatch.context() as patch:
        patch.setattr(_broker, "TIMEOUT_SECONDS", 0.2)
        assert "in time" in failure(channel.send, alert(id="unconfirmed"))
    mosquitto.stop()
    assert "cannot be reached" in failure(channel.send, alert(id="offline"))
    mosquitto.start()
    host.present = status("evacuate")
    with Listener(mosquitto) as listener:
        channel.send(alert(id="new"))
        assert [told["id"] for told in listener.on(ALERT)] == ["new"]
        assert [state["level"] for state in listener.on(MAIN)] == ["evacuate"]
    assert any(topic.startswith("homeassistant/") for topic in retained(mosquitto))


def test_discovery_describes_topics_that_exist_and_expire(mosquitto, host, join):
    host.present = status(ids=("main", ODD_NAME))
    join().tick()
    kept = retained(mosquitto)
    configs = {t: json.loads(text) for t, text in kept.items() if t.startswith("homeassistant/")}
    assert len({config["unique_id"] for config in configs.values()}) == 3 + 2 * 6
    for topic, config in configs.items():
        assert re.fullmatch(r"homeassistant/(binary_)?sensor(/[A-Za-z0-9_-]+){2}/config", topic)
        assert (config["availability_topic"], config["expire_after"]) == (ONLINE, 30)
        field = re.search(r"value_json\.(\w+)", config["value_template"])[1]
        assert field in json.loads(kept[config["state_topic"]])
    names = {config["device"]["name"] for config in configs.values()}
    assert names == {"Riverside", "main", 'Zelt "Süd" <b>&_*'}


def test_odd_ids_make_safe_and_distinct_topics():
    ids = ["a/b", "a+b", "a#b", "a b", "a-b", "A-b", "Süd", "Sud", "帐篷", "舞台", slug("a/b")]
    assert len({slug(id) for id in ids}) == len(ids)
    assert all(re.fullmatch(r"[A-Za-z0-9_-]+", slug(id)) for id in ids)


def test_what_left_the_site_file_loses_its_topics(mosquitto, host, join):
    host.present = status(ids=("main", "castle"))
    first = join()
    first.tick()
    first.close()
    assert sum("castle" in topic for topic in retained(mosquitto)) == 7
    host.present, host.memory = status(), host.saved
    join(discovery=False).tick()
    assert set(retained(mosquitto)) == {MAIN, ONLINE, "windguard/state"}


def test_login_and_tls(mosquitto, join, monkeypatch, caplog):
    caplog.set_level(1)
    mosquitto.secure(user="ann", password="s3cr/t#", tls=True)
    place, ca_file = f"127.0.0.1:{mosquitto.port}", str(mosquitto.ca_file)
    table = {"url": f"mqtts://{place}", "user": "ann", "ca_file": ca_file}
    assert "refuses the login" in failure(join(**table, password="wrong").tick)
    assert "not trusted" in failure(join(url=f"mqtts://{place}").tick)
    assert "mqtts://" in failure(join(url=f"mqtt://{place}").tick)
    assert "ca_file" in failure(join(**table | {"ca_file": f"{ca_file}.absent"}).tick)
    from_variable = join(**table, password_env="BROKER_PASSWORD")
    assert "BROKER_PASSWORD" in failure(from_variable.tick)
    monkeypatch.setenv("BROKER_PASSWORD", "s3cr/t#")
    from_variable.send(alert())
    in_url = join(url=f"mqtts://ann:s3cr/t#@{place}/fair", ca_file=ca_file)
    in_url.send(alert())
    assert "s3cr" not in caplog.text + repr(vars(in_url))


def test_a_refused_topic_is_a_fault_that_does_not_hold_up_alerts(mosquitto, join):
    folder = mosquitto._folder
    (folder / "rules").write_text("topic readwrite windguard/#\ntopic readwrite mark\n")
    with (folder / "broker.conf").open("a") as settings:
        settings.write("acl_file rules\n")
    mosquitto._process.send_signal(signal.SIGHUP)
    wait_for(lambda: mosquitto.publish("probe", "x", True) or "probe" not in retained(mosquitto))
    channel = join()
    assert "refuses the topic homeassistant/" in failure(channel.tick)
    with Listener(mosquitto) as listener:
        channel.send(alert())
        assert len(listener.on(ALERT)) == 1
    elsewhere = join(url=f"mqtt://127.0.0.1:{mosquitto.port}/fair")
    assert "refuses the topic fair/alert" in failure(elsewhere.send, alert())


def test_a_broker_without_version_5_is_asked_again_in_version_4(host):
    versions = []
    with socket.create_server(("127.0.0.1", 0)) as server:

        def refuse():
            for code in (1, 4):  # MQTT 3.1.1, 3.2.2.3: wrong version, then wrong login
                with server.accept()[0] as peer:
                    versions.append(peer.recv(999).partition(b"MQTT")[2][0])
                    peer.sendall(bytes([0x20, 2, 0, code]))

        threading.Thread(target=refuse, daemon=True).start()
        channel = connect(host, type="mqtt", url=f"mqtt://127.0.0.1:{server.getsockname()[1]}")
        assert "refuses the login" in failure(channel.tick)
    assert versions == [5, 4]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"url": "http://ann:s3cret@127.0.0.1"}, "not a broker"),
        ({"url": "mqtt://127.0.0.1/wind/#"}, "none of"),
        ({"url": "mqtt://127.0.0.1", "password": "s3cret"}, "needs its user"),
        ({"url": "mqtt://ann:s3cret@127.0.0.1", "password_env": "X"}, "one password"),
        ({"url": "mqtt://127.0.0.1", "ca_file": "ca.crt"}, "mqtts://"),
    ],
)
def test_mistakes_are_named(table, words):
    with pytest.raises(UserError, match=words) as caught:
        parse_alert({"type": "mqtt", **table}, "site.toml")
    assert "s3cret" not in str(caught.value)


def test_the_service_publishes_and_its_death_is_marked(mosquitto, serve, anemometer):
    table = f'[[alerts]]\ntype = "mqtt"\nurl = "mqtt://127.0.0.1:{mosquitto.port}"'
    service = serve(site_text(anemometer.source, structure=ODD_STRUCTURE, more=table))
    with Listener(mosquitto) as listener:
        anemometer.blow(25)
        told = wait_for(lambda: [a for a in listener.on(ALERT) if a["level"] == "evacuate"])[0]
        assert 'Zelt "Süd" <b>&_*' in told["text"]
        assert "\x1a" not in told["text"]
        wait_for(lambda: listener.on(MAIN)[-1]["level"] == "evacuate")
    assert retained(mosquitto)[ONLINE] == "online"
    service.kill()
    wait_for(lambda: retained(mosquitto)[ONLINE] == "offline")
