"""What the tests of weather-station formats share."""

import json

import pytest

from tests.support.basics import wait_for
from windguard.monitor.readings import Link, Reading
from windguard.sensors.config import parse_sensor
from windguard.sensors.feed import Feed
from windguard.sensors.files import FileOptions, read_file


def winds(found):
    return [item for item in found if isinstance(item, Reading)]


def send(live, item, now=0):
    return live.message(json.dumps(item).encode(), now)


def decoded(path, **options):
    notes = []
    return list(read_file(path, FileOptions(**options), note=notes.append)), " ".join(notes)


def saved(folder, *items, indent=None):
    path = folder / "capture.txt"
    path.write_text("".join(json.dumps(item, indent=indent) + "\n" for item in items))
    return path


@pytest.fixture
def station_feed():
    """Starts a feed, and gives it with the list of its readings once it is connected."""
    feeds = []

    def start(name, source, **keys):
        table = {"id": "mast", "height": 10, "format": name, "source": source} | keys
        reports, readings = [], []

        def deliver(found, _):
            reports.extend(found)
            readings.extend(winds(found))

        feeds.append(Feed(parse_sensor(table, "site"), deliver))
        feeds[-1].start()
        wait_for(lambda: Link() in reports)
        return feeds[-1], readings

    yield start
    for feed in feeds:
        feed.stop()
