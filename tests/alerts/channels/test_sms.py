import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import pytest
import serial

from tests.support.basics import wait_for
from tests.support.service import site_text
from windguard.alerts.alert import Alert, Kind, Part
from windguard.alerts.channels import DeliveryError, _modem, sms
from windguard.alerts.config import parse_alert
from windguard.errors import UserError
from windguard.language import Voice
from windguard.monitor.levels import Level

ANN, BOB, CAS = "+31612345001", "+31612345002", "+4917012345003"
FOOTER = "Riverside, 18:20:31 CEST"
ALARM = Alert(
    "a1", "", "Riverside", Kind.RISE, Level.EVACUATE, "EVACUATE NOW.", (Part("m", "Main"),), FOOTER
)


def connect(modem, *numbers, saved=None):
    """`saved` stands for the disk: its last item is what a restart finds."""
    saved = saved or ["{}"]
    host = SimpleNamespace(memory=json.loads(saved[-1]))
    host.remember = lambda: saved.append(json.dumps(host.memory))
    table = {"type": "sms", "device": str(modem.path), "numbers": list(numbers or [ANN])}
    return parse_alert(table, "site.toml").connect(host)


def failure(action, *arguments):
    with pytest.raises(DeliveryError) as caught:
        action(*arguments)
    return Voice().say(caught.value.reason), caught.value.permanent


@pytest.mark.parametrize("echo", [True, False])
@pytest.mark.parametrize("noise", ["", 'RING\r\n+CMTI: "SM",3\r\n^RSSI:14\r\n+CREG: 2'])
def test_each_number_gets_it_once(modem, echo, noise):
    modem.echo, modem.unsolicited = echo, noise
    channel = connect(modem, ANN, BOB, "0031 (0)6-1234 5001\u202c")
    channel.tick()
    channel.send(ALARM)
    assert modem.texts(ANN) == modem.texts(BOB) == [f"EVACUATE NOW.\nMain\n{FOOTER}"]


def test_a_hostile_name_is_only_text(modem):
    connect(modem).send(replace(ALARM, parts=(Part("m", 'Zelt "Süd" <b>&_*\n\x1a\rATD112;'),)))
    assert modem.texts(ANN) == [f'EVACUATE NOW.\nZelt "Süd" <b>&_*\n  ATD112;\n{FOOTER}']
    assert not [command for command in modem.commands if "ATD" in command]


@pytest.mark.parametrize("name", ["Tent", "Шатёр"])
def test_a_long_text_keeps_action_and_time_and_whole_figures(modem, name):
    parts = tuple(Part(str(n), f"{name} {n}: gust 123456") for n in range(100))
    connect(modem).send(replace(ALARM, parts=parts, ack_url="http://pi/a/1"))
    [text] = modem.texts(ANN)
    assert len(modem.parts) == 4
    assert text.startswith(f"EVACUATE NOW.\n{name} 0: gust 123456\n")
    assert text.endswith((f" ...\n{FOOTER}", f"\n...\n{FOOTER}"))


def test_the_link_comes_last(modem):
    connect(modem).send(replace(ALARM, ack_url="http://pi/a/1_x"))
    assert modem.texts(ANN) == [f"{ALARM.text}\nhttp://pi/a/1_x"]


@pytest.mark.parametrize("refusal", ["+CMS ERROR: 42", "ERROR", ""])
def test_a_retry_after_a_restart_reaches_only_those_who_lack_it(modem, monkeypatch, refusal):
    modem.refusals[BOB], saved = refusal, ["{}"]
    with monkeypatch.context() as patch:
        patch.setattr(_modem, "NETWORK_SECONDS", 1)
        reason, permanent = failure(connect(modem, ANN, BOB, CAS, saved=saved).send, ALARM)
    assert "2 of 3 numbers reached; for the one ending in 002" in reason
    assert not permanent
    modem.refusals.clear()
    channel = connect(modem, ANN, BOB, CAS, saved=saved)
    channel.send(ALARM)
    assert [part[0] for part in modem.parts] == [ANN, CAS, BOB]
    channel.send(replace(ALARM, repeat=1))
    assert len(modem.parts) == 6


def test_a_number_that_does_not_exist_is_final(modem):
    modem.refusals[ANN] = "+CMS ERROR: 1"
    reason, permanent = failure(connect(modem, ANN, BOB).send, ALARM)
    assert permanent and "does not exist" in reason and ANN not in reason
    assert modem.texts(BOB) == [ALARM.text]


