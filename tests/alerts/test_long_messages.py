"""An evacuation of many structures, in each language, on the channels that limit its length."""

from dataclasses import fields
from datetime import UTC, datetime

import pytest

from tests.alerts.channels.test_sms import ANN, connect
from windguard.alerts.composer import Composer
from windguard.alerts.tickets import Tickets
from windguard.alerts.wording import Wording
from windguard.language import Voice
from windguard.monitor.events import Entry, Event
from windguard.monitor.levels import Level
from windguard.monitor.views import StructureView
from windguard.units import Unit

WIND = {"gust": 25.0, "gust_limit": 22.7, "mean": 13.0, "mean_limit": 14.9}


def evacuation(names, language="en", site="Riverside"):
    facts = dict.fromkeys(field.name for field in fields(StructureView)) | WIND
    facts |= {"level": Level.EVACUATE, "rated": True, "advice": (), "alarm": 1}
    views = {f"s{n}": facts | {"id": f"s{n}", "name": name} for n, name in enumerate(names)}
    rise, time = {"alarm": 1, "rise": True, **WIND}, datetime(2026, 7, 4, 18, 20, 31, tzinfo=UTC)
    entries = [Entry(id_, time, Event("level", id_, Level.EVACUATE, details=rise)) for id_ in views]
    composer = Composer(Wording(site, Voice(language=language, unit=Unit.KMH)))
    (alert,) = composer.compose(entries, {id_: StructureView(**v) for id_, v in views.items()})
    return Tickets("http://windguard.local/").stamp("channel", alert)


@pytest.mark.parametrize("language", ["en", "nl", "de", "fr", "da"])
def test_an_sms_names_all_of_twenty_tents(modem, language):
    names = [f"Tent {letter}" for letter in "ABCDEFGHIJKLMNOPQRST"]
    alert = evacuation(names, language)
    connect(modem).send(alert)
    (text,) = modem.texts(ANN)
    assert [name for name in names if name not in text] == []
    assert text.startswith(alert.headline)
    assert text.endswith(alert.footer)


@pytest.mark.parametrize(("service", "count"), [("pushover", 20), ("ntfy", 60), ("telegram", 80)])
def test_a_push_message_names_all_of_many_tents(request, push, service, count):
    service = request.getfixturevalue(service)
    names = [f"Tent {number:02}" for number in range(count)]
    push(service.table()).send(evacuation(names))
    (text,) = service.texts()
    assert "…" in text
    assert [name for name in names if name not in text] == []


def test_a_french_sms_gives_up_its_accents_before_its_link_or_figures(modem):
    short, long = (
        evacuation(names, "fr", "Fête à Noël") for names in (["Dôme"], ["Dôme", "Bœuf", "Façade"])
    )
    for alert in (short, long):
        connect(modem).send(alert)
    whole, plainer = modem.texts(ANN)
    assert whole == f"{short.text}\n{short.ack_url}"
    lines = plainer.splitlines()
    assert lines[0] == "ÉVACUEZ IMMÉDIATEMENT et éloignez tout le monde."
    assert [line.split(" : ")[0] for line in lines[1:4]] == ["Dome", "Boeuf", "Facade"]
    assert lines[4:] == ["Fete à Noel, 18:20:31 UTC, 04/07/2026", long.ack_url]


def test_another_script_keeps_its_letters_when_it_is_cut(modem):
    connect(modem).send(evacuation([f"Шатёр {number}" for number in range(10)]))
    assert "Шатёр 9" in modem.texts(ANN)[0]
