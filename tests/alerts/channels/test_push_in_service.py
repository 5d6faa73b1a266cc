"""Each way to acknowledge from a phone, through the real service."""

from urllib.parse import urlsplit

import pytest

from tests.support.basics import wait_for
from tests.support.service import site_text

STRUCTURE = 'book = "organic-concept-20x15"\nname = "Zelt \\"Süd\\" <b>&_*\\n\\u001A"'


def evacuations(stand_in):
    pairs = zip(stand_in.messages, stand_in.texts(), strict=False)
    return [message for message, text in pairs if text.startswith("EVACUATE NOW")]


def saved_state(service):
    return b"".join(path.read_bytes() for path in service.data.glob("state-?.bin"))


def post_link(service, url):
    path = urlsplit(url).path
    assert service.client.get(path).is_success
    assert not service.structure()["acknowledged"]
    assert service.client.post(path).is_success


@pytest.mark.parametrize("way", ["ntfy", "pushover", "telegram", "webhook"])
def test_an_acknowledgement_after_a_crash_stops_the_ringing(
    way, serve, anemometer, ntfy, pushover, telegram, webhook
):
    phones = (ntfy, pushover, telegram)
    hook = f'[[alerts]]\ntype = "webhook"\nurl = "{webhook.url}"\nsecret = "s3cret"'
    more = "\n".join([*(each.toml() for each in phones), hook])
    anemometer.blow(30)
    top = 'url = "http://127.0.0.1:8000"'
    service = serve(site_text(anemometer.source, structure=STRUCTURE, more=more, top=top))
    wait_for(lambda: all(map(evacuations, phones)) and len(pushover.ringing()) == 1)
    posted = wait_for(lambda: [each for each in webhook.received if each["level"] == "evacuate"])
    for text in (*(each.texts()[-1] for each in phones), posted[0]["text"]):
        assert 'Zelt "Süd" <b>&_*' in text
        assert "\x1a" not in text

    receipt = list(pushover.receipts)[-1].encode()
    wait_for(lambda: receipt in (state := saved_state(service)) and b"buttons" in state)
    service.kill()
    service.start()

    if way == "ntfy":
        post_link(service, evacuations(ntfy)[0]["actions"][0]["url"])
    elif way == "webhook":
        post_link(service, posted[0]["acknowledge_url"])
    elif way == "telegram":
        telegram.press(evacuations(telegram)[0])
    else:
        pushover.acknowledge()
    wait_for(lambda: service.structure()["acknowledged"])
    wait_for(lambda: not pushover.ringing())
    assert service.structure()["level"] == "evacuate"

    (seen,) = wait_for(lambda: [e for e in service.events() if e["type"] == "acknowledged"])
    assert way in seen["actor"]
    assert "s3cret" not in f"{service.events()} {service.status()} {service.output.read_text()}"
