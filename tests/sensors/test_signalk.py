import json
import math

import pytest

from tests.support.stations import decoded, saved, send, winds
from tests.support.streams import decoder, in_pieces, said


def delta(second, source="n2k.1", context="vessels.self", **values):
    entries = [{"path": f"environment.wind.{key}", "value": value} for key, value in values.items()]
    update = {"$source": source, "timestamp": f"2024-05-01T10:00:{second:02}Z", "values": entries}
    return {"context": context, "updates": [update]}


STREAM = [
    delta(0, speedTrue=7, speedApparent=8, angleApparent=-math.pi / 2),
    delta(0, speedApparent=8),
    delta(0, speedTrue=7),
    delta(1, context="meteo.urn:mrn:imo:mmsi:1", speedApparent=0),
    delta(1, speedApparent=None),
    delta(2, speedApparent=9, directionTrue=math.pi),
]


@pytest.mark.parametrize("indent", [None, 2])
def test_the_same_wind_counts_once(tmp_path, indent):
    cut = in_pieces(decoder("signalk"), saved(tmp_path, *STREAM).read_bytes())
    for found in (cut, decoded(saved(tmp_path, *STREAM, indent=indent))[0]):
        assert [(w.speed, w.direction, w.time.second) for w in winds(found)] == [
            (8, 270, 0),
            (9, 180, 2),
        ]
        assert len(found) == 3


def test_one_source_is_read():
    live = decoder("signalk", device="n2k.2")
    assert send(live, delta(0, speedApparent=0)) == []
    assert "only n2k.1" in said(live)
    assert send(live, delta(0, "n2k.2", speedApparent=9))[0].speed == 9
    assert said(live) == ""


def test_a_greeting_is_answered_once_and_names_the_own_vessel():
    live = decoder("signalk")
    assert live.request(0) == b""
    send(live, {"version": "2.0.0", "self": "vessels.ours"})
    assert json.loads(live.request(0))["subscribe"][0]["path"] == "environment.wind.*"
    assert live.request(0) == b""
    assert send(live, delta(0, context="vessels.theirs", speedApparent=0)) == []
    assert send(live, delta(0, context="vessels.ours", speedApparent=9))[0].speed == 9