@pytest.mark.parametrize(("kind", "given_up"), [(Kind.RISE, False), (Kind.FALL, True)])
def test_a_failing_number_is_given_up_except_in_an_alarm(modem, kind, given_up):
    modem.refusals[ANN] = "+CMS ERROR: 500"
    channel = connect(modem, ANN, BOB)
    finals = [failure(channel.send, replace(ALARM, kind=kind))[1] for _ in range(3)]
    assert finals == [False, False, given_up]
    assert len(modem.texts(BOB)) == 1


@pytest.mark.parametrize(
    ("command", "answer", "remedy"),
    [
        ("AT+CPIN?", "+CME ERROR: 10", "put one in"),
        ("AT+CPIN?", "+CPIN: SIM PIN\r\n\r\nOK", "turn the PIN off"),
        ("AT+CPIN?", "+CPIN: SIM PUK\r\n\r\nOK", "enter its PUK"),
        ("AT+CREG?", "+CREG: 0,2\r\n\r\nOK", "antenna"),
        ("AT+CMEE=1", "", "another of its ports"),
    ],
)
def test_trouble_shows_with_its_remedy_before_any_alert(
    modem, monkeypatch, command, answer, remedy
):
    monkeypatch.setattr(_modem, "ANSWER_SECONDS", 1)
    modem.answers[command], modem.refusals[ANN] = answer, "+CMS ERROR: 500"
    channel = connect(modem)
    assert remedy in failure(channel.tick)[0]
    reason, permanent = failure(channel.send, ALARM)
    assert remedy in reason and not permanent


def test_a_modem_on_4g_only_is_well_and_not_asked_at_every_tick(modem):
    modem.answers |= {"AT+CREG?": "+CREG: 0,3\r\nOK", "AT+CEREG?": "+CEREG: 0,5\r\nOK"}
    channel = connect(modem)
    channel.tick()
    channel.tick()
    assert modem.commands.count("AT+CEREG?") == 1


def test_a_modem_that_vanishes_while_sending_and_returns(modem, monkeypatch):
    monkeypatch.setattr(sms, "_RECHECK_SECONDS", 0)
    modem.refusals[BOB] = ""
    channel = connect(modem, ANN, BOB)
    with ThreadPoolExecutor() as pool:
        sending = pool.submit(failure, channel.send, ALARM)
        wait_for(lambda: sum("CMGS" in command for command in modem.commands) == 2)
        modem.unplug()
        assert "plug it in" in sending.result()[0]
    assert "plug it in" in failure(channel.tick)[0]
    modem.refusals.clear()
    modem.plug()
    channel.tick()
    channel.send(ALARM)
    assert modem.texts(ANN) == modem.texts(BOB) == [ALARM.text]


def test_a_modem_left_at_its_prompt_by_a_crash(modem):
    modem.awaited = 20
    connect(modem).send(ALARM)
    assert modem.texts(ANN) == [ALARM.text]


def test_a_port_that_another_program_holds(modem):
    with serial.Serial(str(modem.path), exclusive=True):
        assert "ModemManager" in failure(connect(modem).send, ALARM)[0]


def test_channels_share_a_modem_under_any_of_its_names(modem):
    long = replace(ALARM, headline="EVACUATE NOW. " * 20)
    alias = SimpleNamespace(path=modem.path.resolve())
    channels = [connect(modem, ANN), connect(modem, BOB), connect(alias, CAS)]
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda channel: channel.send(long), channels))
    assert [modem.texts(number) for number in (ANN, BOB, CAS)] == [[long.text]] * 3


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"numbers": ["0612345678"]}, "country code"),
        ({"numbers": [31612345678]}, "in quotes"),
        ({"numbers": '+316123456"\rATD112'}, "country code"),
        ({"numbers": []}, "too few"),
        ({"device": "ttyUSB2"}, "whole path"),
    ],
)
def test_bad_settings(keys, message):
    with pytest.raises(UserError, match=message):
        parse_alert({"type": "sms", "device": "/dev/ttyUSB2", "numbers": [ANN]} | keys, "site.toml")


def test_an_evacuation_through_the_real_service(serve, anemometer, modem):
    anemometer.blow(3)
    service = serve(
        site_text(
            anemometer.source,
            structure='name = "Zelt \\"Süd\\" <b>&_*\\n\\u001A"\ngust_limit = "20 m/s"',
            more=f'[[alerts]]\ntype = "sms"\ndevice = "{modem.path}"\nnumbers = ["{ANN}"]',
        )
    )
    wait_for(lambda: service.structure()["level"] == "normal")
    anemometer.blow(40)
    [text, *_] = wait_for(lambda: [t for t in modem.texts(ANN) if t.startswith("EVACUATE")])
    assert 'Zelt "Süd" <b>&_*' in text and "\x1a" not in text
